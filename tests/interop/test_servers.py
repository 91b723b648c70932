"""Servers that we did not write must give the answers that the file itself gives."""

import pytest

from testbed.running import search
from tests.interop.conftest import BASE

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
