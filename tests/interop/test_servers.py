"""Servers that we did not write must give the answers that the file itself gives."""

import asyncio
from uuid import uuid4

import pytest
from hypothesis import given

from ldtui.net.messages import FetchError
from testbed import paths as judge
from testbed.endpoint import sent
from testbed.publisher import PREFIX
from testbed.running import search
from tests.interop.conftest import BASE, ROW_CAP
from tests.search.test_properties import MIXED, name
from tests.sources.endpoints.test_round_trips import hierarchies, long_graphs

pytestmark = pytest.mark.interop

START = "<author/Amber_Axolotl>"


@pytest.mark.parametrize("server", ["virtuoso", "ldf_server"])
@pytest.mark.parametrize(
    "query",
    [
        f"{START} (^dc:creator/dc:creator)*/foaf:name",
        f"{START} ^dc:creator[ASK {{ ?node dcterms:issued ?y FILTER(?y >= 2015) }}]/dc:creator",
        f"{START} ^dc:creator/!(dc:creator|^rdfs:label)",
        f"{START} ^dc:creator/dcterms:issued/^dcterms:issued",
        f"{START} <x:address>/<x:town>/<x:motto>/^<x:motto>",
        f"{START} <x:address>/<x:town>",
        f"{START} <x:address>[ASK {{ ?node <x:town> ?town }}]/!<x:none>",
        "<town/Twin> <x:wards>/rdf:rest*/rdf:first",
        "<town/Twin> <x:code>/^<x:code>",
        "<town/%C3%9Cn%C3%AFcode_(it's)> <x:motto>",
        "<kind/599> <x:broader>*",
        "<kind/1> ^<x:broader>+",
        "<kind/599> <x:broader>{2,}/(<x:a>|<x:b>|<x:c>|<x:d>|^<x:broader>)",
    ],
)
async def test_the_same_answers_and_lengths(request, data, server, query):
    options = {"base": BASE, "max_answers": 0, "max_triples": 0}
    expected = await search(query, data=data, **options)
    remote = await search(query, via="endpoint", **request.getfixturevalue(server), **options)
    assert (remote.reasons, remote.summary.complete) == ([], True)
    assert {a.term: a.length for a in remote.answers} == {
        a.term: a.length for a in expected.answers
    }
    assert expected.answers


@pytest.mark.parametrize("server", ["virtuoso", "ldf_server"])
async def test_a_start_that_is_nowhere(request, server):
    options = request.getfixturevalue(server)
    outcome = await search("<nobody> foaf:name", base=BASE, via="endpoint", **options)
    assert f"<{BASE}nobody> is not in the data" in outcome.notices[0]


async def test_virtuoso_looks_ahead(virtuoso):
    outcome = await search("<kind/599> <x:broader>*", base=BASE, via="endpoint", **virtuoso)
    assert (len(outcome.answers), outcome.summary.requests) == (11, 3)


@given(
    long_graphs | judge.graphs(MIXED, MIXED),
    hierarchies | judge.paths(tests=True),
)
def test_virtuoso_on_random_graphs(virtuoso_server, edges, path):
    base = f"http://{uuid4().hex}.example/"
    virtuoso_server.load(f"@prefix : <http://v.example/> . {judge.as_turtle(edges)}", base)
    options = {"base": base, "endpoints": {base: virtuoso_server.url}, "via": "endpoint"}
    outcome = asyncio.run(search(f"{PREFIX} <a> {judge.spelt(path)}", **options))
    lengths = {n: length for n, length in judge.true_lengths(edges, path).items() if n[0] != "_"}
    assert {name(a.term): a.length for a in outcome.answers if name(a.term) != "_"} == lengths
    assert outcome.reasons == []


async def test_whole_queries_at_virtuoso(virtuoso_server):
    url, pattern = virtuoso_server.url, "{ ?s <x:broader> ?o }"
    assert (await sent(url, f"ASK {pattern}")).boolean is True
    few = await sent(url, "SELECT * { ?s <x:code> ?o }")
    assert (len(few.rows), few.cut, few.doubt) == (2, None, None)
    for form in ("SELECT *", "CONSTRUCT WHERE"):
        assert (await sent(url, f"{form} {pattern}")).cut.endswith(f"cut the rows at {ROW_CAP}")
    with pytest.raises(FetchError, match=r"HTTP 400 Bad Request: Virtuoso .* syntax error"):
        await sent(url, "SELECT ?x {")


async def test_ldf_servers_root_page_lists_its_datasets(ldf_server):
    dataset = ldf_server["tpfs"][BASE]
    tpfs = {BASE: dataset.removesuffix("data")}
    outcome = await search(f"{START} foaf:name", base=BASE, via="endpoint", tpfs=tpfs)
    assert outcome.reasons[0].endswith(f"give --tpf one of them: {dataset}")
