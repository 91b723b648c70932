from datetime import UTC, datetime

import pyoxigraph as ox
import pytest

from ldtui.query.functions import custom_functions, unknown
from ldtui.query.sparql import parse_sparql


def expression(text):
    return parse_sparql(f"ASK {{ BIND({text} AS ?x) }}").pattern.expression


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("geof:distance('Point(0 0)'^^geo:wktLiteral, 'Point(0 90)')", "10007.543"),
        ("geof:latitude('<http://g.example/mars> Point(1.5 -2.5)')", "-2.5"),
        ("geof:longitude('Point(1.5 -2.5)')", "1.5"),
        ("geof:globe('Point(1 2)')", "http://www.wikidata.org/entity/Q2"),
        ("geof:latitude('nowhere')", None),
        ("geof:latitude()", None),
        ("wikibase:decodeUri('Almer%C3%ADa')", "Almería"),
        ("wikibase:isSomeValue(<http://www.wikidata.org/.well-known/genid/1>)", "true"),
        ("xsd:int('12') + xsd:long(2.9) + xsd:integer('1')", "15"),
        ("YEAR(NOW())", "2001"),
        ("REPLACE(SUBSTR('abcb', 2), 'b', 'x')", "xcx"),
    ],
)
def test_values(text, value):
    functions = custom_functions(datetime(2001, 2, 3, tzinfo=UTC))
    query = f"SELECT ({expression(text).text} AS ?x) {{}}"
    [[term]] = ox.Store().query(query, custom_functions=functions)
    assert (term and term.value, unknown(expression(text))) == (value, [])


def test_a_function_that_only_an_endpoint_has():
    assert unknown(expression("STR(<bif:now>())")) == ["<bif:now>"]
