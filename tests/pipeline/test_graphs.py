"""GRAPH and FROM on local data give Oxigraph's rows, in memory and from an index."""

from collections import Counter
from itertools import product
from pathlib import Path
from random import Random

import pyoxigraph as ox
import pytest
from rdflib import Dataset

from ldtui import Search
from ldtui.sources.local import graphs, opening
from ldtui.user.named_queries import bundled_folder
from testbed.w3c import ntriples

PREFIX = "PREFIX : <x:> "
QUERIES = [
    "* { GRAPH ?g { ?s ?p ?o } }",
    "* { GRAPH ?g { ?s :p ?s } }",
    "* { GRAPH ?g { ?g :p ?o } }",
    "* { GRAPH ?g { ?s ^:q ?o } }",
    "* { VALUES ?p { :q UNDEF } GRAPH ?g { ?s ?p ?o } }",
    "* { GRAPH :g { ?s :p+ ?o } }",
    "* { ?s :p ?o GRAPH ?g { ?o :q ?v } }",
    "* { ?s :p ?o GRAPH ?g { ?v ^:q ?o OPTIONAL { ?v :p ?s } } }",
    "* { ?s :p ?g GRAPH ?g { ?x :q ?y } }",
    "* { GRAPH ?g { :a :p/:q ?o GRAPH ?h { ?o :p ?v } } }",
    "* { GRAPH :g { ?s ?p ?o } MINUS { GRAPH :h { ?s ?p ?o } } }",
    "* { ?s :p ?o FILTER NOT EXISTS { GRAPH ?g { ?s :p ?o } } }",
    "* { GRAPH ?g { } }",
    "* { GRAPH :none { } }",
    "* FROM :g FROM :h { ?s :p ?o FILTER(?s != :a) }",
    "* FROM :g { :a :p* ?o }",
    "* FROM :g { GRAPH :h { ?s ?p ?o } }",
    "* FROM :g FROM NAMED :h { ?s :p ?o GRAPH ?g { ?o ?p ?v } }",
    "* FROM NAMED :h { ?s ?p ?o }",
]


@pytest.fixture(params=["copied from memory", "read in its index"])
def cache(request, monkeypatch):
    if request.param == "read in its index":
        monkeypatch.setattr(opening, "SMALLEST_INDEXED", 1)
        monkeypatch.setattr(graphs, "LARGEST_COPIED", 0)
        monkeypatch.setattr(graphs, "LARGEST_SCANNED", 0)


async def rows_of(query, *files, **options):
    async with Search(PREFIX + query, data=list(files), **options) as search:
        rows = [row async for row in search.rows()]
        assert search.summary.complete
    return rows


def bag(rows):
    return Counter(frozenset((name, ntriples(t)) for name, t in row.items()) for row in rows)


def written(name, text):
    Path(name).write_text(PREFIX + text)
    return Path(name).absolute()


@pytest.mark.parametrize("seed", range(2))
async def test_the_rows_are_those_of_oxigraph(seed, cache):
    every = list(product("abcg", "pq", "abcg", ["", ":g", ":h", ":i"]))
    quads = Random(seed).sample(every, 40)
    file = written("a.trig", "".join(f"{g} {{ :{s} :{p} :{o} }}\n" for s, p, o, g in quads))
    store = ox.Store()
    store.load(path=file)
    store.update("INSERT { ?s ?p ?o } WHERE { GRAPH ?g { ?s ?p ?o } }")
    for query in QUERIES:
        # Oxigraph gives a triple twice if two of the merged graphs have it.
        distinct = "DISTINCT" * ("FROM :h" in query)
        solutions = store.query(f"{PREFIX} SELECT {distinct} {query}")
        names = [variable.value for variable in solutions.variables]
        right = Counter(frozenset((n, str(row[n])) for n in names if row[n]) for row in solutions)
        assert bag(await rows_of(f"SELECT {query}", file, standard=True)) == right, query


async def test_a_file_is_named_by_its_uri_and_no_query_opens_one(cache):
    old = written("old.ttl", ":a :p :b, :c .")
    new = written("new.trig", ":a :p :b . :g { :a :p :d }")
    query = "SELECT ?o {{ GRAPH <{}> {{ ?s ?p ?o }} MINUS {{ GRAPH <{}> {{ ?s ?p ?o }} }} }}"
    for first, second, only in ((old, new, "x:c"), (new, old, "x:d")):
        [row] = await rows_of(query.format(first.as_uri(), second.as_uri()), old, new)
        assert str(row["o"]) == only
    assert [str(row["g"]) for row in await rows_of("SELECT * { GRAPH ?g {} }", old, new)] == ["x:g"]
    assert await rows_of(f"SELECT * FROM <{old.as_uri()}> {{ ?s ?p ?o }}", new) == []


async def test_a_step_names_its_graph_or_else_its_file(cache):
    file = written("a.trig", ":a :p :b . :g { :b :p :c } :h { :d :p :c }")
    async with Search(f"{PREFIX} :a :p/:p/^:p :d", data=[file]) as search:
        [answer] = [each async for each in search]
    [row] = await rows_of("SELECT * { :a :p/:p ?c . :d :p ?c }", file)
    for steps in (answer.path.steps, [s for each in row.witnesses for s in each.path.steps]):
        assert {step.source for step in steps} == {file.as_uri(), "x:g", "x:h"}


async def test_a_test_sees_only_the_graph_that_is_searched(cache):
    file = written("a.trig", ":g { :a :p :b . :b :q 1 } :h { :a :p :b }")
    rows = await rows_of("SELECT ?g { GRAPH ?g { :a :p[ASK { ?node :q 1 }] ?x } }", file)
    assert [str(row["g"]) for row in rows] == ["x:g"]


async def test_the_bundled_example_compares_two_versions():
    old = written("old.ttl", ":a :p :b, :c, [] .")
    new = written("new.ttl", ":a :p :b, :d, [] .")
    rows = await rows_of((bundled_folder() / "local" / "changes.rq").read_text(), old, new)
    assert {str(row["change"]): str(row["o"]) for row in rows} == {"added": "x:d", "removed": "x:c"}


@pytest.mark.parametrize(
    ("query", "notice"),
    [
        ("* { GRAPH ?g { ?s ?p ?o } }", "no named graphs"),
        ("* { GRAPH <b.ttl> { ?s ?p ?o } }", "no graph or file"),
        ("* FROM <a.ttl> { GRAPH <a.ttl> { ?s ?p ?o } }", "needs a FROM NAMED"),
    ],
)
async def test_a_graph_that_is_not_there_is_named(query, notice):
    async with Search(f"SELECT {query}", data=[written("a.ttl", ":a :p :b .")]) as search:
        assert not [row async for row in search.rows()]
    assert notice in "".join(search.summary.notices)


async def test_many_files_in_one_document_stay_apart(cache):
    files = [written(f"{n}.ttl", f":a{n} :p :b{n} . [] :q {n} .") for n in range(20)]
    for query in (":a7 ~:q ?n", "DOCUMENTS (:a7) { ?s :q ?n }", "GRAPH <7.ttl> { ?s :q ?n }"):
        [row] = await rows_of(
            f"SELECT ?n {{ {query} }} ORDER BY ?n", *files, base=files[0].as_uri()
        )
        assert (row["n"].value, row.witnesses[-1].path.steps[0].source) == (7, files[7].as_uri())


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
async def test_an_rdflib_dataset_keeps_its_graphs():
    data = Dataset().parse(data=f"{PREFIX} :a :p :b . :g {{ :a :p :c }}", format="trig")
    async with Search("SELECT ?g ?o { GRAPH ?g { ?s ?p ?o } }", data=data) as search:
        assert [tuple(map(str, row.values())) async for row in search.rows()] == [("x:g", "x:c")]


async def test_many_small_graphs_of_which_few_have_the_predicate(cache, tmp_path):
    graphs_text = "".join(f":g{n} {{ :s :p {n} . :t :p :s }}" for n in range(20))
    first, second = tmp_path / "first.trig", tmp_path / "second.trig"
    first.write_text(f"{PREFIX}{graphs_text} :g3 {{ :s :rare 1, 2 }} :s :rare 3 .")
    second.write_text(f"{PREFIX} :g3 {{ :s :p 3 . :t :rare 4 }} :g4 {{ :t :rare 4 }}")
    count = "SELECT (COUNT(*) AS ?n) { GRAPH ?g { %s } }"
    for pattern, alone, together in [
        ("?s :p ?o", 40, 40),
        ("?s :rare ?o", 2, 4),
        ("?s :rare ?o ; :p ?v", 2, 4),
    ]:
        for files, expected in [([first], alone), ([first, second], together)]:
            [row] = await rows_of(count % pattern, *files)
            assert int(row["n"]) == expected
