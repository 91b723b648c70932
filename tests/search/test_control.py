"""Limits, pauses and the window, with responses held back at will."""

import asyncio

import pytest
from rdflib import Graph, Literal, URIRef

import ldtui
from ldtui import LdtuiError, Search
from testbed.publisher import PREFIX, in_turn, reply, turtle
from testbed.running import search, short, until

CHAIN = "".join(f"<n{i}> :p <n{i + 1}> . " for i in range(12))
FAN = "".join(f"<a> :p <m{i}> . <m{i}> :p <z{i}> . " for i in range(10))


async def names(running):
    return [short(answer.term) async for answer in running]


@pytest.mark.parametrize(
    ("data", "query", "expected"),
    [
        ("<a> :other <b> .", "<a> :p*", ["a"]),
        ("<a> :other <b> .", "<a> :p?", ["a"]),
        ("<a> :p <b> .", "<b> (^:p)?", ["b", "a"]),
        ("<a> :p <b> . <b> :q <c> . <c> :r <d> .", "<b> !(:q|^:r)", ["a"]),
        ("<a> :p <b> . <c> :q <b> .", "<b> !^:p", ["c"]),
        ("<a> a <b> .", "<a> a", ["b"]),
        ("<a> :p [ :q [ :r 'x' ] ] .", "<a> :p/:q/:r", ["x"]),
        (CHAIN, "<n0> :p{2,3}", ["n2", "n3"]),
        (CHAIN, "<n0> :p{,1}", ["n0", "n1"]),
        (CHAIN, "<n0> :p{11,}", ["n11", "n12"]),
        (CHAIN, "<n0> :p{0}", ["n0"]),
    ],
)
async def test_small_cases(site, data, query, expected):
    site.publish(data)
    assert (await search(site.query(query))).names == expected


async def test_an_answer_that_leads_nowhere_is_not_fetched(site):
    site.publish(FAN)
    assert len((await search(site.query("<a> :p"))).answers) == 10
    assert site.hits == ["/a"]


async def test_blank_labels_of_two_documents_never_meet(site):
    site.pages = {"/a": turtle("<a> :p _:x, <b> ."), "/b": turtle("_:x :p <wrong> .")}
    assert "wrong" not in (await search(site.query("<a> :p+"))).names


async def test_a_longer_path_is_held_while_a_shorter_could_come(site):
    site.publish("<a> :p <slow>, <b> . <b> :p <c> . <c> :p <x> . <slow> :p <x> . <x> :p <y> .")
    gate = site.hold("/slow")
    async with Search(site.query("<a> :p+")) as running:
        await until(lambda: "/y" in site.hits)
        assert running.summary.answers == 3
        gate.set()
        lengths = {short(answer.term): answer.length async for answer in running}
    assert lengths == {"slow": 1, "b": 1, "c": 2, "x": 2, "y": 3}
    assert site.hits.count("/x") == 1


async def test_a_stop_does_not_pass_off_a_held_answer(site):
    site.publish("<a> :p <slow>, <b> . <b> :p <c> . <c> :p <x> .")
    site.hold("/slow")
    async with Search(site.query("<a> :p+")) as running:
        await until(lambda: "/x" in site.hits)
        running.update(max_time=0.001)
        assert "x" not in await names(running)
        assert (running.summary.stopped, running.summary.complete) == ("time", False)


async def test_the_window_slides_past_a_slow_request(site):
    site.publish(FAN)
    site.hold("/m0")
    async with Search(site.query("<a> :p/:p"), parallel=2) as running:
        await until(lambda: running.summary.answers == 9)
    assert site.most_in_flight == 2


async def test_parallelism_changes_at_once(site):
    site.publish(FAN)
    gates = [site.hold(f"/m{i}") for i in range(10)]
    async with Search(site.query("<a> :p/:p"), parallel=1) as running:
        await until(lambda: len(site.hits) == 2)
        running.update(parallel=4)
        await until(lambda: site.in_flight == 4)
        running.update(parallel=1)
        for path in site.hits[1:]:
            gates[int(path[2])].set()
        await until(lambda: running.summary.answers == 4 and len(site.hits) > 5)
        assert running.summary.requests == 6


@pytest.mark.parametrize(
    ("limit", "value", "first"), [("answers", 3, 3), ("requests", 4, 4), ("triples", 5, 3)]
)
async def test_a_limit_pauses_and_raising_it_resumes(site, limit, value, first):
    site.publish(CHAIN)
    async with Search(site.query("<n0> :p+"), **{f"max_{limit}": value}) as running:
        before = await names(running)
        assert (len(before), running.summary.stopped) == (first, limit)
        running.update(**{f"max_{limit}": 0})
        assert before + await names(running) == [f"n{i}" for i in range(1, 13)]
        assert running.summary.complete
    assert len(site.hits) == len(set(site.hits)) == 13


async def test_the_request_limit_holds_in_the_middle_of_a_redirect(site):
    site.pages = {"/a": reply(status=303, Location="/doc"), "/doc": turtle("<a> :p <b> .")}
    async with Search(site.query("<a> :p"), max_requests=1) as running:
        assert await names(running) == []
        assert (running.summary.stopped, site.hits) == ("requests", ["/a"])
        running.update(max_requests=2)
        assert await names(running) == ["b"]


async def test_paused_time_does_not_count(site):
    site.publish(CHAIN)
    async with Search(site.query("<n0> :p+"), max_answers=2) as running:
        await names(running)
        seconds = running.summary.seconds
        await asyncio.sleep(0.05)
        assert running.summary.seconds == seconds


async def test_a_dead_link_is_reported_and_can_be_retried(site):
    site.publish("<a> :p <b>, <c> . <c> :p <d> .")
    site.pages["/b"] = in_turn(reply(status=404), turtle("<b> :p <e> ."))
    async with Search(site.query("<a> :p/:p")) as running:
        assert await names(running) == ["d"]
        assert running.summary.failures == ((f"{site.url}b", "HTTP 404 Not Found"),)
        assert not running.summary.complete
        running.retry_failed()
        assert await names(running) == ["e"]
        assert running.summary.complete


async def test_a_failing_node_is_not_followed_and_a_free_test_costs_nothing(site):
    site.publish("<a> :p <b>, <c> . <b> :year 2020; :p <x> . <c> :year 1999; :p <y> .")
    tested = await search(site.query("<a> :p[ASK { ?node :year ?y FILTER(?y >= 2015) }]/:p"))
    assert tested.names == ["x"]
    site.log.clear()
    free = await search(site.query("<a> :p[ASK { FILTER(STRENDS(STR(?node), 'c')) }]/:p"))
    assert (free.names, site.hits) == (["y"], ["/a", "/c"])


async def test_a_node_that_passed_its_test_goes_before_untested_ones(site):
    site.publish(FAN)
    query = site.query("<a> :p[ASK { ?node :p ?any }]/:p")
    assert (await search(query, parallel=1, max_answers=1)).summary.requests == 2


async def test_scope_all_takes_a_dead_friends_name_from_my_profile(site):
    site.pages["/me"] = turtle("<me> :knows <dead> . <dead> :name 'Bo' .")
    query = site.query("<me> :knows/:name")
    assert (await search(query)).names == []
    everywhere = await search(query, scope="all")
    assert everywhere.names == ["Bo"]
    assert everywhere.answers[0].path.steps[1].source == f"{site.url}me"


def two_trees(depth=4, width=4):
    """Two wide trees whose roots are joined through one pair of leaves."""
    edges, level = [], ["a", "z"]
    for _ in range(depth):
        edges += [(node, f"{node}{i}") for node in level for i in range(width)]
        level = [f"{node}{i}" for node in level for i in range(width)]
    edges.append(("a" + "3" * depth, "z" + "3" * depth))
    return "".join(f"<{s}> :p <{o}> . <{o}> :p <{s}> . " for s, o in edges)


async def test_two_ends_cost_less_than_one(site):
    site.publish(
        "".join(
            f"<a> :p <a{i}> . " + "".join(f"<a{i}> :p <a{i}x{j}> . " for j in range(20))
            for i in range(10)
        )
        + "<a9x9> :p <y> . <y> :p <z> ."
    )
    both = await search(site.query("<a> :p* <z>"), parallel=1)
    one = await search(site.query("<a> :p* <z>"), parallel=1, one_ended=True)
    assert both.answers[0].length == one.answers[0].length == 4
    assert both.summary.requests < 15 < 200 < one.summary.requests
    assert "--one-ended" in both.notices[0]


async def test_a_target_that_cannot_be_read_is_said_at_once_and_still_sought(site):
    site.publish("<a> :p <b>, <c>, <d> . <b> :p <e> . <e> :p <z> .")
    site.pages["/z"] = reply(status=404)
    outcome = await search(site.query("<a> :p* <z>"))
    assert outcome.names == ["z"]
    [notice] = outcome.notices
    assert "The target could not be read (HTTP 404" in notice


async def test_a_target_is_found_with_no_inverse_links_at_all(site):
    site.publish(two_trees(3, 4), inverse=False)
    outcome = await search(site.query("<a> :p* <z>"))
    assert ([answer.length for answer in outcome.answers], outcome.notices) == ([7], [])


async def test_the_cap_on_paths_keeps_a_huge_number_of_them_cheap():
    diamonds = "".join(
        f"<n{i}> :p <l{i}>, <r{i}> . <l{i}> :p <n{i + 1}> . <r{i}> :p <n{i + 1}> ."
        for i in range(60)
    )
    graph = Graph().parse(data=PREFIX + diamonds, publicID="http://d.example/")
    options = {"data": graph, "base": "http://d.example/", "paths": "all-shortest", "max_paths": 7}
    [answer] = (await search(f"{PREFIX} <n0> :p* <n60>", **options)).answers
    assert len(set(answer.paths())) == 7


async def test_limit_in_the_query_ends_the_run(site):
    site.publish(CHAIN)
    outcome = await search(site.query("SELECT * { <n0> :p+ ?x } LIMIT 2"))
    assert (outcome.names, outcome.summary.stopped) == (["n1", "n2"], "answers")
    assert (await search(site.query("SELECT * { <n0> :p* ?x } LIMIT 0"))).names == []


async def test_limit_in_the_query_stands_in_for_the_default_limit_only(site):
    site.publish("".join(f"<a> :p <n{i}> ." for i in range(1200)))
    query = site.query("<a> :p LIMIT 1100")
    assert len((await search(query)).answers) == 1100
    assert len((await search(query, max_answers=1000)).answers) == 1000


async def test_the_api_gives_rdflib_terms_as_they_were_written(site):
    site.publish("<a> :p '01'^^<http://www.w3.org/2001/XMLSchema#integer> .")
    [answer] = (await search(site.query("<a> :p"))).answers
    assert (type(answer.term), str(answer.term)) == (Literal, "01")
    step = ldtui.Step(URIRef("http://v.example/p"), False, answer.term, f"{site.url}a")
    assert answer.path == ldtui.Path(URIRef(f"{site.url}a"), (step,))


async def test_local_files_are_not_cut_short_by_the_webs_triple_limit(tmp_path):
    path = tmp_path / "big.nt"
    path.write_text(
        "".join(f"<x:a> <x:p> <x:n{i}> .\n" for i in range(100_100)) + "<x:n5> <x:q> <x:end> ."
    )
    assert (await search("<x:a> <x:p>/<x:q>", data=path)).names == ["x:end"]
    assert (
        await search("<x:a> <x:p>/<x:q>", data=path, max_triples=9)
    ).summary.stopped == "triples"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parallel": 0}, "parallel must be"),
        ({"paralel": 2}, "did you mean 'parallel'"),
        ({"max_time": float("nan")}, "max-time must be"),
        ({"algorithm": "dfs", "paths": "all-shortest"}, "DFS does not find shortest"),
        ({"endpoints": {"x": "ftp://x"}}, "must be an http or https URL"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(LdtuiError, match=message):
        Search("<x:a> <x:p>", **options)


def test_the_public_names():
    assert set(ldtui.__all__) >= {
        "Search",
        "Answer",
        "Path",
        "Step",
        "Summary",
        "Failure",
        "LdtuiError",
        "QueryError",
    }
    assert all(getattr(ldtui, name) for name in ldtui.__all__)
