"""Whole queries at Virtuoso give what walking the same data gives."""

import pytest

from testbed.running import search
from tests.interop.conftest import BASE

pytestmark = pytest.mark.interop

AMBER = f"<{BASE}author/Amber_Axolotl>"


@pytest.mark.parametrize(
    ("text", "plan"),
    [
        (
            f"SELECT ?name (COUNT(?p) AS ?n) {{ ?p dc:creator {AMBER}, ?a . ?a foaf:name ?name }} "
            "GROUP BY ?name ORDER BY DESC(?n) ?name LIMIT 20",
            "send",
        ),
        (f"SELECT ?m {{ {AMBER} <x:address> [ <x:town> [ <x:motto> ?m ] ] }}", "send"),
        (f"ASK {{ ?p dc:creator {AMBER} ; dcterms:issued ?y FILTER(?y>1900&&?y<3000) }}", "send"),
        (f"CONSTRUCT {{ ?p <x:in> ?y }} {{ ?p dc:creator {AMBER} ; dcterms:issued ?y }}", "send"),
        (f"SELECT * {{ ?k <x:broader> ?b . ?b <x:broader>{{3}} <{BASE}kind/2> }}", "walk"),
        # More rows than the server's cap.
        (f"SELECT * {{ ?p dc:creator {AMBER}, ?a, ?b }}", "walk"),
    ],
)
async def test_auto_gives_every_row(virtuoso, data, text, plan):
    remote, local = await search(text, **virtuoso), await search(text, data=data)
    assert (remote.summary.plan, remote.summary.complete) == (plan, True)
    rows = [sorted(sorted(row.items()) for row in each.answers) for each in (remote, local)]
    assert rows[0] == rows[1] != []
