import json
from itertools import pairwise

import pytest
from rdflib import Literal

from ldtui.rdf.terms import literal
from ldtui.sources.endpoints import sparql_text
from testbed.endpoint import BASE, Endpoint, ask
from testbed.publisher import PREFIX, reply, turtle
from testbed.running import search

WIDE = "".join(f"<a> :p <m{i}> . <m{i}> :p <z{i}>, <y{i}>; :noise {i} ." for i in range(150))


async def test_batches_start_small_and_ask_only_for_what_is_needed(site):
    endpoint = site.pages["/sparql"] = Endpoint(WIDE)
    outcome = await ask(site, "<a> :p/:p", parallel=1)
    assert (len(outcome.answers), outcome.summary.triples) == (300, 450)
    assert outcome.answers[0].requests == 2
    assert outcome.summary.requests <= 6
    assert endpoint.queries[1].count(f"<{BASE}m") <= 16
    assert outcome.answers[0].path.steps[0].source == f"{site.url}sparql"
    assert "/robots.txt" not in [hit.path for hit in site.log]


@pytest.mark.parametrize(
    "vices",
    [
        {"cap": 40},
        {"cap": 7},
        {"cap": 40, "vice": lambda rows, body: reply(body, X_SPARQL_MaxRows="40")},
        {"vice": lambda rows, body: len(rows) > 150 and reply(body[:999] + "\njava.lang.Timeout")},
        {"vice": lambda rows, body: len(rows) > 150 and reply(status=500)},
        {
            "vice": lambda rows, body: (
                len(rows) > 150 and reply('{"results": {"bindings": []}}', X_SQL_State="S1TAT")
            )
        },
    ],
)
async def test_cut_results_are_split_or_paged_until_whole(site, vices):
    site.pages["/sparql"] = Endpoint(WIDE, **vices)
    outcome = await ask(site, "<a> :p/:p", via="endpoint", parallel=1)
    assert (len(outcome.answers), outcome.summary.complete) == (300, True)


@pytest.mark.parametrize(
    ("vice", "reason"),
    [
        (lambda rows, body: reply(body[:50]), "cut short"),
        (lambda rows, body: reply(body, status=206), "partial results"),
        (lambda rows, body: reply("<html>Hello</html>", "text/html"), "not SPARQL results"),
        (
            lambda rows, body: "total" not in body and reply('{"results": {"bindings": []}}'),
            "paging gave 0 of 150",
        ),
    ],
)
async def test_what_cannot_be_made_whole_marks_the_run_incomplete(site, vice, reason):
    site.pages["/sparql"] = Endpoint(WIDE, cap=100, vice=vice)
    outcome = await ask(site, "<a> :p", via="endpoint")
    assert reason in outcome.reasons[0]
    assert not outcome.summary.complete


async def test_a_huge_result_is_paged_where_the_server_has_no_cap(site, monkeypatch):
    monkeypatch.setattr(sparql_text, "MOST_ROWS", 100)
    site.pages["/sparql"] = Endpoint(WIDE)
    outcome = await ask(site, "<a> :p")
    assert (len(outcome.answers), outcome.summary.requests, outcome.reasons) == (150, 3, [])


async def test_limits_apply_between_pages(site):
    site.pages["/sparql"] = Endpoint(WIDE, cap=10)
    outcome = await ask(site, "<a> :p", max_answers=15)
    assert outcome.summary.requests <= 3


async def test_one_invalid_iri_costs_one_row(site):
    def vice(rows, body):
        return reply(body.replace(f'{BASE}m7"', f'{BASE}m 7"'))

    site.pages["/sparql"] = Endpoint(WIDE, vice=vice)
    outcome = await ask(site, "<a> :p")
    assert len(outcome.answers) == 149
    assert "1 statement skipped" in outcome.reasons[0]


@pytest.mark.parametrize(
    ("via", "expected"),
    [("auto", ["e"]), ("endpoint", ["e"]), ("documents", ["d"]), ("both", ["e", "d"])],
)
async def test_via(site, via, expected):
    site.pages = {"/sparql": Endpoint("<a> :p <e> ."), "/a": turtle("<a> :p <d> .")}
    assert (await ask(site, "<a> :p", via=via)).names == expected


async def test_auto_falls_back_on_documents_and_leaves_a_dead_endpoint_alone(site):
    site.pages = {f"/n{i}": turtle(f"<n{i}> :p <n{i + 1}> .") for i in range(10)}
    site.pages["/sparql"] = reply(status=500)
    outcome = await ask(site, "<n0> :p{10}")
    assert outcome.names == ["n10"]
    assert sum(hit.startswith("/sparql") for hit in site.hits) == 9


@pytest.mark.parametrize("text", ['" } } ; DROP ALL #', "\\u0022 }", "line\nbreak \\", "\u2028'''"])
async def test_no_literal_can_change_a_query(oxigraph, text):
    oxigraph.load(f"{PREFIX}<{BASE}a> :p {literal(text)} . <{BASE}b> :q {literal(text)} .")
    options = {"base": BASE, "endpoints": {BASE: oxigraph.url}, "via": "endpoint"}
    outcome = await search(f"{PREFIX}<a> :p/^:q", **options)
    assert outcome.names == ["b"]
    assert outcome.answers[0].path.steps[0].node == Literal(text)


async def test_blank_nodes_and_tests_at_a_real_endpoint(oxigraph):
    data = "<a> :p [ :q [ :r <b>, <c> ] ] . <b> :year 2020 . <c> :year 1999 ."
    data += "<a> :list (1 2 3 4 5 6 7 8 9) ."
    oxigraph.load(f"BASE <{BASE}> {PREFIX}{data}")
    options = {"base": BASE, "endpoints": {BASE: oxigraph.url}, "via": "endpoint"}
    outcome = await search(
        f"{PREFIX}<a> :p/:q/:r[ASK {{ ?node :year ?y FILTER(?y > 2000) }}]", **options
    )
    assert (outcome.names, outcome.summary.complete) == (["b"], True)
    long_list = await search(f"{PREFIX}<a> :list/rdf:rest*/rdf:first", **options)
    assert "cannot be asked for" in long_list.reasons[0]


async def test_xml_results(site):
    terms = {
        "i": "<literal>0</literal>",
        "p": "<uri>http://v.example/p</uri>",
        "o": "<uri>x:b</uri>",
    }
    cells = "".join(f'<binding name="{name}">{term}</binding>' for name, term in terms.items())
    head = "".join(f'<variable name="{name}"/>' for name in "ipo")
    site.pages["/sparql"] = reply(
        f'<sparql xmlns="http://www.w3.org/2005/sparql-results#"><head>{head}</head>'
        f"<results><result>{cells}</result></results></sparql>"
    )
    assert (await ask(site, "<a> :p")).names == ["x:b"]


async def test_a_configured_endpoint_follows_its_pacing(site, tmp_path):
    site.pages["/sparql"] = Endpoint("<a> :p <b> . <b> :p <c> . <c> :p <d> .")
    config = tmp_path / "config.toml"
    config.write_text(
        f"[publishers.mine]\niris = '{BASE}'\nendpoint = '{site.url}sparql'\nendpoint_delay = 0.1"
    )
    outcome = await search(f"{PREFIX}<a> :p+", base=BASE, config=config, via="endpoint")
    assert outcome.names == ["b", "c", "d"]
    assert all(later.time - earlier.time >= 0.1 for earlier, later in pairwise(site.log))


QLEVER_TIME_OUT = reply(json.dumps({"exception": "Operation timed out."}), "application/json", 429)


async def test_qlevers_429_is_a_time_out_so_the_batch_is_split_and_never_repeated(site):
    endpoint = site.pages["/sparql"] = Endpoint(
        WIDE, vice=lambda rows, body: "/z" in body and len(rows) > 12 and QLEVER_TIME_OUT
    )
    outcome = await ask(site, "<a> :p/:p", via="endpoint")
    assert (len(outcome.answers), outcome.summary.complete) == (300, True)
    assert len(endpoint.queries) == len(set(endpoint.queries)) < 60


async def test_terms_that_time_out_alone_cost_only_themselves(site):
    heavy = [f'/z{i}"' for i in range(4)]
    site.pages["/sparql"] = Endpoint(
        WIDE, vice=lambda rows, body: any(each in body for each in heavy) and QLEVER_TIME_OUT
    )
    outcome = await ask(site, "<a> :p/:p", via="endpoint", algorithm="bfs")
    assert len(outcome.answers) == 292
    assert ["Operation timed out" in reason for reason in outcome.reasons] == [True] * 4
    assert outcome.summary.requests < 40


async def test_a_failure_gives_the_servers_own_reason(site):
    site.pages["/sparql"] = reply("No such graph: x", "text/plain", 400)
    outcome = await ask(site, "<a> :p", via="endpoint")
    assert outcome.reasons == [f"HTTP 400 Bad Request: No such graph: x, for <{BASE}a>"]


@pytest.mark.parametrize(("options", "answers"), [({}, 1), ({"timeout": 0.05}, 0)])
async def test_an_endpoint_gets_the_time_that_it_allows_itself(site, monkeypatch, options, answers):
    monkeypatch.setattr("ldtui.net.transport.DEFAULT_TIMEOUT", 0.05)
    site.pages["/sparql"] = Endpoint("<http://www.wikidata.org/entity/Q1> :p <b> .")
    site.delay = lambda path: 0.2
    mirrors = {"https://query.wikidata.org/": site.url}
    outcome = await search(f"{PREFIX} wd:Q1 :p", mirrors=mirrors, via="endpoint", **options)
    assert len(outcome.answers) == answers


async def test_predicates_stand_in_their_place(site):
    """With a VALUES of predicates, Oxigraph scans the whole graph."""
    endpoint = site.pages["/sparql"] = Endpoint(WIDE)
    outcome = await ask(site, "<a> (:p|:q|:r|:s|:t)/(:p|:noise|^:p)")
    assert len(outcome.answers) == 451
    assert not any("VALUES ?p" in query or "?n ?p" in query for query in endpoint.queries)


@pytest.mark.parametrize(
    ("path", "answers", "requests", "deepest"),
    [
        (":addr", 1, 1, 0),
        (":addr|:knows/:addr", 2, 2, 0),
        (":addr/:city", 1, 2, 1),
        (":addr/:geo/:at/:x", 1, 2, 3),
        ("(:addr|:city)+", 2, 3, 2),
        (":list/rdf:rest*/rdf:first", 4, 3, 6),
    ],
)
async def test_blank_nodes_are_fetched_only_as_deep_as_needed(
    site, path, answers, requests, deepest
):
    data = "<a> :addr [ :city <c>; :geo [ :at [ :x 1 ] ] ]; :list (1 2 3 4); :knows <b> ."
    endpoint = site.pages["/sparql"] = Endpoint(data + "<b> :addr [] .")
    outcome = await ask(site, f"<a> {path}")
    assert (len(outcome.answers), outcome.summary.complete) == (answers, True)
    depths = [sum(f"?n{d} " in q for d in range(9)) for q in endpoint.queries if "isBlank" in q]
    assert (outcome.summary.requests, max(depths, default=0)) == (requests, deepest)


async def test_a_cut_reply_with_blank_nodes_is_asked_for_in_smaller_batches(site):
    data = "".join(f"<a> :p <m{i}> . <m{i}> :q [ :r 1{i}, 2{i}, 3{i} ] ." for i in range(9))
    site.pages["/sparql"] = Endpoint(data, cap=10)
    outcome = await ask(site, "<a> :p/:q/:r")
    assert (len(outcome.answers), outcome.summary.complete) == (27, True)


async def test_more_blank_nodes_than_a_level_takes_are_a_failure(site, monkeypatch):
    monkeypatch.setattr(sparql_text, "MOST_BLANKS", 3)
    site.pages["/sparql"] = Endpoint("".join(f"<a> :q [ :r {i} ] ." for i in range(5)))
    assert "more than 3 blank nodes" in (await ask(site, "<a> :q/:r")).reasons[0]


async def test_a_test_that_may_read_deeper_than_was_fetched_is_a_failure(site):
    site.pages["/sparql"] = Endpoint("<a> :p <b> . <b> :list (1 2 3 4 5 6 7 8 9) .")
    outcome = await ask(site, "<a> :p[ASK { ?node :list/rdf:rest*/rdf:first 9 }]")
    assert "deep cannot be asked for" in outcome.reasons[0]


async def test_two_searches_through_one_long_chain_of_blank_nodes_end(site):
    chain = " ".join(f"_:n{i} :p _:n{i + 1} ." for i in range(9))
    site.pages["/sparql"] = Endpoint(f"<a> :q <b> . <b> :p _:n0 . {chain} _:n9 :p <b> .")
    outcome = await ask(site, "<a> :q/:p+|:q/(^:p)+", max_requests=20)
    assert (outcome.summary.stopped, outcome.summary.complete) == ("exhausted", False)
