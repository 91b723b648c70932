"""Makes triple terms, takes them apart and compares them."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

from ldtui.expressions.errors import OperandError
from ldtui.expressions.values import TripleTerm, Value, check_length, value_of
from ldtui.rdf.terms import Term, is_triple, terms_within, triple_parts, triple_term

_Table: TypeAlias = Mapping[tuple[type, type], Callable[[Any, Any], Any]]


def made_of(subject: Term, predicate: Term, value: Term) -> Term:
    if not is_triple(subject, predicate):
        raise OperandError("a triple needs an IRI or a blank node, and then an IRI")
    check_length(len(subject) + len(predicate) + len(value))
    return triple_term(subject, predicate, value)


def part(position: int) -> Callable[[TripleTerm], Term]:
    return lambda triple: triple_parts(triple.term)[position]


def equal(equality: _Table, left: TripleTerm, right: TripleTerm) -> bool:
    """By value, as `=` compares each pair of their parts."""
    return next(_differences(equality, left, right), None) is None


def ordered(equality: _Table, ordering: _Table, left: TripleTerm, right: TripleTerm) -> bool:
    """The first parts that differ decide."""
    first, second = next(_differences(equality, left, right), (0, 0))
    return bool(ordering[type(first), type(second)](first, second))


def _differences(
    equality: _Table, left: TripleTerm, right: TripleTerm
) -> Iterator[tuple[Value, Value]]:
    # If one is nested deeper, a bracket meets another term, and those differ.
    for terms in zip(terms_within(left.term), terms_within(right.term), strict=False):
        if terms != ("<<(", "<<("):
            first, second = map(value_of, terms)
            if not equality[type(first), type(second)](first, second):
                yield first, second
