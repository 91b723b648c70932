"""Generated expressions have the values that Jena gives, unless the specification says not."""

from decimal import Decimal

import pytest

from ldtui.expressions.numbers import Single
from ldtui.expressions.times import MINUTE, Duration, Moment
from ldtui.expressions.values import Blank, Iri, Opaque
from testbed.expressions import SETTLED_FOR_ALL, asking, compare
from testbed.jena import Jena
from testbed.running import search

pytestmark = pytest.mark.interop

_ORDERINGS = ("<", "<=", ">", ">=")


def is_nan(value):
    return value != value


SETTLED = SETTLED_FOR_ALL | {
    "SPARQL 17.4.1.2: an IF whose test is an error is an error; Jena takes the test as false": (
        lambda case: (
            case.name == "IF"
            and case.ours is None
            and type(case.arguments[0]) in (Iri, Blank, Opaque, Moment, Duration)
        )
    ),
    "SPARQL 17.2.2: a decimal zero is false; Jena takes 0.0 as true": (
        lambda case: (
            case.name in ("IF", "!", "&&", "||")
            and any(type(each) is Decimal and not each for each in case.arguments)
        )
    ),
    "XPath: NaN is neither less nor greater than a number": (
        lambda case: case.name in _ORDERINGS and any(map(is_nan, case.arguments)) and not case.ours
    ),
    "XPath: the two zeros are equal": (
        lambda case: (
            case.name in ("=", "!=", "IN", "NOT IN", *_ORDERINGS)
            and case.has(float, Single)
            and case.arguments.count(0) > 1
        )
    ),
    "XPath: durations are equal if their months and their seconds are": (
        lambda case: (
            case.name in ("=", "!=")
            and all(type(each) is Duration for each in case.arguments)
            and any(each.time % MINUTE or (each.time and each.months) for each in case.arguments)
        )
    ),
    "SPARQL 17.3.1 lets a duration take a sign": (
        lambda case: case.name in ("+", "-") and [*map(type, case.arguments)] == [Duration]
    ),
    "XPath: ROUND leaves NaN, infinities and large numbers alone; Jena goes through an int": (
        lambda case: (
            case.name == "ROUND" and case.has(float, Single) and not abs(case.arguments[0]) < 2**31
        )
    ),
    "XPath: a SUBSTR with no length runs to the end, even from before the start": (
        lambda case: case.name == "SUBSTR" and len(case.terms) == 2 and case.arguments[1] < 1
    ),
    "XPath: $1 is empty if the pattern has no group": (
        lambda case: case.name == "REPLACE" and "[$1]" in case.arguments and case.theirs is None
    ),
    "XPath adds durations exactly; Java garbles their seconds": (
        lambda case: (
            case.name in ("+", "-")
            and all(type(each) is Duration for each in case.arguments)
            and any(each.time % MINUTE for each in case.arguments)
        )
    ),
    "XPath: one date less another is a dayTimeDuration; Jena makes a duration": (
        lambda case: case.name == "DATATYPE" and case.has(Duration)
    ),
    "XPath spells a computed or cast value canonically; Jena keeps Java's spelling": (
        lambda case: (
            case.name in ("STR", "xsd:string") and case.has(Duration, Decimal, float, Single)
        )
    ),
    "SPARQL 17.4.5 takes the parts of dates; Jena takes those of durations too": (
        lambda case: (
            case.name in ("YEAR", "MONTH", "DAY", "HOURS", "MINUTES", "SECONDS")
            and case.has(Duration)
        )
    ),
    "SPARQL 17.2 goes on after an error; Jena fails the query for some": (
        lambda case: (
            case.name in ("COALESCE", "IF", "||", "&&")
            and None in case.arguments
            and case.theirs is None
        )
    ),
}


@pytest.fixture(scope="module")
def jena(data):
    with Jena(data) as server:
        yield server


@pytest.mark.parametrize("seed", range(3))
def test_generated_expressions(jena, seed):
    tally, unexplained = compare(asking(jena), SETTLED, seed, 3000)
    assert unexplained == []
    assert tally["agreed"] > 0.9 * tally.total() > 3000


async def test_a_path_is_walked_at_jena(jena):
    base = "http://d.example/"
    found = await search(f"<{base}kind/9> <x:broader>+ ?x", endpoints={base: jena.url})
    assert found.names == ["4", "2", "1", "0"]
