"""The overview of made-up data, in files and at endpoints."""

from pathlib import Path

import pytest

from ldtui.guide.budget import RequestBudget
from ldtui.guide.find.naming import names_in
from ldtui.guide.overview import at_endpoint, overviews
from ldtui.query.prefixes import BUILT_IN_PREFIXES
from ldtui.search.results import Result
from ldtui.session import Session
from ldtui.sources.local import census
from ldtui.sources.local.data import LocalData
from ldtui.user.config import make_setup
from testbed.endpoint import Endpoint
from testbed.publisher import PREFIX, reply, turtle
from testbed.running import jsonl, ldtui

NAMES = "".join(f"@prefix {p}: <{BUILT_IN_PREFIXES[p]}> . " for p in ("rdfs", "skos", "void"))
ZOO = f"""{NAMES} :rex a :Dog . :fido a :Dog . :tom a :Cat, [] . :Dog rdfs:label "Hound" .
    :Dog rdfs:subClassOf :Animal . :Cat rdfs:subClassOf :Animal .
    :Animal rdfs:subClassOf :Animal, [] . :a rdfs:subClassOf :b . :b rdfs:subClassOf :a .
    :x skos:broader :top . :top skos:narrower :x, :y . :y skos:narrower :z ."""
EXPECTED = {"class": {"Dog": "2", "Cat": "1"}, "root": {"Animal": "2", "top": "2"}}
SD = "@prefix sd: <http://www.w3.org/ns/sparql-service-description#> ."
STATISTICS = """void:triples 900; void:classPartition [void:class :Dog; void:entities 70],
    [void:class :Cat]; void:propertyPartition [void:property :p; void:triples 800]"""


def figures(found, *kinds):
    return {
        kind: {item.term[1:-1].rpartition("/")[2]: item.figure for item in found.items[kind]}
        for kind in kinds
    }


def local(*texts):
    paths = [Path(f"{number}.trig") for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(PREFIX + NAMES + text)
    return Session(make_setup({}, {}, local=True), LocalData.from_files(paths, None))


def remote(site, page, prefix=""):
    async def serve(request):
        is_query = "query" in request.query or request.method == "POST"
        return await (page if is_query else site.pages.get("/self", reply(status=400)))(request)

    site.pages["/sparql"] = serve
    return Session(make_setup({"cache": False, "endpoints": {prefix: f"{site.url}sparql"}}, {}))


async def looked_at(session):
    [found] = await overviews(session, RequestBudget())
    return found


@pytest.mark.parametrize("where", ["file", "endpoint", "endpoint for a prefix"])
async def test_the_figures_and_the_query_for_each_line(site, where):
    prefix = "http://elsewhere.example/" * ("prefix" in where)
    session = local(ZOO) if where == "file" else remote(site, Endpoint(ZOO), prefix)
    found = await looked_at(session)
    assert (found.triples, figures(found, "class", "root")) == (15, EXPECTED)
    assert found.heading("predicate") == "5 predicates"
    for item in (item for items in found.items.values() for item in items):
        events, query = [], session.parse(found.query_for(item, names_in(session)))
        await (await session.start(query, session.setup.settings, events.append)).halted()
        # Under :top there is also :z, and :Animal is stated to be under itself.
        expected = item.size + (item.kind == "root")
        assert sum(isinstance(event, Result) for event in events) == expected, query.text
    await session.close()


async def test_graphs_and_several_files():
    found = await looked_at(local(ZOO, ":g { :Animal rdfs:subClassOf :Being . :b a :Dog }"))
    assert figures(found, "graph", "root", "class") == {
        "graph": {"g": "2"},
        "root": {"top": "2", "Being": "1"},
        "class": {"Dog": "3", "Cat": "1"},
    }


async def test_past_the_most_that_are_listed(monkeypatch):
    monkeypatch.setattr(census, "MOST_LISTED", 1)
    assert census.take(local(ZOO)._data.documents[0])["class"][0] == 2


async def test_a_sample_is_said_to_be_one(site, monkeypatch):
    monkeypatch.setattr(at_endpoint, "SAMPLE", 5)
    session = remote(site, endpoint := Endpoint(ZOO))
    found = await looked_at(session)
    assert (found.triples, figures(found, "class")["class"]) == (None, EXPECTED["class"])
    assert all(item.sampled for item in found.items["predicate"] + found.items["root"])
    assert "sample" in found.notices[-1]
    assert all("LIMIT 5 }" in query for query in endpoint.queries[:1])
    await session.close()


@pytest.mark.parametrize("page", ["/self", "/.well-known/void"])
async def test_what_an_endpoint_says_of_itself_spares_it_the_counting(site, page):
    own = f"[] sd:defaultDataset [sd:defaultGraph [{STATISTICS}]] ."
    known = f":other void:triples 1 . [] void:sparqlEndpoint <{site.url}sparql>; {STATISTICS} ."
    site.pages[page] = turtle(SD + NAMES + (own if page == "/self" else known))
    session = remote(site, endpoint := Endpoint(ZOO))
    found = await looked_at(session)
    assert (found.triples, figures(found, "class", "predicate")) == (
        900,
        {"class": {"Dog": "70", "Cat": "?"}, "predicate": {"p": "800"}},
    )
    assert not any("?thing ?term" in query or " a ?term" in query for query in endpoint.queries)
    await session.close()


async def test_an_endpoint_that_fails(site):
    session = remote(site, reply(status=403))
    found = await looked_at(session)
    assert (found.items, "403" in found.failures[0].reason) == ({}, True)
    await session.close()


def test_the_command():
    Path("zoo.ttl").write_text(PREFIX + ZOO)
    assert jsonl(ldtui("overview", "--data", "zoo.ttl").stdout)[0] == {
        "kind": "class",
        "term": "<http://v.example/Dog>",
        "label": "Hound",
        "count": 2,
        "example": "<http://v.example/fido>",
    }


def test_a_skipped_statement_is_told_of(tmp_path):
    (file := tmp_path / "d.nt").write_text('<x:a> <x:p> "A" .\n<x:a> <x:p> oops .\n')
    for command in (["overview"], ["find", "A"]):
        assert "skipped: line 2" in ldtui(*command, "--skip-bad", "--data", file).stderr
