import pytest

from ldtui.search import astar, in_local_data
from testbed.running import search

MEMBERS = "".join(f"<x:{n}> a <x:C> ; <x:p> <x:{n * 7 % 60}>, {n % 9} .\n" for n in range(60))


@pytest.fixture(autouse=True)
def small_parts(tmp_path, monkeypatch):
    (tmp_path / "a.ttl").write_text(MEMBERS)
    monkeypatch.setattr(astar, "LINKS_BETWEEN_BREAKS", 1)
    monkeypatch.setattr(in_local_data, "MOST_BORN_AT_ONCE", 2)


async def test_the_first_answers_beyond_a_hub_do_not_wait_for_all_its_links():
    outcome = await search("<x:C> ^a/<x:p>", data="a.ttl", max_answers=3)
    assert len(outcome.answers) == 3 and outcome.summary.triples < 15


@pytest.mark.parametrize("path", ["^a/<x:p>", "^a/<x:p>*", "(!a|!^<x:none>)+", "(^a/<x:p>/a)*/^a"])
async def test_a_hub_in_parts_gives_every_shortest_path(path):
    async def paths(algorithm):
        options = {"data": "a.ttl", "paths": "all-shortest", "algorithm": algorithm}
        answers = (await search(f"<x:C> {path}", **options)).answers
        assert [each.length for each in answers] == sorted(each.length for each in answers)
        return {each.term: set(each.paths()) for each in answers}

    assert await paths("astar") == await paths("bfs") != {}


@pytest.mark.parametrize("limit", [{"max_answers": 7}, {"max_triples": 90}, {}])
async def test_expanding_many_nodes_at_once_changes_nothing(monkeypatch, limit):
    async def outcome():
        answers, summary, _ = await search("<x:1> (<x:p>|^<x:p>)+/a?", data="a.ttl", **limit)
        return [each.path for each in answers], summary.triples, summary.stopped

    together = await outcome()
    monkeypatch.setattr(in_local_data, "_MOST_NODES_AT_ONCE", 1)
    assert together == await outcome()
