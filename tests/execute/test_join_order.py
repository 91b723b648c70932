"""A plan may change the cost, and never the rows or their gaps."""

from itertools import permutations
from random import Random

import pytest

from ldtui.query.parser import parse
from testbed.endpoint import Endpoint
from testbed.patterns import EXAMPLES, oxigraph_bag
from testbed.publisher import PREFIX, Publisher
from testbed.publisher import turtle as turtle_page
from testbed.resuming import resumed, settled, started
from testbed.walks import Walked, web

MANY = 40
PEOPLE = "".join(
    f'<p{n}> :gender <male> ; :year {n} ; :friend <f{n}> . <f{n}> :name "F{n}" . '
    for n in range(MANY)
)
PEOPLE += "<p3> :born <town> . <p7> :born <town> . <other> :born <town> ."


async def walked(site, text, endpoint=None, **settings):
    async with web(endpoint) as source:
        query = parse(PREFIX + text, None, site.url)
        return await Walked(query, source, **{"parallel": 1, **settings})


def in_every_order(patterns, rest="", modifiers=""):
    for order in permutations(patterns):
        yield f"SELECT * {{ {' . '.join(order)} {rest} }} {modifiers}"


TREE = "".join(f"<n{n}> :under <n{(n - 1) // 3}> . " for n in range(1, 200)) + "<n150> a <Rare> ."


@pytest.mark.parametrize(
    ("turtle", "patterns", "rest", "modifiers", "by_hand"),
    [
        (PEOPLE, ["?p :gender <male>", "?p :born <town>"], "", "", 2),
        (PEOPLE, ["?p :gender <male>", "?p :born ?t"], "FILTER(?t IN (<town>, <male>))", "", 2),
        (TREE, ["?x :under+ <n0>", "?x a <Rare>"], "", "", 6),
    ],
    ids=["two constants", "a constant in a FILTER", "a rare class"],
)
async def test_it_starts_from_the_smaller_constant(
    site, turtle, patterns, rest, modifiers, by_hand
):
    site.publish(turtle)
    for text in in_every_order(patterns, rest, modifiers):
        run = await walked(site, text)
        assert run.bag == oxigraph_bag(turtle, text, site.url)
        assert run.summary.complete
        assert run.summary.requests <= 2 * by_hand + 2, text


@pytest.mark.parametrize(
    ("rest", "modifiers", "rows"),
    [
        ("FILTER(?y < 2 && ?n != 'x')", "", 2),
        ("", "ORDER BY DESC(?y) LIMIT 3", 3),
        ("FILTER(?n != 'F38')", "ORDER BY DESC(?y) LIMIT 2 OFFSET 1", 2),
    ],
)
async def test_names_are_read_only_for_the_rows_that_can_count(site, rest, modifiers, rows):
    site.publish(PEOPLE)
    text = f"SELECT * {{ ?p :gender <male> ; :friend ?f . ?f :name ?n . ?p :year ?y {rest} }}"
    run = await walked(site, f"{text} {modifiers}", parallel=4)
    assert run.bag == oxigraph_bag(PEOPLE, f"{text} {modifiers}", site.url)
    assert len(run.rows) == rows
    assert run.summary.requests <= 1 + MANY + 4
    if modifiers:
        assert run.rows == sorted(run.rows, key=lambda row: -int(row.split()[-1]))


async def test_a_constant_is_no_start_if_its_document_lists_no_such_links(site):
    site.publish(PEOPLE.partition("<p3> :born")[0])
    site.pages["/p3"] = turtle_page("<p3> :gender <male> ; :born <town> .")
    site.pages["/town"] = turtle_page('<town> :name "Town" .')
    for text in in_every_order(["?p :gender <male>", "?p :born <town>"]):
        run = await walked(site, text)
        assert (run.rows, run.summary.complete) == (["p3"], True)


async def test_nor_if_it_lists_none_at_all_where_other_documents_do(site):
    site.publish(PEOPLE + "<p3> :gender <other> .")
    site.pages["/other"] = turtle_page('<other> :name "Other" .')
    for text in in_every_order(["?p :gender <male>", "?p :gender <other>"]):
        assert (await walked(site, text)).rows == ["p3"]


async def test_links_from_another_host_are_tested_where_they_begin(site):
    with Publisher() as abroad:
        visitor = f"<{abroad.url}visitor>"
        site.publish(
            f"{PEOPLE} <club> :has {visitor}, {', '.join(f'<p{n}>' for n in range(MANY))} ."
        )
        abroad.publish(f"<visitor> :born <{site.url}town> .")
        async with web(allow_private=True) as source:
            for text in in_every_order(["<club> :has ?p", "?p :born <town>"]):
                run = await Walked(parse(PREFIX + text, None, site.url), source, parallel=1)
                assert sorted(run.rows) == ["p3", "p7", "visitor"]


async def test_an_endpoint_counts_once_and_within_a_bound(site):
    turtle = "".join(f"<p{n}> :gender <male> . " for n in range(3_000)) + "<p7> :home <town> ."
    site.pages["/sparql"] = endpoint = Endpoint(turtle)
    costs = set()
    for order in permutations(["?p :gender <male>", "?p :home <town>"]):
        async with web(f"{site.url}sparql") as source:
            run = await Walked(f"SELECT * {{ {' . '.join(order)} }}", source)
        assert run.rows == ["p7"]
        assert run.summary.triples < 10
        costs.add(run.summary.requests)
    assert max(costs) <= 3
    counts = [query for query in endpoint.queries if query.startswith("SELECT ?i (COUNT")]
    assert len(counts) == 2
    assert not any("?n ?p ?o" in query for query in endpoint.queries)
    assert all("LIMIT" in query for query in counts)


def random_case(random):
    """A graph with a hub, and patterns that are joined and have two constants."""
    nodes = [f"<n{n}>" for n in range(14)]
    links = {(node, ":p", "<n0>") for node in nodes[:11]}
    links |= {
        (random.choice(nodes), random.choice([":p", ":q"]), random.choice(nodes)) for _ in range(30)
    }
    paths = [":p", ":p", ":q", "^:p", "^:q", ":q+", "^:p/:q"]
    patterns = ["?a :p <n0>", f"?a {random.choice(paths)} ?b"]
    far = random.choice(nodes)
    patterns.append(f"{random.choice(['?a', '?b'])} {random.choice(paths)} ?c")
    rest = random.choice([f"FILTER(?c = {far})", f". ?c :q {far}", f". {far} :p ?c"])
    return "".join(f"{s} {p} {o} . " for s, p, o in sorted(links)), patterns, rest


@pytest.mark.parametrize("incoming", [True, False])
async def test_every_order_gives_the_same_rows_and_gaps(site, incoming):
    with_rows = 0
    for number in range(EXAMPLES // 10):
        random = Random(f"order {number}")
        turtle, patterns, rest = random_case(random)
        site.publish(turtle, inverse=incoming)
        texts = random.sample(list(in_every_order(patterns, rest)), 3)
        runs = [await walked(site, text, parallel=random.choice([1, 4])) for text in texts]
        outcomes = [(run.bag, {(gap.step, gap.nodes) for gap in run.summary.gaps}) for run in runs]
        assert outcomes == outcomes[:1] * 3, (texts, turtle)
        right = oxigraph_bag(turtle, texts[0], site.url)
        assert runs[0].bag == right or not (incoming or runs[0].summary.complete), (texts, turtle)
        with_rows += bool(runs[0].bag)
    assert with_rows


@pytest.mark.parametrize("requests", [1, 2, 4])
async def test_a_run_that_chose_again_resumes_with_nothing_asked_twice(site, requests):
    site.publish(TREE + "<n160> a <Rare> . <n9> a <Rare> .")
    text = site.query("SELECT ?x { ?x :under+ <n0> ; a <Rare> }")
    async with started(text, max_requests=requests, parallel=1) as first:
        await settled(first)
    async with resumed() as second:
        await settled(second)
        second.run.update(max_requests=0)
        await settled(second)
        assert second.answers[: len(first.answers)] == first.answers
        assert (len(second.answers), second.run.summary().complete) == (3, True)
    assert len(site.hits) == len(set(site.hits)) < 20
