"""`--standard` gives SPARQL's own rows and booleans, and refuses what SPARQL refuses."""

import json
from collections import Counter

import pytest

from ldtui import QueryError
from testbed.patterns import oxigraph_bag
from testbed.publisher import PREFIX
from testbed.running import ldtui
from testbed.w3c import BASE, ntriples
from tests.pipeline.asking import ask, written

DIAMOND = "<a> :p <b>, <c> . <b> :p <d> . <c> :p <d> ."


def run(query, *flags):
    return ldtui("run", PREFIX + query, "--data", written(DIAMOND), "--base", BASE, *flags)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?x { <a> :p/:p ?x }",
        "SELECT DISTINCT ?x { <a> :p/:p ?x }",
        "SELECT ?x { <a> :p+ ?x }",
        "SELECT ?x { ?x :p/:p* <d> FILTER(?x != <b>) }",
        "SELECT ?x { VALUES ?s { <b> <c> <c> } ?s :p ?x }",
        "SELECT * { VALUES ?s { <b> <c> } ?s :p ?x }",
        "SELECT * { <a> :p/:p <d> }",
        "SELECT ?x { <a> :p/:p ?x } LIMIT 5",
    ],
)
async def test_one_path_gives_duplicates_and_every_column(site, query):
    site.publish(DIAMOND)
    for base, where in (BASE, {"turtle": DIAMOND}), (site.url, {"base": site.url}):
        reply = await ask(query, standard=True, **where)
        bag = Counter(frozenset((n, ntriples(t)) for n, t in row.items()) for row in reply.found)
        assert bag == oxigraph_bag(DIAMOND, query, base)


async def test_the_short_form_stays_a_set_and_so_does_one_path_without_it():
    assert (await ask("<a> :p/:p ?x", DIAMOND, standard=True)).rows == ["d"]
    assert (await ask("SELECT ?x { <a> :p/:p ?x }", DIAMOND)).rows == ["d"]


def test_the_command_writes_the_duplicates():
    done = run("SELECT ?x { <a> :p/:p ?x }", "--standard", "--format", "csv")
    assert done.stdout.split() == ["x", f"{BASE}d", f"{BASE}d"]


@pytest.mark.parametrize(("pattern", "holds"), [("<a> :p+ <d>", True), ("<d> :p ?x", False)])
def test_an_ask_is_a_boolean(pattern, holds):
    done = run(f"ASK {{ {pattern} }}", "--standard", "--format", "json")
    assert json.loads(done.stdout)["boolean"] is holds
    assert "--standard" not in done.stderr


def test_without_it_an_ask_in_json_keeps_its_rows_and_names_the_option():
    done = run("ASK { <a> :p+ <d> }", "--format", "json")
    assert len(json.loads(done.stdout)["results"]["bindings"]) == 1
    assert "--standard" in done.stderr
    assert "--standard" not in run("<a> :p+ <d>", "--format", "json").stderr


TOLERATED = [
    "SELECT * { _:x :p ?v OPTIONAL { _:x :q ?w } }",
    "SELECT * { { _:x :p ?v } UNION { _:x :q ?w } }",
    "SELECT (1 AS ?x) (2 AS ?x) {}",
]


@pytest.mark.parametrize("query", TOLERATED)
async def test_what_is_tolerated_without_it_is_refused(query):
    assert (await ask(query, DIAMOND)).summary.complete
    with pytest.raises(QueryError, match=r"_:x|\?x"):
        await ask(query, DIAMOND, standard=True)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT (1 AS ?x) { <a> :p ?x }",
        "SELECT * { <a> :p ?x BIND(1 AS ?x) }",
        "SELECT ?y { ?x :p ?y } GROUP BY ?x",
        "SELECT ?y { ?x wdt:P31 ?y } GROUP BY ?x",
        "SELECT * { ?x wdt:P31 ?y BIND(1 AS ?y) }",
        "SELECT * { ?x :p ?y } GROUP BY ?x",
        "SELECT ?x { <a> :p ?x } FILTER(?x != <b>)",
        "SELECT ?x { <a> :p ?x } LIMIT 1 LIMIT 2",
    ],
)
async def test_it_refuses_what_sparql_refuses(query):
    with pytest.raises(QueryError):
        await ask(query, DIAMOND, standard=True)


async def test_a_blank_node_may_span_a_filter():
    query = "SELECT ?x { <a> :p _:b FILTER(true) _:b :p ?x }"
    assert (await ask(query, DIAMOND, standard=True)).rows == ["d", "d"]
