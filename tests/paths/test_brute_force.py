"""Every selector and mode, on generated graphs and paths, against a listing of all the walks."""

import os
from collections import defaultdict
from contextlib import nullcontext
from random import Random

import pytest

from ldtui.search import both_ends
from ldtui.support.errors import LdtuiError
from testbed.endpoint import BASE, Endpoint
from testbed.listing import MODES, allows, every_path, random_graph, random_path
from testbed.paths import NODES, as_turtle, is_walk_of, spelt
from testbed.walks import Walked, data, web
from tests.execute.test_properties import meddled_with
from tests.paths.rig import route

EXAMPLES = int(os.environ.get("LDTUI_EXAMPLES", 60))
LONGEST = 4
SELECTORS = ["ANY SHORTEST", "ALL SHORTEST", "SHORTEST 3", "SHORTEST 2 GROUPS", "ALL", "DIVERSE 3"]


def cases(seed, count, scans=False):
    for number in range(count):
        random = Random(f"{seed} {number}")
        edges, path = random_graph(random, random.randint(3, 7), 7), random_path(random)
        selector, mode = SELECTORS[number % 6], MODES[number // 6 % 4]
        other = random.choice(edges)[2]
        ends = [("<a>", "?y"), ("?x", other), ("<a>", other), ("<a>", other)]
        ends += [("?x", "?y"), ("?x", "?x")] * scans
        yield random, edges, path, selector, mode, random.choice(ends)


def query_of(path, selector, mode, ends):
    return f"SELECT * {{ {ends[0]} {selector} {mode} ({spelt(path)} AS ?p) {ends[1]} }}"


def check(walked, edges, path, selector, mode, ends, base):
    why = walked.query.text, edges
    assert (walked.summary.stopped, walked.summary.failures) == ("exhausted", ()), why
    given, true = defaultdict(list), defaultdict(list)
    for row in walked.found:
        start, steps = route(row, base)
        assert is_walk_of(edges, path, start, steps) and allows(mode, start, steps), why
        given[start, steps[-1][2] if steps else start].append(steps)
        [witness] = row.witnesses()
        assert [s.node.replace(base, "") for s in witness.route.steps] == [s[2] for s in steps]
    mentioned = [node for node in NODES if any(node in edge for edge in edges)]
    for start in mentioned if ends[0] == "?x" else ends[:1]:
        for end, paths in every_path(edges, path, mode, start, LONGEST).items():
            if ends[1] in ("?y", end) or (ends[1], end) == ("?x", start):
                true[start, end] = paths
    for pair in {*given, *true}:
        got, listed = given[pair], true[pair]
        lengths, short = [len(p) for p in got], [p for p in got if len(p) <= LONGEST]
        assert len(set(got)) == len(got) and set(short) <= set(listed), why
        if selector == "DIVERSE 3":
            assert min(3, len(listed)) <= len(got) <= 3, why
            assert not listed or lengths[0] == len(listed[0]), why
            continue
        assert lengths == sorted(lengths), why
        if k := {"ANY SHORTEST": 1, "SHORTEST 3": 3}.get(selector):
            assert len(got) <= k and [len(p) for p in short] == [len(p) for p in listed[:k]], why
        else:
            k = {"ALL SHORTEST": 1, "SHORTEST 2 GROUPS": 2}.get(selector)
            groups = sorted({len(p) for p in listed})[:k]
            assert set(short) == {p for p in listed if len(p) in groups}, why
            assert k is None or len(set(lengths)) <= k, why
    return len(walked.found)


async def run_cases(cases, source_for, base):
    paths = 0
    for random, edges, *case in cases:
        try:
            async with source_for(random, as_turtle(edges)) as source:
                query = f"BASE <{base}> {query_of(*case)}"
                walked = Walked(query, source, parallel=random.randint(1, 5))
                await (walked if source.local else meddled_with(walked, random))
        except LdtuiError as error:
            assert "ALL WALK has no end" in str(error)
        else:
            paths += check(walked, edges, *case, base)
    assert paths


async def test_local_data():
    await run_cases(
        cases("local", EXAMPLES * 4 // 5, True), lambda _, text: nullcontext(data(text)), BASE
    )


@pytest.mark.parametrize("by", ["documents", "endpoint"])
async def test_the_web_with_responses_out_of_order(site, monkeypatch, by):
    monkeypatch.setattr(both_ends, "SMALL_SEARCH", 0)

    def published(random, turtle):
        site.reset()
        site.delay = lambda path: random.choice([0, 0, 0.001, 0.004])
        if by == "documents":
            site.publish(turtle)
            return web()
        site.pages["/sparql"] = Endpoint(turtle, cap=random.choice([None, None, 4]))
        return web(f"{site.url}sparql")

    base = site.url if by == "documents" else BASE
    await run_cases(cases(by, EXAMPLES * 2 // 5), published, base)
