"""Limits, memory, retries, and publishers that state less. All the data is made up."""

from itertools import combinations, permutations

import pytest

from ldtui.execute import memory
from ldtui.search import both_ends
from testbed.publisher import PREFIX, reply
from testbed.resuming import prompt_writing, resumed, settled, started  # noqa: F401
from testbed.walks import Walked, data, web
from tests.paths.rig import nodes

CLIQUE = "".join(f"<{a}> :p <{b}>." for a, b in permutations(range(14), 2))
LADDER = "".join(f"<{n}{a}> :p <{n + 1}{b}>." for n in range(6) for a in "xy" for b in "xy")


async def test_endless_paths_stream_pause_at_the_limit_and_go_on():
    walked = await Walked("<0> ALL ACYCLIC (:p+ AS ?p) <1>", data(CLIQUE), max_answers=20)
    assert (len(walked.found), walked.summary.stopped) == (20, "answers")
    walked.run.update(max_answers=200)
    await walked
    assert len(set(map(nodes, walked.found))) == 200
    await walked.run.close()


async def test_endless_paths_stop_at_the_bound_on_memory(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 400_000)
    walked = await Walked("SELECT (COUNT(*) AS ?n) { <0> ALL TRAIL (:p+ AS ?p) <1> }", data(CLIQUE))
    assert (walked.rows, walked.summary.stopped) == ([], "memory")


@pytest.mark.parametrize("mode", ["ACYCLIC", "SIMPLE"])
async def test_a_dead_end_with_endless_paths_in_it_is_not_listed(mode):
    turtle = CLIQUE + "<s> :p <0>. <0> :p <t>."
    walked = await Walked(f"<s> SHORTEST 5 {mode} (:p+ AS ?p) <t>", data(turtle))
    assert list(map(nodes, walked.found)) == ["s 0 t"] and walked.summary.complete


async def test_a_limit_spares_requests(site):
    site.publish(LADDER)
    async with web() as source:
        query = f"BASE <{site.url}> <0x> SHORTEST 2 (:p+ AS ?p) ?x LIMIT 2"
        walked = await Walked(query, source)
    assert len(walked.found) == 2 and len(site.hits) == 1


@pytest.mark.parametrize(
    ("pattern", "count"), [("SHORTEST 3 (:p+ AS ?p) ?x", 30), ("ALL SHORTEST (:p+ AS ?p) <5x>", 16)]
)
async def test_a_saved_run_goes_on_with_nothing_asked_for_twice(site, pattern, count):
    site.publish(LADDER)
    site.delay = lambda path: 0.004 * path.endswith("x")
    async with started(site.query(f"<0x> {pattern}"), max_answers=7) as first:
        await settled(first)
    async with resumed() as second:
        await settled(second)
        assert second.answers == first.answers
        second.run.update(max_answers=0)
        await settled(second)
    assert len({values["p"] for values, _, _ in second.answers}) == len(second.answers) == count
    assert len(site.hits) == len(set(site.hits))


async def test_patterns_on_the_web_bind_both_ends_and_take_the_paths_apart(site):
    site.publish(LADDER + "<team> :first <0x>, <0y>; :last <3x>.")
    query = f"""BASE <{site.url}> SELECT ?n (COUNT(*) AS ?k) {{ ?p path:via ?n .
        ?a ALL SHORTEST (:p+ AS ?p) ?b . <team> :first ?a; :last ?b . ?n :p <3y> }} GROUP BY ?n"""
    async with web() as source:
        walked = await Walked(query, source)
    assert sorted(walked.rows) == ["2x 4", "2y 4"] and "/4x" not in site.hits


async def test_a_retry_adds_no_path_that_ties_with_one_given(site):
    site.publish(LADDER)
    site.pages["/1x"] = reply(status=500)
    async with web() as source:
        walked = await Walked(f"BASE <{site.url}> <0x> ANY SHORTEST (:p+ AS ?p) ?x", source)
        assert not walked.summary.complete
        del site.pages["/1x"]
        walked.run.retry_failed()
        await walked
    assert len(walked.found) == 12 and walked.summary.complete


@pytest.mark.parametrize("inverse", [True, False])
async def test_both_ends_are_read_only_if_links_are_stated_at_both(site, monkeypatch, inverse):
    monkeypatch.setattr(both_ends, "SMALL_SEARCH", 0)
    fan = "".join(f"<0x> :p <f{n}>. <f{n}> :p <g{n}>." for n in range(6))
    site.publish(LADDER + fan, inverse=inverse)
    async with web() as source:
        walked = await Walked(f"BASE <{site.url}> <0x> ALL SHORTEST (:p+ AS ?p) <5x>", source)
    assert len(walked.found) == 16 and walked.summary.complete
    assert walked.said("--one-ended") == inverse == ("/g0" not in site.hits)


async def test_a_target_that_the_data_spells_otherwise(site):
    site.pages["/a"] = reply(PREFIX + "<a> :p <b/>, <c>.")
    site.pages["/c"] = reply(PREFIX + "<c> :p <b/>.")
    site.pages["/b"] = site.pages["/b/"] = reply(PREFIX + "<b/> :p <a>.")
    async with web() as source:
        walked = await Walked(f"BASE <{site.url}> <a> ALL ACYCLIC (:p+ AS ?p) <b>", source)
    assert list(map(nodes, walked.found)) == ["a b", "a c b"]


@pytest.mark.parametrize("end", ["<t>", "?x FILTER(?x = <t> || false)"])
async def test_diverse_paths_go_round_a_hub_that_the_shortest_share(end):
    hub = "".join(f"<s> :p <a{n}>. <a{n}> :p <hub>." for n in range(4)) + "<hub> :p <t>."
    round_it = (
        "<s> :p <b>. <b> :p <c>. <c> :p <d>. <d> :p <t>. <a3> :p <e>. <e> :p <f>. <f> :p <t>."
    )
    walked = await Walked(f"<s> DIVERSE 4 (:p+ AS ?p) {end}", data(hub + round_it))
    inner = [set(nodes(row).split()[1:-1]) for row in walked.found]
    assert "hub" in inner[0] and all(a.isdisjoint(b) for a, b in combinations(inner[:3], 2))
    assert inner[3] == {"a1", "hub"}
