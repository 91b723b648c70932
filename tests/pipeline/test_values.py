"""Expressions have the right values, wherever in a query they stand."""

from decimal import Decimal
from fractions import Fraction

import pytest

from tests.pipeline.asking import XSD, ask

WKT = "<http://www.opengis.net/ont/geosparql#wktLiteral>"


def moment(text):
    return f'"{text}"^^xsd:dateTime'


def day(text):
    return f'"{text}"^^xsd:date'


# A condition on ?v, a value for which it holds, and one for which it does not.
CONDITIONS = [
    ("?v / 12.50 < 0.5", "0.00", "12.50"),
    ("?v / 1.5 = 0", "0", "1"),
    ("?v * 1.5 = 0", "0.0", "0.1"),
    ("?v / 3 * 1.19 > 2.77", "7.00", "6.00"),
    ("(?v - 48.85) * (?v - 48.85) < 0.01", "48.8583701234", "48.9583701234"),
    ("?v * ?v > 0", "0.0000000001", "0.0"),
    ("?v > 1", "99999999999999999999", "-99999999999999999999"),
    ("?v + 1 = 9223372036854775808", "9223372036854775807", "9223372036854775806"),
    ("?v * ?v = 1" + "0" * 60, "1" + "0" * 30, "1" + "0" * 29 + "1"),
    ("?v > 1.000000000000000000000000001", "1.000000000000000000000000002", "1.0"),
    (
        f"?v >= {moment('2003-01-14T00:00:00')}",
        moment("2003-01-14T09:00:00Z"),
        moment("2003-01-14T00:30:00+01:00"),
    ),
    (
        f"?v = {moment('2003-01-14T10:00:00+01:00')}",
        moment("2003-01-14T09:00:00"),
        moment("2003-01-14T10:00:00"),
    ),
    (f"?v <= {day('2021-01-19')}", moment("2020-05-01T12:00:00Z"), moment("2021-01-19T00:00:01Z")),
    (f"?v > {moment('2020-05-01T12:00:00Z')}", day("2020-05-02"), day("2020-05-01")),
    (
        f"?v < {moment('1900-01-01')}",
        moment("1899-12-31T00:00:00Z"),
        moment("1900-01-02T00:00:00Z"),
    ),
    (f"?v < {moment('0001-01-01T00:00:00Z')}", moment("-0043-03-15T00:00:00Z"), day("12020-01-01")),
    ('LANG(?v) = "en-GB"', '"colour"@en-GB', '"color"@en-US'),
    ('"EN-gb" = LANG(?v)', '"colour"@en-GB', '"color"@en'),
    ('LANG(?v) != "en-GB"', '"color"@en-US', '"colour"@en-GB'),
    ('LANG(?v) IN ("de", "en-GB")', '"colour"@en-GB', '"color"@en'),
    ('?v = "colour"@en-GB', '"colour"@en-gb', '"colour"@en'),
    ('REGEX(?v, "^[a-z-[aeiou]]+$")', '"bc"', '"ab"'),
    ('REGEX(?v, "^\\\\i\\\\c*$")', '"a-1"', '"1-a"'),
    ('REGEX(?v, "^a$")', '"a"', '"a\\n"'),
    ('REGEX(?v, "^(?=a)(.)\\\\1$")', '"aa"', '"ab"'),
    ('REPLACE(?v, "[a-z-[aeiou]]", "") = "a"', '"ab"', '"ae"'),
    ("sameTerm(IF(?v > 0, 1, 0), 1)", '"1"^^xsd:int', '"0"^^xsd:int'),
    ('STR(IF(true, ?v, 0)) = "01"', "01", "1"),
    ("DATATYPE(COALESCE(?none, ?v)) = xsd:int", '"1"^^xsd:int', "1"),
    ("sameTerm(?v, 1)", "1", "01"),
    ("geof:latitude(?v) > 40", f'"Point(2.29 48.85)"^^{WKT}', f'"Point(48.85 2.29)"^^{WKT}'),
]
PLACES = [
    "SELECT ?x { :s :p ?x . ?x :v ?v FILTER(%s) }",
    "SELECT ?x { :s :p ?x . ?x :v ?v BIND(%s AS ?holds) FILTER(?holds) }",
    "SELECT ?x { :s :p ?x . ?x :v ?v } GROUP BY ?x ?v HAVING(%s)",
    "SELECT ?x { :s :p ?x FILTER EXISTS { ?x :v ?v FILTER(%s) } }",
    "SELECT ?x { :s :p ?x FILTER NOT EXISTS { ?x :v ?v FILTER(!(%s)) } }",
    ":s :p[ASK { ?node :v ?v FILTER(%s) }]",
]


@pytest.mark.parametrize(("condition", "right", "wrong"), CONDITIONS)
async def test_a_condition_wherever_it_stands(condition, right, wrong):
    turtle = f":s :p :yes, :no . :yes :v {right} . :no :v {wrong} ."
    for place in PLACES:
        reply = await ask(place % condition, turtle)
        assert (reply.rows, reply.notices) == (["yes"], []), place
    on_the_answer = await ask(f":s :p/:v ?v FILTER({condition})", turtle)
    assert on_the_answer.set == (await ask(":yes :v ?v", turtle)).set


async def test_an_average_can_be_multiplied():
    reply = await ask("SELECT (AVG(?v) * 1.19 AS ?t) { ?s :v ?v }", ":a :v 1.00, 2.00, 4.00 .")
    assert abs(Fraction(Decimal(reply.rows[0])) - Fraction(7, 3) * Fraction("1.19")) < 1e-26


async def test_aggregates_are_exact():
    query = "SELECT (SUM(?v) AS ?sum) (MAX(?v) AS ?most) { ?s :v ?v }"
    reply = await ask(query, f":a :v {10**30}, {10**30 + 1} .")
    assert reply.rows == [f"{2 * 10**30 + 1} {10**30 + 1}"]


@pytest.mark.parametrize(
    ("value", "rows"),
    [
        ("IF(?i > 0, 1, 0)", ["s"]),
        ("COALESCE(?none, 1, ?i)", ["s"]),
        ("?i + 0", ["s"]),
        ("IF(?i > 0, ?i, 0)", []),
        ("COALESCE(?i, 1)", []),
    ],
)
async def test_a_computed_term_joins_by_its_own_spelling(value, rows):
    query = f"SELECT ?s {{ ?s :i ?i BIND({value} AS ?v) :k :n ?v }}"
    assert (await ask(query, ':s :i "1"^^xsd:int . :k :n 1 .')).rows == rows


@pytest.mark.parametrize(("written", "rows"), [("1", []), ("01", ["b"]), ("1.0", [])])
async def test_a_pattern_in_a_test_matches_terms_and_not_values(site, written, rows):
    turtle = "<a> :p <b> . <b> :n 01 ."
    site.publish(XSD + turtle)
    exists = f"SELECT ?x {{ <a> :p ?x FILTER EXISTS {{ ?x :n {written} }} }}"
    for query in exists, f"{exists} ORDER BY ?x", f"<a> :p[ASK {{ ?node :n {written} }}]":
        assert (await ask(query, turtle)).rows == rows, query
        assert (await ask(query, base=site.url)).rows == rows, query
