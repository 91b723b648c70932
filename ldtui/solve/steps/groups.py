"""GROUP BY and the aggregates. A group keeps its running results, and not its rows."""

from collections.abc import Iterable
from decimal import Context, Decimal
from math import inf
from typing import NamedTuple

from ldtui.query.algebra import is_hidden
from ldtui.rdf.terms import XSD, Term, is_blank, literal, plain_value
from ldtui.solve.flow import Flow, Row, Rows, Scope
from ldtui.solve.ranking import NUMERIC_TYPES, Number, number, sort_key
from ldtui.solve.steps.joins import doubt
from ldtui.solve.steps.modifiers import Gathering

_EXACT = Context(prec=200)


class Tally(NamedTuple):
    """An aggregate of one variable's values, or with None of whole rows."""

    result: str
    function: str
    argument: str | None
    distinct: bool
    separator: str = " "


class _Count:
    __slots__ = ("_count",)

    def __init__(self, tally: Tally) -> None:
        self._count = 0

    def add(self, term: Term | None) -> None:
        self._count += term is not None

    def result(self) -> Term | None:
        return f'"{self._count}"^^<{XSD}integer>'


class _Sum:
    __slots__ = ("_level", "_total")

    def __init__(self, tally: Tally) -> None:
        self._level = 0
        self._total: Number | None = 0

    def add(self, term: Term | None) -> None:
        numeric = number(term) if term else None
        if numeric is None or self._total is None:
            self._total = None
            return
        level, value = numeric
        self._level = max(self._level, level)
        if self._level > 1:
            self._total = float(Decimal(self._total)) + float(Decimal(value))
        else:
            self._total = _EXACT.add(Decimal(self._total), Decimal(value))

    def result(self) -> Term | None:
        total = self._total
        if total is None:
            return None
        if isinstance(total, float):
            text = "NaN" if total != total else {inf: "INF", -inf: "-INF"}.get(total, repr(total))
        else:
            text = f"{Decimal(total):f}"
        return f'"{text}"^^<{NUMERIC_TYPES[self._level]}>'


class _Extreme:
    __slots__ = ("_best", "_descending", "_spoilt")

    def __init__(self, tally: Tally) -> None:
        self._descending = tally.function == "MAX"
        self._best: Term | None = None
        self._spoilt = False

    def add(self, term: Term | None) -> None:
        best, descending = self._best, self._descending
        if term is None:
            self._spoilt = True
        elif best is None or sort_key(term, descending) < sort_key(best, descending):
            self._best = term

    def result(self) -> Term | None:
        return None if self._spoilt else self._best


class _Sample:
    __slots__ = ("_term",)

    def __init__(self, tally: Tally) -> None:
        self._term: Term | None = None

    def add(self, term: Term | None) -> None:
        self._term = self._term or term

    def result(self) -> Term | None:
        return self._term


class _Concatenation:
    __slots__ = ("_separator", "_terms")

    def __init__(self, tally: Tally) -> None:
        self._separator = tally.separator
        self._terms: list[Term] = []

    def add(self, term: Term | None) -> None:
        if term is not None:
            self._terms.append(term)

    def result(self) -> Term | None:
        if any(map(is_blank, self._terms)):
            return None
        return literal(self._separator.join(map(plain_value, self._terms)))


_Running = _Count | _Sum | _Extreme | _Sample | _Concatenation
_KINDS: dict[str, type[_Running]] = {
    "COUNT": _Count,
    "SUM": _Sum,
    "MIN": _Extreme,
    "MAX": _Extreme,
    "SAMPLE": _Sample,
    "GROUP_CONCAT": _Concatenation,
}


class Group(Gathering):
    def __init__(self, flow: Flow, keys: tuple[str, ...], tallies: Iterable[Tally]) -> None:
        super().__init__(flow)
        self._keys, self._tallies = keys, tuple(tallies)

    def take(self, row: Row, scope: Scope) -> None:
        self.enter(row, row, scope, ({} if self._keys else {(): self._new_group()}, set()))

    def collect(self, row: Row, own: Scope) -> None:
        values, (groups, seen) = row[0], own.state
        key = tuple(map(values.get, self._keys))
        if (proper := self.flow.proper) and key not in groups:
            key = tuple(term and proper.get(term, term) for term in key)
        if (group := groups.get(key)) is None:
            group = groups[key] = self._new_group()
        self.gathered(own)
        for tally, running in zip(self._tallies, group, strict=True):
            term = values.get(tally.argument) if tally.argument else "*"
            if tally.distinct:
                shown = (each for each in values.items() if not is_hidden(each[0]))
                mark = running, proper.get(term or "", term) if tally.argument else frozenset(shown)
                if mark in seen:
                    continue
                seen.add(mark)
            running.add(term)

    def finish(self, own: Scope) -> Rows:
        if own.doubtful and self._tallies:
            self.flow.say(doubt("a count or other aggregate", "it covers only what was read"))
        names = (*self._keys, *(tally.result for tally in self._tallies))
        for key, group in own.state[0].items():
            terms = (*key, *(running.result() for running in group))
            yield {name: term for name, term in zip(names, terms, strict=True) if term}, None

    def _new_group(self) -> list[_Running]:
        return [_KINDS[tally.function](tally) for tally in self._tallies]
