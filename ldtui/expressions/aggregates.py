"""The aggregates. Each keeps its running result, and not its group's rows."""

from collections.abc import Callable
from typing import Any, Protocol

from ldtui.expressions.errors import ExpressionError
from ldtui.expressions.numbers import LEVELS
from ldtui.expressions.operators import ARITHMETIC
from ldtui.expressions.ordering import Key, sort_key
from ldtui.expressions.reasons import kind_of, shown
from ldtui.expressions.values import check_length, quoted, term_of, value_of
from ldtui.rdf.terms import Term, is_blank, is_triple_term, plain_value

_ADD, _DIVIDE = ARITHMETIC["+"], ARITHMETIC["/"]


class Accumulator(Protocol):
    def add(self, term: Term) -> None: ...

    def result(self) -> Term:
        """Raises ExpressionError if a value spoilt it, or it needs one and had none."""


class _Count:
    __slots__ = ("_count",)

    def __init__(self) -> None:
        self._count = 0

    def add(self, term: Term) -> None:
        self._count += 1

    def result(self) -> Term:
        return term_of(self._count)


class _Sum:
    __slots__ = ("_count", "_is_mean", "_spoiler", "_total")

    def __init__(self, *, is_mean: bool) -> None:
        self._is_mean = is_mean
        self._count = 0
        self._total: Any = 0
        self._spoiler: Term | None = None

    def add(self, term: Term) -> None:
        if (kind := type(value := value_of(term))) in LEVELS:
            self._total = _ADD[type(self._total), kind](self._total, value)
            self._count += 1
        elif self._spoiler is None:
            self._spoiler = term

    def result(self) -> Term:
        if term := self._spoiler:
            raise ExpressionError(f"{shown(term)} is {kind_of(value_of(term))}, and not a number")
        if self._is_mean and self._count:
            return term_of(_DIVIDE[type(self._total), int](self._total, self._count))
        return term_of(self._total)


class _Sample:
    __slots__ = ("_term",)

    def __init__(self) -> None:
        self._term: Term | None = None

    def add(self, term: Term) -> None:
        self._term = self._term or term

    def result(self) -> Term:
        if self._term is None:
            raise ExpressionError("the group has no values")
        return self._term


class _Extreme(_Sample):
    __slots__ = ("_is_greatest", "_key")

    def __init__(self, *, is_greatest: bool) -> None:
        super().__init__()
        self._is_greatest = is_greatest
        self._key: Key = ()

    def add(self, term: Term) -> None:
        key = sort_key(term)
        if self._term is None or (key > self._key if self._is_greatest else key < self._key):
            self._term, self._key = term, key


class _Concatenation:
    __slots__ = ("_lacks_text", "_length", "_separator", "_texts")

    def __init__(self, separator: str) -> None:
        self._separator = separator
        self._texts: list[str] = []
        self._length = 0
        self._lacks_text = False

    def add(self, term: Term) -> None:
        self._lacks_text |= is_blank(term) or is_triple_term(term)
        self._texts.append(text := plain_value(term))
        self._length += len(text) + len(self._separator)
        check_length(self._length)

    def result(self) -> Term:
        if self._lacks_text:
            raise ExpressionError("a value is a blank node or a triple term, and that has no text")
        return quoted(self._separator.join(self._texts))


_ACCUMULATORS: dict[str, Callable[[], Accumulator]] = {
    "COUNT": _Count,
    "SUM": lambda: _Sum(is_mean=False),
    "AVG": lambda: _Sum(is_mean=True),
    "MIN": lambda: _Extreme(is_greatest=False),
    "MAX": lambda: _Extreme(is_greatest=True),
    "SAMPLE": _Sample,
}


def accumulator(function: str, separator: Term | None = None) -> Accumulator:
    if function == "GROUP_CONCAT":
        return _Concatenation(" " if separator is None else plain_value(separator))
    return _ACCUMULATORS[function]()
