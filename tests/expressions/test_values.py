from datetime import UTC, datetime

import pytest

from ldtui.expressions.errors import ExpressionError, UnboundError
from ldtui.expressions.evaluator import Environment, compile_condition, unknown_functions
from ldtui.expressions.values import FALSE, TRUE
from tests.expressions.reading import tree, value

VALUES = r"""
0 / 1.5 → '0'^^decimal
0.00 / 12.50 < 0.5 → true
7.00 / 3 * 1.19 → 2.77666666666666666666666666627
(48.8583701234 - 48.85) * (48.8583701234 - 48.85) → 0.00007005896573122756
99999999999999999999 + 1 → 100000000000000000000
1.50 + 1.5 → '3'^^decimal
1e21 * 10 → '10000000000000000000000'^^double
1e-7 * 1 → '0.0000001'^^double
xsd:float(0.1) + xsd:float(0.2) → '0.3'^^float
-1 / 0e0 → '-INF'^^double
0e0 / 0 → 'NaN'^^double
0.1 = 0.1e0 → true
ROUND(-2.5) → '-2'^^decimal
ROUND(-0.3e0) → '-0'^^double
ROUND(0.49999999999999994e0) → '0'^^double
ISNUMERIC('1200'^^byte) → false
'2003-01-14T09:00:00Z'^^dateTime >= '2003-01-14T00:00:00'^^dateTime → true
'2020-06-01T12:00:00Z'^^dateTime <= '2021-01-19'^^date → true
'2020'^^gYear < '2020-02'^^gYearMonth → true
'2020-01-01'^^date IN (1, '2020-01-01T01:00:00+01:00'^^dateTime) → true
'10:00:00'^^time - '09:00:00Z'^^time → 'PT1H'^^dayTimeDuration
'23:00:00'^^time + 'PT2H'^^dayTimeDuration → '01:00:00'^^time
'2020-01-31'^^date + 'P1M'^^duration → '2020-02-29'^^date
'0001-01-01'^^date - 'P2Y'^^duration → '-0001-01-01'^^date
YEAR('-13798000000-01-01T00:00:00Z'^^dateTime) → '-13798000000'^^integer
'+1990-05-01'^^dateTime = '1990-05-01T00:00:00Z'^^dateTime → true
xsd:dateTime('2020-12-31T24:00:00+00:00') → '2021-01-01T00:00:00Z'^^dateTime
xsd:gYear('2020-03-01-00:30'^^date) → '2020-00:30'^^gYear
xsd:dayTimeDuration('P1Y2D'^^duration) → 'P2D'^^dayTimeDuration
'P1D'^^dayTimeDuration * 1.5 → 'P1DT12H'^^dayTimeDuration
'P1D'^^dayTimeDuration / 'PT1H'^^dayTimeDuration → '24'^^decimal
'P27D'^^duration < 'P1M'^^duration → true
<urn:ldtui:days>('2020-01-02T12:00:00Z'^^dateTime - '2020-01-01'^^date) → '1.5'^^double
<urn:ldtui:days>(3 - 1) → 2
IF('1'^^int > 0, 1, 0) → 1
IF(true, 01, 1) → 01
COALESCE(?none, IF(false, 1, '1'^^boolean)) → '1'^^boolean
STR(COALESCE(1.50)) → '1.50'
STRDT('01', xsd:int) → '01'^^int
STRDT('a', xsd:string) → 'a'
SAMETERM(01, 1) → false
COALESCE(!!'a'@en, 'an error') → 'an error'
LANG('a'@en-GB) = 'en-GB' → true
'EN' != LANG('a'@en) → false
STR(LANG('a'@en-GB)) IN ('fr', CONCAT('en-', 'GB')) → true
LANG('a'@en-GB) = 'fr' || LANG('a'@en-GB) = 'en-GB' → true
'en-GB' NOT IN ('x', LANG('a'@en-GB)) → false
'X' IN ('x', LANG('a'@en)) → false
SAMETERM(LANG('a'@en-GB), 'en-GB') → true
STRENDS(LANG('a'@en-GB), '-GB') && REGEX(LANG('a'@en-GB), 'GB$') → true
COALESCE(LANG(?none), 'None') = 'None' → true
REGEX('ab', '^[a-z-[aeiou]]+$') → false
REGEX('bc', '^(?=b)[a-z-[aeiou]]+\b') → true
REGEX('bc', '^[a-z&&[^aeiou]]+$') → true
REGEX('a1', '^\i\c$') && !REGEX('1', '\i') → true
REGEX('é', '\p{IsBasicLatin}') → false
REGEX('abab', '^(ab)\1$') → true
REGEX('a.c', 'A.C', 'iq') && !REGEX('abc', 'a.c', 'q') → true
REGEX('a #', 'a [ ] #', 'x') → true
REGEX('A$', '(?i)a[$.]') → true
REPLACE('abc'@en, '(a)(x)?', '$2$1_x\$$10') → 'a_x$a0bc'@en
REPLACE('a.b', '.', '$', 'q') → 'a$b'
REPLACE('a1b', '[^0-9]*', '') → '1'
SUBSTR('12345', 1.5, 2.6) → '234'
xsd:int(' 12 ') + xsd:long(2.9) + xsd:short('1'@en) → 15
xsd:anyURI(<x:a>) → 'x:a'^^anyURI
geof:distance('Point(0 0)', 'POINT(0 1)') → '111.195'^^double
geof:latitude('Point(2.5 48)') → '48'^^double
geof:globe('<x:mars> Point(1 2)') → <x:mars>
wikibase:decodeUri('a%20b+c') → 'a b c'
wikibase:isSomeValue(<x:/.well-known/genid/1>) → true
BNODE() = BNODE() → false
STRLEN(STRUUID()) = 36 && ISIRI(UUID()) && RAND() < 1 → true
1 / 0 IN () → false
?none || true → true
"""
REASONS = r"""
?y > '2010' → ?y is an integer, and "2010" a string
?none || ?y > '2010' → ?y is an integer, and "2010" a string
COALESCE(-'a', ?none) → "a" is a string, and - needs a number or a duration
?none + 1 → ?none is unbound
?y * 2 / (?y - ?y) → ?y * 2 is an integer and ?y - ?y an integer, and the divisor is zero
STRLEN(?y) → ?y is an integer, and STRLEN needs a string
!<x:a> → <x:a> is an IRI, and that is neither true nor false
xsd:byte(?y) → ?y is an integer, and "2012" cannot be cast to xsd:byte
?y IN (1, 'a'^^token) → ?y is an integer, and "a"^^xsd:token a literal of type xsd:token
?y = '1.5'^^int → ?y is an integer, and "1.5"^^xsd:int an ill-formed xsd:int ("1.5")
HOURS('2020-02-29'^^date) → "2020-02-29"^^xsd:date is a date, and that has no time
IRI('a') → "a" is a string, and "a" is no IRI
REGEX('a', '[a') → the pattern "[a" cannot be read: a '[' is not closed
REGEX('a', 'a', 'z') → the pattern "a" cannot be read: there is no flag "z"
REPLACE('a', 'a', '$') → the replacement "$" has a $ that needs a backslash before it
geof:distance(?y) → geof:distance cannot take 1 argument
<x:f>(1) → <x:f> is no function that ldtui has
"""


def rows(table):
    return [line.split(" → ") for line in table.strip().splitlines()]


def test_values():
    wrong = [(text, value(text)) for text, right in rows(VALUES) if value(text) != tree(right)]
    assert wrong == []


def test_reasons():
    assert [[text, value(text, y="2012")] for text, _ in rows(REASONS)] == rows(REASONS)


def test_line_ends_in_patterns():
    assert value("REGEX(?t, 'a$') || REGEX(?r, 'a.')", t="'a\n'", r="'a\r'") == FALSE
    assert value("REGEX(?t, 'a$', 'm') && REGEX(?t, 'a.', 's')", t="'a\n'") == TRUE
    assert value("REGEX(?t, '^$', 'm')", t="'a\n'") == FALSE


def test_only_an_unbound_variable_is_an_unbound_error():
    with pytest.raises(UnboundError) as raised:
        compile_condition(tree("?a > 1 || false"), Environment())({})
    assert raised.value.variable == "a"
    with pytest.raises(ExpressionError) as raised:
        compile_condition(tree("?a && 1 < 'a' && ?b"), Environment())({})
    assert type(raised.value) is ExpressionError


def test_the_base_and_the_time_are_the_environments():
    given = Environment("http://e.example/a/", datetime(2020, 1, 2, tzinfo=UTC))
    assert value("IRI('../b')", given) == "<http://e.example/b>"
    assert value("NOW()", given) == tree("'2020-01-02T00:00:00Z'^^dateTime")


@pytest.mark.parametrize("aliases", [None, lambda term: (term, term.swapcase())])
def test_aliases_are_equal(aliases):
    given = Environment(same=lambda a, b: a.lower() == b.lower(), aliases=aliases)
    for test in "?x = <x:a>", "SAMETERM(?x, <x:a>)", "?x IN (<x:b>, <x:a>)", "!(<x:a> != ?x)":
        assert [value(test, given, x=x) for x in ("<X:A>", "<x:c>")] == [TRUE, FALSE]
    assert value("'a' = 'A' || SAMETERM('a', 'A')", given) == FALSE


def test_unknown_functions():
    assert unknown_functions(tree("IF(<x:f>(1), xsd:int(1), -geof:globe(1))")) == ["<x:f>"]
