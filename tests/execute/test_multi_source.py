"""A closure that is tested towards one constant from many starts."""

from random import Random

import pytest

from ldtui.execute import multi_source
from ldtui.search.astar import AStar
from testbed.publisher import redirect, reply, turtle
from testbed.walks import Walked, data, web
from tests.execute.test_properties import EXAMPLES, check_witnesses, meddled_with

PATHS = [
    ":p*",
    ":p+",
    "(:p|:q)*",
    "(:p/:q?)+",
    ":q/:p*",
    "(:p|^:q){2,5}",
    "(:p[ASK {?node :q []}])*",
]


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(multi_source, "_LEAST_LONG_ONES", 0)
    monkeypatch.setattr(multi_source, "_LONG_ENOUGH", 0)


def lengths(walked):
    return sorted((row.values["x"], len(row.witnesses()[-1].route.steps)) for row in walked.found)


async def test_rows_and_lengths_are_those_of_local_data(site, at_once):
    for number in range(EXAMPLES // 3):
        random = Random(number)
        size = random.randint(3, 14)
        graph = "".join(
            f"<n{random.randrange(size)}> :{random.choice('ppq')} <n{random.randrange(size)}> ."
            for _ in range(2 * size)
        )
        starts = " ".join(f"<n{random.randrange(size)}>" for _ in range(size))
        kind = random.choice(["EXISTS", "EXISTS", "NOT EXISTS"])
        test = f"FILTER {kind} {{ ?x {random.choice(PATHS)} <n0> }}"
        query = f"BASE <{site.url}> SELECT * {{ VALUES ?x {{ {starts} }} {test} }}"
        site.reset()
        site.publish(graph + "".join(f"<n{n}> a :Node ." for n in range(size)))
        site.delay = lambda path, random=random: random.choice([0, 0, 0.001])
        expected = await Walked(query, data(graph, site.url))
        async with web() as source:
            walked = await meddled_with(Walked(query, source), random)
        # A few nodes of a random graph may have no incoming link to show that they are listed.
        assert walked.summary.complete or (walked.summary.gaps and "^" in test)
        assert walked.bag == expected.bag, query
        check_witnesses(walked, graph, site.url)
        if kind == "EXISTS" and ":q/" not in test:
            assert lengths(walked) == lengths(expected), query


@pytest.mark.parametrize(("target", "rows"), [("n300", 300), ("elsewhere", 0)])
@pytest.mark.parametrize("order", [1, -1])
async def test_a_chain_is_not_crossed_from_every_node(site, monkeypatch, target, rows, order):
    expanded, expand = [], AStar.expand
    monkeypatch.setattr(AStar, "expand", lambda *given: expanded.append(1) or expand(*given))
    site.pages["/c"] = turtle("".join(f"<#n{n}> :p <#n{n + 1}> ." for n in range(300)))
    starts = " ".join(f"<#n{n}>" for n in range(300)[::order])
    query = f"SELECT * {{ VALUES ?x {{ {starts} }} FILTER EXISTS {{ ?x :p* <#{target}> }} }}"
    async with web() as source:
        walked = await Walked(f"BASE <{site.url}c> {query}", source)
    assert len(walked.found) == rows
    assert len(expanded) < 300 * 300 / 6


async def test_a_failure_on_the_way_is_owned_up_to(site, at_once):
    site.publish("<a> :p <b> . <b> :p <c> . <c> :p <end> .")
    site.pages["/c"] = reply(status=403)
    query = "SELECT * { VALUES ?x { <a> } FILTER NOT EXISTS { ?x :p* <end> } }"
    async with web() as source:
        assert (await Walked(f"BASE <{site.url}> {query}", source)).said("the wrong way")


@pytest.mark.parametrize("together", [False, True])
async def test_the_target_is_found_under_another_spelling(site, request, together):
    if together:
        request.getfixturevalue("at_once")
    site.publish("<a> :p <b> . <b> :p <end> .", inverse=False)
    site.pages["/end"] = redirect("/end/", 301)
    site.pages["/end/"] = turtle("<> a :End .")
    query = "SELECT * { VALUES ?x { <a> } FILTER EXISTS { ?x :p* <end/> } }"
    async with web() as source:
        assert (await Walked(f"BASE <{site.url}> {query}", source)).rows == ["a"]
