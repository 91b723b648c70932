"""Generated expressions agree with Oxigraph, rdflib, `fractions` and `datetime`."""

import math
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction
from operator import add, mul, sub
from random import Random

import pyoxigraph as ox
import pytest
import rdflib

from ldtui.expressions.numbers import Single
from ldtui.expressions.ordering import sort_key
from ldtui.expressions.times import Duration, Moment
from ldtui.expressions.values import FALSE, TRUE, Iri, Opaque, Tagged, value_of
from ldtui.query.expression import Arithmetic, call
from ldtui.rdf.terms import XSD, literal, plain_value
from testbed.expressions import (
    LEAVES,
    SETTLED_FOR_ALL,
    asking,
    compare,
    generated,
    ours,
    sparql,
    typed,
    with_variables,
)


def is_huge(value):
    return type(value) in (int, Decimal) and abs(value) >= 2**63


SETTLED = SETTLED_FOR_ALL | {
    "XML Schema's integers and decimals have no bound; Oxigraph's have": (
        lambda case: any(map(is_huge, (*case.arguments, case.ours))) and case.theirs is None
    ),
    "XPath: decimals always have a product, and a quotient unless the divisor is zero": (
        lambda case: case.name in ("*", "/") and type(case.ours) is Decimal and case.theirs is None
    ),
    "SPARQL 1.1, 17.2.2: a string with a language has a truth; Oxigraph makes it an error": (
        lambda case: case.name in ("IF", "!", "&&", "||") and case.has(Tagged) and not case.theirs
    ),
    "XPath adds a duration to a date; Oxigraph may swap the two, and then fail": (
        lambda case: (
            case.name == "+" and case.has(Moment) and case.has(Duration) and case.theirs is None
        )
    ),
    "XPath: a comparison with NaN is false, and no error": (
        lambda case: case.ours is False and any(each != each for each in case.arguments)
    ),
    "SPARQL 17.3 has no order for IRIs or unknown values, even between one and itself": (
        lambda case: (
            case.name in ("<", "<=", ">", ">=") and case.has(Iri, Opaque) and case.ours is None
        )
    ),
    "SPARQL 17.3 orders booleans": (
        lambda case: case.name in ("<", "<=", ">", ">=") and {*map(type, case.arguments)} == {bool}
    ),
    "SPARQL 17.4.2 looks at a term as it is written; Oxigraph respells it first": (
        lambda case: (
            case.name in ("STR", "DATATYPE", "SAMETERM")
            and case.has(int, Decimal, float, Single, bool, Duration)
        )
    ),
    "XPath rounds the positions of SUBSTR, and takes them before the start": (
        lambda case: (
            case.name == "SUBSTR"
            and case.theirs is None
            and any(type(each) is not int or each < 1 for each in case.arguments[1:])
        )
    ),
}


@pytest.mark.parametrize("seed", range(2))
def test_oxigraph_agrees(seed):
    tally, unexplained = compare(asking(ox.Store()), SETTLED, seed, 2000)
    assert unexplained == []
    assert tally["agreed"] > 0.9 * tally.total() > 2000


def test_rdflib_agrees_on_strings():
    random, texts = Random(1), LEAVES["string"] + LEAVES["text"]
    of_two = ["CONCAT", "CONTAINS", "STRSTARTS", "STRENDS", "STRBEFORE", "STRAFTER"]
    trees = [call(random.choice(of_two), *random.choices(texts, k=2)) for _ in range(50)]
    trees += [call(name, x) for name in ("UCASE", "STRLEN", "ENCODE_FOR_URI") for x in texts]
    columns = " ".join(f"({sparql(tree)} AS ?v{n})" for n, tree in enumerate(trees))
    [row] = rdflib.Graph().query(f"SELECT {columns} {{}}")
    theirs = [x if x is None else literal(str(x), x.language, x.datatype) for x in row]
    assert list(map(ours, trees)) == theirs


def test_variables_give_what_constants_do():
    random = Random(2)
    for tree in (generated(random) for _ in range(1500)):
        assert ours(*with_variables(tree)) == ours(tree), sparql(tree)
    every = [term for kind in ("number", "text", "moment", "any") for term in LEAVES[kind]]
    for _ in range(1500):
        tree = call(random.choice(["=", "<", "IN"]), *random.choices(every, k=2))
        bound, row = with_variables(tree)
        assert ours(call(tree.function, bound.arguments[0], tree.arguments[1]), row) == ours(tree)


def test_a_list_is_its_comparisons():
    random, every = Random(3), [term for terms in LEAVES.values() for term in terms]
    for _ in range(2000):
        sought, *listed = random.choices(random.choice([every, LEAVES["number"]]), k=5)
        each = {ours(call("=", sought, term)) for term in listed}
        right = TRUE if TRUE in each else None if None in each else FALSE
        assert ours(call("IN", sought, *listed)) == right
        assert ours(call("||", *(call("=", sought, term) for term in listed))) == right
        assert ours(call("!", call("&&", *(call("!=", x, sought) for x in listed)))) == right


def test_the_order_agrees_with_less_than():
    every = [term for terms in LEAVES.values() for term in terms]
    pairs = [(a, b) for a in every for b in every if ours(call("<", a, b)) == TRUE]
    assert len(pairs) > 500
    for low, high in pairs:
        assert sort_key(low) < sort_key(high) and sort_key(low, True) > sort_key(high, True)


def test_fractions_agree():
    random = Random(4)

    def number():
        whole = random.randrange(-(size := 10 ** random.randrange(40)), size)
        if random.random() < 0.4:
            return typed("integer", str(whole))[0]
        return typed("decimal", f"{whole}.{random.randrange(10**30):0{random.randrange(35)}}")[0]

    def exact(term):
        return Fraction(plain_value(term))

    for _ in range(400):
        left, right = number(), number()
        a, b = exact(left), exact(right)
        for symbol, operation in ("+", add), ("-", sub), ("*", mul):
            assert exact(ours(Arithmetic(symbol, (left, right)))) == operation(a, b)
        if b:
            assert abs(exact(ours(Arithmetic("/", (left, right)))) - a / b) <= abs(a / b) / 10**27
            assert exact(ours(Arithmetic("*/", (left, right, right)))) == a
        assert value_of(ours(call("<", left, right))) == (a < b)
        rounded = [exact(ours(call(name, left))) for name in ("FLOOR", "CEIL", "ROUND", "ABS")]
        assert rounded == [math.floor(a), math.ceil(a), math.floor(a + Fraction(1, 2)), abs(a)]


def test_datetime_agrees():
    random = Random(5)

    def moment():
        zone = timezone(timedelta(minutes=random.randrange(-840, 841, 15)))
        return datetime(2, 1, 1, tzinfo=zone) + timedelta(seconds=random.randrange(3 * 10**11))

    for _ in range(500):
        first, second = moment(), moment()
        a, b = (literal(each.isoformat(), datatype=f"{XSD}dateTime") for each in (first, second))
        gap = ours(Arithmetic("-", (a, b)))
        assert value_of(gap).time == (first - second) // timedelta(seconds=1) * 10**18
        back = plain_value(ours(Arithmetic("+", (b, gap))))
        assert back.replace("Z", "+00:00") == first.astimezone(second.tzinfo).isoformat()
