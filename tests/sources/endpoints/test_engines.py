"""The ways of real engines, played by Oxigraph. tests/interop has the engines themselves."""

import json
import re

import pytest

from ldtui.session import Session
from ldtui.support.errors import LdtuiError
from ldtui.user.config import make_setup
from testbed.endpoint import BASE, Endpoint
from testbed.publisher import PREFIX, reply
from testbed.running import search
from testbed.walks import Walked, web

XSD = "http://www.w3.org/2001/XMLSchema#"
DATA = "<a> :p <b>, <c> . <b> :p <d> ; :ok true . <c> :p <d> ; :n 1 ; :price 1.5 ; :big 1e3 ."
VIRTUOSO = {"Server": "Virtuoso/07.20.3229"}
WD = "http://www.wikidata.org/entity/"


async def run(site, endpoint, query, **settings):
    site.pages["/sparql"] = endpoint
    async with web(f"{site.url}sparql") as source:
        return await Walked(query, source, **settings)


def rewriting(change):
    return lambda rows, body: reply(change(body), "application/sparql-results+json")


def respelt(body):
    for ours, theirs in [('"true"', '"1"'), ("#integer", "#int"), ('"1.5"', '"1.50"')]:
        body = body.replace(ours, theirs)
    return body.replace("#double", "#decimal")


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("<a> :p[ASK { ?node :ok true }] ?x", "b"),
        ("SELECT ?x { <a> :p ?x . ?x :n 1 ; :price 1.5 ; :big 1.0e3 }", "c"),
        ("SELECT ?x { <a> :p ?x . ?x :n ?n VALUES ?n { 01 2 } }", "c"),
        ("SELECT ?x { <a> :p ?x FILTER NOT EXISTS { ?x :ok true } }", "c"),
        ("SELECT ?x { <a> :p ?x BIND(3 - 2 AS ?n) ?x :n ?n }", "c"),
        ("SELECT ?x { <a> :p ?x BIND(isIRI(?x) AS ?b) MINUS { ?x :ok ?b } }", "c"),
        ("SELECT ?x { { SELECT (COUNT(*) AS ?n) { <b> :p ?y } } <a> :p ?x . ?x :n ?n }", "c"),
        ("SELECT ?x { <a> :p ?x . ?x :ok 1 }", ""),
        ("SELECT ?x { <a> :p ?x . ?x :n '1' }", ""),
        ("<a> :p/:ok true", "true"),
    ],
)
async def test_constants_match_by_value(site, query, names):
    site.pages["/sparql"] = Endpoint(DATA, vice=rewriting(respelt))
    text, at = f"BASE <{BASE}> {PREFIX}{query}", {"": f"{site.url}sparql"}
    outcome = await search(text, endpoints=at, plan="walk")
    found = [getattr(each, "term", None) or each["x"] for each in outcome.answers]
    assert [str(term).removeprefix(BASE) for term in found] == names.split()
    assert outcome.summary.complete


@pytest.mark.parametrize(
    ("where", "plan", "sent"),
    [
        ("<a> :p ?x . ?x :n ?n OPTIONAL { ?x :ok ?y }", "send", True),
        ("<a> :p+ ?x . ?x :n ?n", "walk", True),
        ("<a> :p ?x . ?x :n ?n VALUES (?x ?y) { (<c> UNDEF) }", "walk", False),
    ],
)
async def test_what_virtuoso_gets_wrong_is_walked(site, where, plan, sent):
    endpoint = Endpoint(DATA, **VIRTUOSO)
    done = await run(site, endpoint, f"SELECT ?x ?n {{ {where} }}", plan="auto")
    assert (done.rows, done.summary.plan, done.summary.complete) == (["c 1"], plan, True)
    assert any(re.search(r"SELECT \?x \?n", each) for each in endpoint.queries) == sent


@pytest.mark.parametrize(("start", "plan"), [("<a>", "send"), ("?s", "auto")])
async def test_or_else_is_not_complete(site, start, plan):
    query = f"SELECT * {{ {start} :p+ ?x . ?x :n ?n }}"
    done = await run(site, Endpoint(DATA, **VIRTUOSO), query, plan=plan)
    assert (len(done.rows), done.said("may be wrong"), done.summary.complete) == (1, True, False)


@pytest.mark.parametrize(
    "page",
    [
        reply(
            '{"code": "X", "detailedMessage": "Operation terminated (deadline exceeded)"}',
            "application/json",
            status=500,
        ),
        reply(
            '{"head":{"vars":["x"]},"results":{"bindings":[\n !!!!>># An error has occurred. '
            "The error message was:\nOperation timed out. Last operation: Join",
            "application/sparql-results+json",
        ),
    ],
)
async def test_neptunes_and_qlevers_time_outs_are_not_repeated(site, page):
    done = await run(site, page, "SELECT * { <a> :p ?x . ?x :n ?n }", plan="send")
    [failure] = done.summary.failures
    assert (failure.reason.startswith("the query timed out"), len(site.hits)) == (True, 1)


@pytest.mark.parametrize("vice", ["relabels", "cannot join"])
async def test_blank_nodes_that_an_engine_cannot_follow_are_a_failure(site, vice):
    def spoil(rows, body):
        for number, row in enumerate(rows):
            for cell in row.values():
                cell["value"] += f"x{number}" * (cell["type"] == "bnode" and vice == "relabels")
        kept = [row for row in rows if "i" in row or vice == "relabels"]
        for row in kept:
            row["total"]["value"] = str(len(kept))
        return reply(json.dumps({"results": {"bindings": kept}}), "application/json")

    done = await run(site, Endpoint("<a> :p [ :n 1 ] .", vice=spoil), "<a> :p/:n ?x")
    assert [each.reason for each in done.summary.failures] == [
        "it cannot follow a path through a blank node"
    ]
    honest = await run(site, Endpoint("<a> :p [ :other 1 ] ."), "<a> :p/:n ?x")
    assert (honest.rows, honest.summary.complete) == ([], True)


def wikidata_at(site):
    hosts = {"https://query.wikidata.org/": "old/", "https://query-next.wikidata.org/": "new/"}
    return {"mirrors": {url: site.url + to for url, to in hosts.items()}, "via": "endpoint"}


@pytest.mark.parametrize("plan", ["walk", "send"])
@pytest.mark.parametrize(
    ("page", "moves"),
    [
        (reply(status=410), True),
        (reply("Unauthorized User-Agent", "text/plain", status=403), True),
        (reply("<html>This service has ended.</html>", "text/html"), True),
        (reply(status=403, Retry_After="3600"), False),
        (reply(status=429, Retry_After="3600"), False),
        (reply(status=503, Retry_After="3600"), False),
        (reply(status=400), False),
    ],
)
async def test_the_next_endpoint_stands_in_but_never_to_dodge_a_wait(site, plan, page, moves):
    new = Endpoint(f"<{WD}Q1> :p <{WD}Q2> . <{WD}Q2> :p 2 .")
    site.pages = {"/old/sparql": page, "/new/sparql": new}
    outcome = await search(f"{PREFIX} wd:Q1 :p/:p ?x", plan=plan, **wikidata_at(site))
    assert (len(outcome.answers), outcome.summary.complete, bool(new.queries)) == (moves,) * 3
    said = "https://query-next.wikidata.org/sparql answered, since https://query.wikidata.org/"
    assert any(each.startswith(said) for each in outcome.notices) == moves
    assert sum(hit.startswith("/old") for hit in site.hits) == 1


async def test_queries_have_the_shapes_that_qlever_answers_from_its_index(site):
    endpoint = Endpoint("".join(f"<{WD}Q{n}> :p <{WD}Q{n + 1}> ." for n in range(9)))
    site.pages["/old/sparql"] = endpoint
    outcome = await search(f"{PREFIX} wd:Q0 :p+/(:a|:b|:c|:p) ?x", **wikidata_at(site))
    assert len(outcome.answers) == 8
    sent = " ".join(endpoint.queries)
    assert ("OPTIONAL" in sent, "FILTER" in sent) == (True, False)
    assert not re.search(r"BIND\([^()]*\) } UNION { \?n <", sent)


@pytest.mark.parametrize("holds_it", [True, False])
async def test_dbpedias_graph_is_named_unless_a_mirror_lacks_it(site, holds_it):
    triple = "<http://dbpedia.org/resource/A> :p <b> ."
    site.pages["/sparql"] = Endpoint(f"<http://dbpedia.org> {{ {triple} }}" if holds_it else triple)
    mirrors = {"https://dbpedia.org/sparql": f"{site.url}sparql"}
    outcome = await search(f"{PREFIX} dbr:A :p ?x", mirrors=mirrors, via="endpoint")
    assert (outcome.names, outcome.summary.requests) == (["b"], 1 if holds_it else 3)


async def test_the_config_names_endpoints_and_their_engine():
    urls = ["http://ann:pw@127.0.0.1:1/a", "http://127.0.0.1:1/b"]
    tables = {"dbpedia": {"endpoint": urls}, "own": {"iris": BASE, "endpoint": urls[1]}}
    tables["own"] |= {"engine": "virtuoso"}
    session = Session(make_setup({"cache": False}, {"publishers": tables}))
    source = await session.source_for(())
    own, dbpedia = (source.endpoint_for(f"<{s}x>") for s in (BASE, "http://dbpedia.org/resource/"))
    await session.close()
    assert (own.server.engine, dbpedia.server.engine, dbpedia.server.graphs) == ("virtuoso", "", [])
    assert dbpedia.server.urls == ["http://127.0.0.1:1/a", urls[1]]
    with pytest.raises(LdtuiError, match="engine must be one of virtuoso"):
        make_setup({}, {"publishers": {"dblp": {"engine": "fast"}}})
