"""Arithmetic and comparison, in tables by the types of the two operands."""

import math
import operator
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, TypeAlias

from ldtui.expressions import numbers, times, triple_terms
from ldtui.expressions.environment import Environment
from ldtui.expressions.errors import OperandError, TooCostlyError
from ldtui.expressions.numbers import LEVELS, PROMOTIONS
from ldtui.expressions.times import Duration, Moment
from ldtui.expressions.values import Blank, Iri, Opaque, Tagged, TripleTerm, Value

Binary: TypeAlias = Callable[[Any, Any], Any]

_LONGEST_DURATION = 10**60
_TYPES = (*LEVELS, bool, str, Tagged, Iri, Blank, Moment, Duration, Opaque, TripleTerm)
_NUMBER_PAIRS = {pair: max(map(LEVELS.__getitem__, pair)) for pair in product(LEVELS, LEVELS)}


def _refuse(left: Value, right: Value) -> Value:
    raise OperandError


class Table(dict[tuple[type, type], Binary]):
    def __missing__(self, types: tuple[type, type]) -> Binary:
        return _refuse


def _scaled(duration: Duration, by: numbers.Number, power: int = 1) -> Duration:
    if (isinstance(by, float) and not math.isfinite(by)) or (power < 0 and not by):
        raise OperandError("the result would not be finite")
    if len(digits := numbers.spelling(by)) > numbers.MOST_DIGITS:
        raise TooCostlyError("a duration's factor has too many digits")
    factor, half = Fraction(Decimal(digits)) ** power, Fraction(1, 2)
    months, time = (math.floor(part * factor + half) for part in (duration.months, duration.time))
    if max(abs(months), abs(time)) > _LONGEST_DURATION:
        raise OperandError("the result would be too long a duration")
    return Duration(duration.kind, months, time)


def _ratio(left: Duration, right: Duration) -> numbers.Number:
    if (left.months or right.months) and (left.time or right.time):
        raise OperandError("a month has no fixed number of days")
    return numbers.operation("/", 0)(left.months or left.time, right.months or right.time)


def _arithmetic(symbol: str, others: dict[tuple[type, type], Binary]) -> Table:
    by_level = [numbers.operation(symbol, level) for level in LEVELS.values()]
    return Table({pair: by_level[level] for pair, level in _NUMBER_PAIRS.items()} | others)


ARITHMETIC = {
    "+": _arithmetic(
        "+",
        {
            (Moment, Duration): times.shifted,
            (Duration, Moment): lambda by, moment: times.shifted(moment, by),
            (Duration, Duration): times.combined,
        },
    ),
    "-": _arithmetic(
        "-",
        {
            (Moment, Moment): times.between,
            (Moment, Duration): lambda moment, by: times.shifted(moment, times.opposite(by)),
            (Duration, Duration): lambda left, right: times.combined(left, times.opposite(right)),
        },
    ),
    "*": _arithmetic(
        "*",
        {(Duration, kind): _scaled for kind in LEVELS}
        | {(kind, Duration): lambda by, duration: _scaled(duration, by) for kind in LEVELS},
    ),
    "/": _arithmetic(
        "/",
        {(Duration, kind): lambda duration, by: _scaled(duration, by, -1) for kind in LEVELS}
        | {(Duration, Duration): _ratio},
    ),
}


def _numeric(test: Binary) -> Table:
    """Python compares a Decimal with a float exactly, where SPARQL promotes it first."""

    def promoting(promote: Callable[[Any], Any]) -> Binary:
        return lambda left, right: test(promote(left), promote(right))

    return Table(
        {
            pair: test if level < 2 or pair[0] is pair[1] else promoting(PROMOTIONS[level])
            for pair, level in _NUMBER_PAIRS.items()
        }
    )


def _ordering(test: Binary) -> Table:
    def moments(left: Moment, right: Moment) -> Any:
        if left.timeline != right.timeline:
            raise OperandError
        return test(left.instant, right.instant)

    def tagged(left: Tagged, right: Tagged) -> Any:
        if left.language != right.language:
            raise OperandError("the languages differ")
        return test(left.text, right.text)

    table = _numeric(test)
    table[str, str] = table[bool, bool] = test
    table[Moment, Moment], table[Tagged, Tagged] = moments, tagged
    table[Duration, Duration] = lambda left, right: test(times.duration_order(left, right), 0)
    table[TripleTerm, TripleTerm] = lambda *both: triple_terms.ordered(_EQUALITY, table, *both)
    return table


ORDERINGS = {
    "<": _ordering(operator.lt),
    "<=": _ordering(operator.le),
    ">": _ordering(operator.gt),
    ">=": _ordering(operator.ge),
}


def _equal_if_same_term(left: Value, right: Value) -> bool:
    """Two spellings of an unknown type may have one value, so they are not known to differ."""
    if left != right:
        raise OperandError
    return True


def _equality() -> Table:
    table = Table(dict.fromkeys(product(_TYPES, _TYPES), lambda left, right: False))
    for kind in _TYPES:
        table[kind, kind] = operator.eq
        if kind not in (Tagged, Iri, Blank, TripleTerm):
            table[kind, Opaque] = table[Opaque, kind] = _equal_if_same_term
    table.update(_numeric(operator.eq))
    table[TripleTerm, TripleTerm] = partial(triple_terms.equal, table)
    return table


_EQUALITY = _equality()


def equality(environment: Environment) -> Table:
    if not (same := environment.same):
        return _EQUALITY
    table = Table(_EQUALITY)
    table[Iri, Iri] = lambda left, right: left.term == right.term or same(left.term, right.term)
    return table


class Members:
    """The constants of an IN list, in sets that agree with `=`."""

    def __init__(self, values: Iterable[Value], environment: Environment) -> None:
        self._environment = environment
        self._by_type: dict[type, list[Any]] = {}
        self._sets: dict[type, list[tuple[Callable[[Any], Any] | None, set[Any]]]] = {}
        for value in values:
            self._by_type.setdefault(type(value), []).append(value)
        self.samples = [each[0] for kind, each in self._by_type.items() if kind is not Iri]
        """One of each type. If a value is no member, these raise the error that any would."""

    def __contains__(self, value: Value) -> bool:
        kind = type(value)
        if (sets := self._sets.get(kind)) is None:
            sets = self._sets[kind] = self._sets_for(kind)
        for promote, members in sets:
            if (promote(value) if promote else value) in members:
                return True
        return isinstance(value, Iri) and bool(sets) and self._has_alias(value, sets[0][1])

    def _sets_for(self, kind: type) -> list[tuple[Callable[[Any], Any] | None, set[Any]]]:
        sets: list[tuple[Callable[[Any], Any] | None, set[Any]]] = []
        for other, values in self._by_type.items():
            if (level := _NUMBER_PAIRS.get((kind, other))) is not None and level >= 2:
                promote = PROMOTIONS[level]
                sets.append((promote, {promote(each) for each in values if each == each}))
            elif level is not None or other is kind:
                sets.append((None, set(values)))
        return sets

    def _has_alias(self, iri: Iri, members: set[Iri]) -> bool:
        same, aliases = self._environment.same, self._environment.aliases
        if not same:
            return False
        candidates = members.intersection(map(Iri, aliases(iri.term))) if aliases else members
        return any(same(iri.term, each.term) for each in candidates)
