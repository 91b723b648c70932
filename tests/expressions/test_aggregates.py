from random import Random

import pytest

from ldtui.expressions.aggregates import accumulator
from ldtui.expressions.errors import ExpressionError
from ldtui.expressions.ordering import sort_key
from tests.expressions.reading import tree


def aggregate(function, terms, separator=None):
    running = accumulator(function, separator)
    for term in terms.split():
        running.add(tree(term))
    return running.result()


@pytest.mark.parametrize(
    ("function", "terms", "right"),
    [
        ("COUNT", "1 'a'", "2"),
        ("SUM", "", "0"),
        ("AVG", "", "0"),
        ("SUM", "'1'^^int 99999999999999999999", "100000000000000000000"),
        ("SUM", "0.10 0.2", "0.3"),
        ("SUM", "1 0.5 1e0", "'2.5'^^double"),
        ("AVG", "1.00 2.00 4.00", "2.333333333333333333333333333"),
        ("MIN", "10 02 'a'", "02"),
        ("MAX", "10 02 <x:a>", "10"),
        ("SAMPLE", "01", "01"),
        ("GROUP_CONCAT", "'a'@en 01 <x:a>", "'a 01 x:a'"),
    ],
)
def test_results(function, terms, right):
    assert aggregate(function, terms) == tree(right)


def test_a_separator_may_be_empty():
    assert aggregate("GROUP_CONCAT", "1 2", '""') == '"12"'


@pytest.mark.parametrize(
    ("function", "terms", "reason"),
    [
        ("AVG", "1 '2' 3", '"2" is a string, and not a number'),
        ("MAX", "", "no values"),
        ("GROUP_CONCAT", "1 _:b", "a blank node"),
    ],
)
def test_errors(function, terms, reason):
    with pytest.raises(ExpressionError, match=reason):
        aggregate(function, terms)


def test_the_order():
    texts = (
        "_:b <x:a> <x:ab> '-INF'^^double 0.5 '2'^^int 1e1 '-0044-03-15'^^date '1990-00-00'^^date "
        "'+1991-01-01'^^dateTime '2020'^^gYear '2020-01-01T00:00:00-01:00'^^dateTime "
        "'10:00:00+05:00'^^time '09:00:00'^^time 'P2D'^^duration 'P1M'^^duration false true "
        "'' 'Z' 'a' 'a'@en 'ab' 'é'"
    )
    terms = [None, *map(tree, texts.split())]
    shuffled = Random(1).sample(terms, len(terms))
    assert sorted(shuffled, key=sort_key) == terms
    assert sorted(shuffled, key=lambda term: sort_key(term, True)) == terms[::-1]
