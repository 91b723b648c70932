"""Many rows as columns, so that an operator's loop over them runs in C."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import compress, repeat
from operator import itemgetter
from typing import Any, TypeAlias

from ldtui.execute.provenance import Match, Provenance
from ldtui.rdf.terms import Term

Column: TypeAlias = Sequence[Any]
"""Never changed, so batches share them. An unbound value is None."""

MOST_ROWS = 2048
FEWEST_REORDERED = 32
"""Fewer rows go one by one through a UNION or a subplan, which keeps their order."""


def sizes() -> Iterator[int]:
    """Batches begin small, since a LIMIT or an EXISTS may want only the first rows."""
    size = 1
    while True:
        yield size
        size = min(4 * size, MOST_ROWS)


class Batch:
    __slots__ = ("before", "columns", "matches", "names", "size")

    def __init__(
        self,
        size: int,
        columns: tuple[Column, ...],
        names: Mapping[str, int],
        before: Provenance = None,
        matches: tuple[Match, ...] = (),
    ) -> None:
        self.size, self.names, self.matches = size, names, matches
        self.columns = columns
        """Those with no name are kept for the witnesses."""
        self.before = before
        """How the one row came about that they all stem from."""

    @classmethod
    def of(cls, values: Mapping[str, Term], before: Provenance) -> Batch:
        columns = tuple((term,) for term in values.values())
        return cls(1, columns, {name: at for at, name in enumerate(values)}, before)

    def column(self, name: str) -> Column:
        return self.columns[self.names[name]] if name in self.names else (None,) * self.size

    def lacks(self, name: str | None) -> bool:
        """Whether it has the variable, but not in every row."""
        return name is not None and name in self.names and not all(self.columns[self.names[name]])

    def plus(self, column: Column, name: str | None = None) -> Batch:
        names = self.names if name is None else {**self.names, name: len(self.columns)}
        return Batch(self.size, (*self.columns, column), names, self.before, self.matches)

    def with_names(self, names: Mapping[str, int]) -> Batch:
        return Batch(self.size, self.columns, names, self.before, self.matches)

    def with_match(self, match: Match) -> Batch:
        return Batch(self.size, self.columns, self.names, self.before, (*self.matches, match))

    def picked(self, positions: Sequence[int]) -> Batch:
        """The rows at those positions, which may repeat."""
        if len(positions) > 1:
            return self._with(len(positions), itemgetter(*positions))
        return self._with(len(positions), lambda column: [column[at] for at in positions])

    def where(self, truths: Iterable[object]) -> Batch:
        positions = list(compress(range(self.size), truths))
        return self if len(positions) == self.size else self.picked(positions)

    def part(self, first: int, end: int) -> Batch:
        if end - first == self.size:
            return self
        return self._with(end - first, itemgetter(slice(first, end)))

    def values(self, names: Iterable[str] | None = None) -> Iterator[dict[str, Term]]:
        """Each row's, or only those of `names`."""
        names = [name for name in (self.names if names is None else names) if name in self.names]
        columns = [self.columns[self.names[name]] for name in names]
        cells = zip(*columns, strict=True) if columns else repeat((), self.size)
        pairs = map(zip, repeat(names), cells)
        if all(map(all, columns)):
            return map(dict, pairs)
        return ({name: term for name, term in row if term} for row in pairs)

    def rows(self) -> Iterator[tuple[dict[str, Term], Provenance]]:
        if not self.matches:
            return zip(self.values(), repeat(self.before))
        cells = zip(*self.columns, strict=True)
        return zip(
            self.values(), zip(repeat(self.before), repeat(self.matches), cells), strict=True
        )

    def _with(self, size: int, change: Callable[[Column], Column]) -> Batch:
        return Batch(size, tuple(map(change, self.columns)), self.names, self.before, self.matches)
