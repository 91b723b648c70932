"""What the answers can be sorted by."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from ldtui.rdf.terms import XSD, Term, is_literal, literal_parts
from ldtui.search.results import Result
from ldtui.sources.local.words import folded

_NUMERIC = ("integer", "decimal", "double", "float", "int", "long", "short", "byte")
"""The endings of XSD's numeric types."""


class Order(NamedTuple):
    """`by` is rank, name or length for a path's answers, and rank or `?column` for rows."""

    by: str = "rank"
    descending: bool = False

    def __str__(self) -> str:
        return _PATH_ORDERS.get(self) or self.by + ", descending" * self.descending

    def following(self, column: str | None) -> Order:
        """What the sort key leads to, in a column of rows or else in a path's answers."""
        if column is None:
            orders = list(_PATH_ORDERS)
            return orders[(orders.index(self) + 1) % len(orders)]
        if self.by != f"?{column}":
            return Order(f"?{column}")
        return Order() if self.descending else self._replace(descending=True)

    def term_of(self, result: Result) -> Term | None:
        """The term whose name decides the result's place, if one does."""
        if self.by == "name":
            return result.term
        name = self.by[1:] if self.by[0] == "?" else ""
        return result.values.get(f"{name}Label") or result.values.get(name)

    def key(self, result: Result, name: Callable[[Term], str]) -> Any:
        if self.by == "rank":
            return -result.rank if self.descending else result.rank
        if self.by == "length":
            return -result.length, result.rank
        if (term := self.term_of(result)) is None:
            return True, None, result.rank
        value = _value(term, name)
        return False, _Reversed(value) if self.descending else value, result.rank


_PATH_ORDERS = {
    Order(): "rank",
    Order("name"): "name",
    Order("length", True): "length, longest first",
    Order("rank", True): "newest first",
}


@dataclass(frozen=True, slots=True)
class _Reversed:
    value: Any

    def __lt__(self, other: _Reversed) -> bool:
        return bool(other.value < self.value)


def number_in(term: Term) -> Decimal | None:
    if not is_literal(term) or term[-1] != ">":
        return None
    text, _, datatype = literal_parts(term)
    if not (datatype and datatype.startswith(XSD) and datatype.lower().endswith(_NUMERIC)):
        return None
    try:
        number = Decimal(text)
    except InvalidOperation:
        return None
    return None if number.is_nan() else number


def _value(term: Term, name: Callable[[Term], str]) -> tuple[bool, Decimal | str]:
    """Numbers go by their size, and before all text."""
    if (number := number_in(term)) is not None:
        return False, number
    return True, folded(literal_parts(term).text if is_literal(term) else name(term))
