"""A walk at an endpoint reads the graphs that FROM and GRAPH choose, and its triple terms."""

import pyoxigraph as ox
import pytest

from ldtui import LdtuiError, Search
from testbed.endpoint import BASE, Endpoint
from testbed.publisher import PREFIX, reply
from testbed.w3c import ntriples

DATA = """<a> :p <z> ; :in <g>, <h> . <a> :r <b> ~ <why> {| :since 1999 |} .
<g> { <a> :p <b> . <b> :p <c>, <x:far> ; :q 1 . <x:far> :p [ :q 2 ] }
<h> { <a> :p <b> . <b> :p <d> . <d> :q 1 }"""
QUERIES = [
    "* FROM <g> { <a> :p+ ?x }",
    "DISTINCT * FROM <g> FROM <h> { <a> :p/:p ?x }",
    "* { GRAPH <g> { <a> :p* ?x } MINUS { GRAPH <h> { <a> :p* ?x } } }",
    "* { <a> :p ?x . GRAPH <h> { ?y :q 1 } }",
    "* { GRAPH ?g { <a> :p+ ?x } }",
    "* { GRAPH ?g { <b> :p ?x } <a> :in ?g }",
    "* FROM NAMED <h> { GRAPH ?g { <a> :p* <d> } }",
    "* FROM NAMED <h> { <a> :p ?x }",
    "* FROM <g> { <a> :p ?x { SELECT ?y { <b> :p ?y } ORDER BY ?y LIMIT 1 } }",
    "* { <a> :r ?x {| :since ?year |} }",
    "* { <why> ?p <<( ?s :r ?o )>> . ?s :p ?x }",
]


async def walked(query, **options):
    async with Search(f"{PREFIX} SELECT {query}", base=BASE, plan="walk", **options) as search:
        rows = [row async for row in search.rows()]
    return rows, search.summary


def texts(rows):
    return sorted(sorted((name, ntriples(term)) for name, term in row.items()) for row in rows)


async def test_the_rows_are_those_of_the_endpoint(site):
    site.pages["/sparql"] = Endpoint(DATA)
    store, options = ox.Store(), {"endpoints": {BASE: f"{site.url}sparql"}, "via": "endpoint"}
    store.load(PREFIX + DATA, ox.RdfFormat.TRIG, base_iri=BASE)
    for query in QUERIES:
        solutions = store.query(f"{PREFIX} SELECT {query}", base_iri=BASE)
        names = sorted(variable.value for variable in solutions.variables)
        right = [
            [(n, "_" if isinstance(row[n], ox.BlankNode) else str(row[n])) for n in names]
            for row in solutions
        ]
        rows, summary = await walked(query, **options)
        assert (texts(rows), summary.complete) == (sorted(right), True), query
    tested = "?g { VALUES ?g { <g> <h> } GRAPH ?g { <a> :p[ASK { ?node :q 1 }] ?x } }"
    [row], _ = await walked(tested, **options)
    assert row.witnesses[0].path.steps[0].source.endswith(f"={BASE}g") and row["g"].endswith("g")
    rows, _ = await walked("* FROM <g> { <a> ALL TRAIL (:p+ AS ?path) <x:far> }", **options)
    assert len(rows) == 1
    rows, _ = await walked("* { GRAPH ?g { <a> ALL TRAIL (:p+ AS ?path) <d> } }", **options)
    assert [str(row["g"]) for row in rows] == [f"{BASE}h"]
    with pytest.raises(LdtuiError, match="list some with FROM NAMED"):
        await walked("* { GRAPH ?g { <a> :p* ?x } }", **options)


async def test_documents_have_annotations_but_no_graphs_to_choose(site):
    text = f"{PREFIX} <a> :p <b> {{| :since 1999 |}} ."
    site.pages["/a"] = reply(text, "text/turtle")
    rows, _ = await walked("?year { <a> :p ?x {| :since ?year |} }", mirrors={BASE: site.url})
    assert [row["year"].value for row in rows] == [1999]
    with pytest.raises(LdtuiError, match="--endpoint"):
        await walked("* FROM <g> { <a> :p ?x }", mirrors={BASE: site.url})
