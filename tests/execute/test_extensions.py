"""LATERAL and ADJUST, which Oxigraph and Jena have too."""

import pytest

from ldtui.rdf.terms import XSD
from testbed.endpoint import BASE
from testbed.patterns import oxigraph_bag
from testbed.walks import Walked, data

DATA = "<s> :p <a>, <b> . <a> :q 1, 2, 3 ; :r 2, 3 . <b> :q 1 ; :r 5 ."


@pytest.mark.parametrize(
    "inner",
    [
        "?x :r ?y",
        "?x :r ?z FILTER(?z > ?y + 1)",
        "BIND(?y + 1 AS ?z)",
        "OPTIONAL { ?x :r ?z FILTER(?z = ?y) }",
        "SELECT ?x ?y ?z { ?x :r ?z FILTER(?z > ?y) } ORDER BY ?z LIMIT 1",
        "SELECT ?z { ?x :r ?z } ORDER BY ?z LIMIT 1",
        "SELECT ?x (COUNT(*) AS ?n) { ?x :r ?z } GROUP BY ?x",
    ],
)
async def test_lateral_sees_the_row(inner):
    query = f"SELECT * {{ ?x :q ?y LATERAL {{ {inner} }} }}"
    assert (await Walked(query, data(DATA))).bag == oxigraph_bag(DATA, query, BASE)


async def test_lateral_in_a_node_test():
    query = "<s> :p[ASK { ?node :q ?y LATERAL { ?node :r ?z FILTER(?z > ?y + 2) } }] ?x"
    walked = await Walked(query, data(DATA))
    assert (walked.rows, walked.summary.notices) == (["b"], ())


@pytest.mark.parametrize(
    ("moment", "offset", "value"),
    [
        ('"2002-03-07T10:00:00"^^xsd:dateTime', "-PT10H", "2002-03-07T10:00:00-10:00"),
        ('"2002-03-07T10:00:00-07:00"^^xsd:dateTime', "PT10H", "2002-03-08T03:00:00+10:00"),
        ('"2002-03-07-07:00"^^xsd:date', "-PT10H", "2002-03-06-10:00"),
        ('"10:00:00-07:00"^^xsd:time', "PT10H", "03:00:00+10:00"),
        ('"10:00:00Z"^^xsd:time', "PT15H", "-"),
    ],
)
async def test_adjust_is_xpaths(moment, offset, value):
    call = f'ADJUST({moment}, "{offset}"^^xsd:dayTimeDuration)'
    walked = await Walked(f"PREFIX xsd: <{XSD}> SELECT ({call} AS ?v) {{}}", data(DATA))
    assert walked.rows == [value]
