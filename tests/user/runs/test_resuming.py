"""Runs are saved as they go, and go on in another session with nothing asked for twice."""

import json
from pathlib import Path
from random import Random

import pytest

from ldtui import LdtuiError
from ldtui.support.request_log import Request
from ldtui.user import folders
from testbed.endpoint import BASE, Endpoint
from testbed.pods import PREFIXES, ROOT, made_up_pods, webid
from testbed.publisher import PREFIX, in_turn, reply, turtle
from testbed.resuming import (
    prompt_writing,  # noqa: F401
    resumed,
    settled,
    started,
    store,
)
from testbed.running import ldtui, until

TREE = "".join(f"<n{i}> :p <n{3 * i + j}> . " for i in range(40) for j in (1, 2, 3))


@pytest.mark.parametrize("algorithm", ["astar", "bfs", "dfs"])
async def test_the_answers_come_back_in_their_order_and_the_run_goes_on(site, algorithm):
    site.publish(TREE)
    site.delay = lambda path: Random(path).choice([0, 0.002, 0.006])
    async with started(site.query("<n0> :p+"), max_answers=20, algorithm=algorithm) as first:
        await settled(first)
        first.run.update(max_answers=31, parallel=3)
        await settled(first)
    asked = len(site.log)
    async with resumed() as second:
        await settled(second)
        now = second.run.progress()
        assert (second.answers, len(site.log)) == (first.answers, asked)
        assert (now.stopped, now.settings) == ("answers", first.run.progress().settings)
        assert (now.requests, second.keeper.restoring) == (len(site.hits), None)
        assert "under a minute old" in second.run.summary().notices[0]
        second.run.update(max_answers=60)
        await settled(second)
    async with resumed() as third:
        await settled(third)
        assert third.answers == second.answers
        third.run.update(max_answers=0)
        await settled(third)
    assert len({term for term, _, _ in third.answers}) == len(third.answers) == 120
    assert len(site.hits) == len(set(site.hits)) == 121
    assert [(run.name, run.state, run.answers) for run in store().all()] == [("1", "finished", 120)]


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { <n0> :p+ ?a . ?a :p ?b OPTIONAL { ?b :p ?c } }",
        "SELECT ?a (COUNT(*) AS ?n) { <n0> :p+ ?a . ?a :p+ ?b } GROUP BY ?a",
        "SELECT * { <n0> :p+ ?a . ?a :p ?b } LIMIT 17",
        "<n0> :p+ LIMIT 17",
        "<n0> :p+ <n77>",
        "<n0> :p+ ?x FILTER EXISTS { ?x :p/:p ?y }",
    ],
)
async def test_any_query_comes_back_as_it_was(site, query):
    site.publish(TREE)
    site.delay = lambda path: Random(path).choice([0, 0.002, 0.006])
    async with started(site.query(query), max_answers=20) as first:
        await settled(first)
        stopped, asked = first.run.progress().stopped, len(site.hits)
    async with resumed() as second:
        await settled(second)
        assert (second.answers, second.run.progress().stopped) == (first.answers, stopped)
    assert len(site.hits) == asked


async def test_a_run_that_is_still_open_elsewhere_goes_on_under_a_new_name(site):
    site.publish(TREE)
    gate = site.hold("/n2")
    async with started(site.query("<n0> :p/:p")) as first:
        await until(lambda: store().all() and store().find("1").answers == 6)
        first.run.pause()
        async with resumed() as second:
            await until(lambda: site.hits.count("/n2") == 2)
            gate.set()
            await settled(second)
    assert (second.answers[:6], len(second.answers), len(site.hits)) == (first.answers[:6], 9, 5)
    assert {run.name: run.answers for run in store().all()} == {"1": 6, "2": 9}


@pytest.mark.parametrize(("ending", "notices"), [(b'{"docum', 1), (b"\0\0\0\n{}\n", 2)])
async def test_a_torn_or_damaged_ending_costs_only_itself(site, ending, notices):
    site.publish(TREE)
    async with started(site.query("<n0> :p+"), max_answers=9, parallel=1) as first:
        await settled(first)
    with store().data_of("1").open("ab") as file:
        file.write(ending)
    for expected in (notices, 1):
        async with resumed() as later:
            await settled(later)
        assert (later.answers, len(later.run.summary().notices)) == (first.answers, expected)
    assert len(site.hits) == 3


async def test_blank_nodes_hash_iris_and_failures_come_back(site):
    site.pages = {
        "/a": turtle("<a> :p _:x, <dead>, <h#1> . _:x :p <b> ."),
        "/h": turtle("<h#1> :p <h#2> . <h#2> :p <c> ."),
        "/dead": in_turn(reply(status=404), turtle("<dead> :p <b> .")),
        "/b": turtle("<b> :p [ :p 'end' ] ."),
        "/c": turtle("<c> :q 1 ."),
    }
    async with started(site.query("<a> :p+"), max_requests=3, algorithm="bfs", parallel=1) as first:
        await settled(first)
    async with resumed() as second:
        second.run.update(max_requests=0)
        await settled(second)
        assert len(second.run.summary().failures) == 1
        second.run.retry_failed()
        await settled(second)
        assert second.run.summary().complete
    assert len({term for term, _, _ in second.answers}) == len(second.answers) == 8
    assert sorted(site.hits) == ["/a", "/b", "/c", "/dead", "/dead", "/h"]


async def test_an_endpoint_is_not_asked_again(site):
    site.pages["/sparql"] = endpoint = Endpoint(TREE)
    flags = {"endpoints": {"http://d.example/": f"{site.url}sparql"}, "via": "endpoint"}
    async with started("<http://d.example/n0> <http://v.example/p>+", **flags) as first:
        await settled(first)
    asked = len(endpoint.queries)
    async with resumed() as second:
        await settled(second)
    assert (second.answers, len(endpoint.queries)) == (first.answers, asked)
    assert second.run.summary().complete


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { <n0> :p ?a . ?a :p ?b }",
        "ASK { <n0> :p ?a . ?a :p ?b }",
        "CONSTRUCT { ?a :q 'é' } { <n0> :p ?a . ?a :p ?b }",
        "SELECT * { SERVICE <URL> { <n0> :p ?a . ?a :p ?b } }",
        "SELECT * { VALUES ?a { <n1> <n2> } SERVICE <URL> { ?a :p ?b } }",
    ],
)
async def test_rows_that_an_endpoint_sent_come_back_without_it(site, query):
    site.pages["/sparql"], url = Endpoint(TREE), f"{site.url}sparql"
    text = f"BASE <{BASE}> {PREFIX} {query.replace('URL', url)}"
    async with started(text, endpoints={BASE: url}) as first:
        await settled(first)
    site.pages["/sparql"], asked = reply(status=500), len(site.log)
    for _ in range(2):
        async with resumed() as later:
            await settled(later)
        assert later.answers == first.answers != []
        assert later.run.summary().complete
    assert len(site.log) == asked


async def test_a_query_that_could_not_be_sent_is_not_sent_again(site):
    site.pages["/sparql"] = in_turn(reply(status=400), Endpoint(TREE))
    text = f"BASE <{BASE}> {PREFIX} SELECT * {{ <n0> :p ?a . ?a :p ?b }}"
    async with started(text, endpoints={BASE: f"{site.url}sparql"}) as first:
        await settled(first)
    asked = len(site.log)
    async with resumed() as second:
        await settled(second)
    assert (second.answers, len(site.log)) == (first.answers, asked)
    assert first.run.summary().plan == second.run.summary().plan == "walk"


async def test_the_pages_read_so_far_are_not_asked_for_again(site):
    for n in range(6):
        onward = f"<> <http://www.w3.org/ns/hydra/core#next> <a{n + 1}> ." if n < 5 else ""
        site.pages[f"/a{n or ''}"] = turtle(f"<a> :p 'é{n}' . {onward}")
    async with started(site.query("<a> :p"), max_answers=3) as first:
        await settled(first)
    async with resumed() as second:
        await settled(second)
        assert second.answers == [(term, rank, 3) for term, rank, _ in first.answers]
        second.run.update(max_answers=0)
        await settled(second)
    assert (len(second.answers), second.run.summary().complete) == (6, True)
    assert len(site.hits) == len(set(site.hits)) == 6


@pytest.mark.parametrize("more", ["", "/snvoc:creationDate"])
async def test_a_pod_that_was_half_read_is_read_on(site, more):
    site.pages = made_up_pods(people=2, posts=30).pages()
    text = f"BASE <{ROOT}> {PREFIXES} {webid(0)} ^snvoc:hasCreator{more}"
    async with started(text, mirrors={ROOT: site.url}, max_answers=4, parallel=1) as first:
        await settled(first)
    asked = len(site.hits)
    async with resumed() as second:
        await settled(second)
        assert ([term for term, _, _ in second.answers], len(site.hits)) == (
            [term for term, _, _ in first.answers],
            asked,
        )
        second.run.update(max_answers=0)
        await settled(second)
    assert second.run.summary().complete
    assert asked < len(site.hits) == len(set(site.hits))


async def test_local_data_resumes_from_another_folder(monkeypatch):
    Path("d.nt").write_text("".join(f"<x:{i}> <x:p> <x:{i + 1}> .\n" for i in range(9)))
    async with started("<x:0> <x:p>+", data=[Path("d.nt")], max_answers=4) as first:
        await settled(first)
    monkeypatch.chdir("/")
    async with resumed() as second:
        await settled(second)
        assert (second.answers, second.run.progress().stopped) == (first.answers, "answers")


async def test_the_oldest_runs_make_room_and_a_huge_one_says_that_it_is_cut(site):
    Path("c.toml").write_text("[app]\nsaved_runs_megabytes = 1")
    for name, size in (("a", 400_000), ("b", 400_000), ("c", 400_000), ("d", 1_200_000)):
        site.pages[f"/{name}"] = turtle(f"<{name}> :p <z>; :q '{'x' * size}' .")
        async with started(site.query(f"<{name}> :p"), config=Path("c.toml")) as last:
            await settled(last)
        if name == "c":
            assert [run.name for run in store().all()] == ["3", "2"]
    assert "saved no further" in last.run.summary().notices[0]


async def test_nothing_is_saved_from_the_first_private_document_on(site):
    site.publish("<a> :p <private> . <private> :p <secret> . <secret> :p <z> .", inverse=False)
    gate = site.hold("/private")
    async with started(site.query("<a> :p+")) as first:
        await until(lambda: "/private" in site.hits)
        [each for each in first.events if isinstance(each, Request)][-1].credential = "me"
        gate.set()
        await settled(first)
    assert len(first.answers) == 3
    assert not any("secret" in path.read_text() for path in store().folder.iterdir())


@pytest.mark.parametrize("keep_private", [False, True])
@pytest.mark.parametrize("plan", ["send", "walk"])
async def test_a_private_endpoints_rows_are_saved_only_if_asked(
    site, monkeypatch, plan, keep_private
):
    site.pages["/sparql"] = Endpoint("<a> :p <b> . <b> :q 'hidden' .")
    monkeypatch.setenv("TOKEN", "t0ken")
    Path("c.toml").write_text(f'[credentials."{site.url}"]\nbearer_env = "TOKEN"')
    flags = {"endpoints": {BASE: f"{site.url}sparql"}, "via": "endpoint", "config": Path("c.toml")}
    query = f"{PREFIX} SELECT * {{ <{BASE}a> :p ?b . ?b :q ?v }}"
    async with started(query, plan=plan, keep_private=keep_private, **flags) as first:
        await settled(first)
    stored = "".join(path.read_text() for path in store().folder.iterdir())
    assert ("hidden" in stored, "t0ken" in stored) == (keep_private, False)
    async with resumed() as second:
        await settled(second)
    assert [values["v"] for values, _, _ in second.answers] == ['"hidden"']


async def test_a_folder_that_cannot_be_written_costs_only_the_saving(site):
    site.publish(TREE)
    folders.saved_runs_folder().parent.mkdir(parents=True)
    folders.saved_runs_folder().touch()
    async with started(site.query("<n0> :p")) as first:
        await settled(first)
    assert len(first.answers) == 3
    assert "no longer being saved" in first.run.summary().notices[0]


async def test_the_command_lists_runs_and_names_what_it_cannot_open(site):
    with pytest.raises(LdtuiError, match="no run has been saved"):
        store().find(None)
    site.publish(TREE)
    async with started(f"# a comment\n<{site.url}n0> <http://v.example/p>") as first:
        await settled(first)
    (store().folder / "2.json").write_text(json.dumps({"version": 2}))
    (store().folder / "3.json").write_text('{"version": 1, "query": 7, "flags": {}}')
    [line] = ldtui("resume", "--list").stdout.splitlines()
    assert line.split()[0] == "1"
    assert "finished  3 answers" in line
    assert line.endswith(f"<{site.url}n0> <http://v.example/p>")
    for name, message in (("2", "a later ldtui"), ("3", "damaged"), ("../x", "no saved run")):
        with pytest.raises(LdtuiError, match=message):
            store().find(name)


@pytest.mark.parametrize("reach", ["own", "linked"])
@pytest.mark.parametrize(("step", "gaps"), [("replyOf", 1), ("containerOf", 0)])
async def test_a_gap_comes_back_with_its_run_and_only_then(site, step, gaps, reach):
    site.pages = made_up_pods(people=2, posts=3).pages()
    query = f"{PREFIXES}{webid(0)} ^snvoc:hasCreator/^snvoc:{step}"
    async with started(query, mirrors={ROOT: site.url}, reach=reach) as first:
        await settled(first)
    asked = len(site.hits)
    async with resumed() as second:
        await settled(second)
    before, after = first.run.summary(), second.run.summary()
    assert (after.gaps, after.complete, len(site.hits)) == (before.gaps, not gaps, asked)
    assert (second.answers, len(after.gaps)) == (first.answers, gaps)


async def test_a_run_saved_without_listings_comes_back_with_its_gap(site):
    site.publish("<a> :p <b> . <x> :by <b> .", inverse=False)
    async with started(site.query("<a> :p/^:by")) as first:
        await settled(first)
    path = store().data_of("1")
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    listings = [line.pop("listings", None) for line in lines]
    assert any(listings)
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    async with resumed() as second:
        await settled(second)
    assert second.run.summary().gaps == first.run.summary().gaps != ()
    assert len(site.hits) == 2
