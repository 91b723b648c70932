import csv
import io
import json

import pyoxigraph as ox
import pytest

from ldtui.output.formats import writer_for
from ldtui.rdf.document import Document
from ldtui.search.results import Result
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.user.config import make_setup

A, B, C, P, NAME = (f"<http://v.example/{name}>" for name in ("a", "b", "c", "p", "name"))
TRIPLES = [(A, P, B), (B, P, C), (B, NAME, '"=B"@en')]
SELECT = "SELECT ?x ?n { :a :p+ ?x OPTIONAL { ?x :name ?n } } ORDER BY ?x"
RESULTS = {name: ox.QueryResultsFormat.from_extension(name) for name in ("json", "xml", "tsv")}


async def written(text, name, triples=TRIPLES, *, labels=None, steps="all", finished=True, **given):
    setup = make_setup(
        {"prefixes": {"": "http://v.example/"}, "max_answers": 0, **given}, {}, local=True
    )
    session, events = Session(setup, LocalData([Document("d", triples, pooled=True)])), []
    run = await session.start(session.parse(text), setup.settings, events.append)
    await run.halted()
    results = [event for event in events if isinstance(event, Result)]
    writer = writer_for(name, run.query, setup.settings, labels, steps)
    return "".join(writer.whole(results, finished=finished))


async def lines(text, **options):
    return [json.loads(line) for line in (await written(text, "jsonl", **options)).splitlines()]


async def test_the_jsonl_contract():
    first, second = await lines(SELECT)
    assert list(first) == ["row", "witnesses", "requests", "seconds"]
    assert (first["row"], second["row"]) == ({"x": B, "n": '"=B"@en'}, {"x": C})
    steps = [{"predicate": P, "inverse": False, "node": node, "source": "d"} for node in (B, C)]
    assert second["witnesses"] == [{"pattern": ":a :p+ ?x", "start": A, "path": steps}]


@pytest.mark.parametrize("name", RESULTS)
async def test_oxigraph_reads_rows_and_booleans_back(name):
    rows = ox.parse_query_results(await written(SELECT, name), RESULTS[name])
    assert [[term and str(term) for term in row] for row in rows] == [[B, '"=B"@en'], [C, None]]
    for text, truth in (("ASK { :a :p [ :p ?x ] }", True), ("ASK { :c :p [ :p ?x ] }", False)):
        assert bool(ox.parse_query_results(await written(text, name), RESULTS[name])) is truth


@pytest.mark.parametrize("name", ["table", "jsonl", "json", "xml", "csv", "tsv", "turtle"])
async def test_an_unfinished_ask_is_not_false(name):
    text = "ASK { :c :p [ :p ?x ] }"
    assert "false" in await written(text, name)
    assert "false" not in await written(text, name, finished=False)


async def test_csv_with_labels():
    text = await written(SELECT, "csv", labels={C: "Cee"})
    assert list(csv.reader(io.StringIO(text))) == [
        ["x", "xLabel", "n", "nLabel"],
        [B[1:-1], "", "'=B", ""],
        [C[1:-1], "Cee", "", ""],
    ]


async def test_the_table():
    assert await written(SELECT, "table") == '     #  x   n\n     1  :b  "=B"@en\n     2  :c\n'


@pytest.mark.parametrize("name", ["turtle", "ntriples"])
async def test_graphs_hold_the_triples_that_were_made_or_walked(name):
    async def triples(text):
        graph = ox.parse(await written(text, name), ox.RdfFormat.TURTLE)
        return [(str(each.subject), str(each.predicate), str(each.object)) for each in graph]

    assert sorted(await triples(SELECT)) == sorted(TRIPLES)
    first, second = await triples("CONSTRUCT { [] :p ?x } { :a :p+ ?x }")
    assert (first[0] != second[0], first[2], second[2]) == (True, B, C)


async def test_only_the_last_step_or_none():
    last = (await lines(":a :p+", steps="last"))[1]
    assert (last["from"], [step["node"] for step in last["path"]], last["length"]) == (B, [C], 2)
    assert "path" not in (await lines(":a :p+", steps="none"))[1]
    [witness] = (await lines(SELECT, steps="last"))[1]["witnesses"]
    assert (witness["from"], len(witness["path"])) == (B, 1)


@pytest.mark.parametrize("paths", ["one", "all-shortest"])
@pytest.mark.parametrize(("name", "mark"), [("ntriples", " .\n"), ("dot", " -> ")])
async def test_a_chain_is_written_without_reading_any_path_twice(name, mark, paths, monkeypatch):
    monkeypatch.delattr(Result, "route")
    monkeypatch.delattr(Result, "routes")
    chain = [
        (f"<http://v.example/{n or 'a'}>", P, f"<http://v.example/{n + 1}>") for n in range(50)
    ]
    assert (await written(":a :p*", name, chain, paths=paths)).count(mark) == 50
