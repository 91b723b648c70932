"""What the operators for links and for closures share."""

from collections.abc import Iterable
from operator import eq

from ldtui.execute.batch import Batch, Column
from ldtui.execute.operators.paths import Segment
from ldtui.execute.pipeline import Row, Scope
from ldtui.execute.provenance import Match, WayOf, end_of
from ldtui.plan import operators as op
from ldtui.query.algebra import Link
from ldtui.query.expression import Variable
from ldtui.rdf.terms import Term

_FIRST_ROWS = 32
"""An operator that is given more rows singly is in a subplan, where batches would stay tiny."""


class Ends:
    """Reads a segment's two ends from a batch, and adds the segment's matches to it."""

    def __init__(self, segment: op.Segment) -> None:
        self._origin, self._near, self._far = segment[:3]
        self.near, self.far = (
            end.name if isinstance(end, Variable) else None for end in (self._near, self._far)
        )

    def batch_of(self, row: Row) -> Batch:
        alone = Batch.of(*row)
        return alone.plus((end_of(row[1]),)) if self._near is None else alone

    def suit(self, batch: Batch) -> bool:
        return not (batch.lacks(self.near) or batch.lacks(self.far))

    def starts(self, batch: Batch) -> Column | None:
        if self._near is None:
            return batch.columns[batch.matches[-1].end if batch.matches else -1]
        if isinstance(self._near, str):
            return (self._near,) * batch.size
        return batch.column(self._near.name) if self._near.name in batch.names else None

    def targets(self, batch: Batch) -> Column | None:
        if isinstance(self._far, str):
            return (self._far,) * batch.size
        return batch.column(self.far) if self.far and self.far in batch.names else None

    def matched(
        self,
        batch: Batch,
        ends: Column | None,
        way: WayOf,
        notes: Column | None = None,
        starts: Column | None = None,
    ) -> Batch:
        """`ends` is None if they are the targets. Only a scan gives `starts`."""
        if self._near is None:
            start = batch.matches[-1].end if batch.matches else len(batch.columns) - 1
        elif self.near is not None and self.near in batch.names:
            start = batch.names[self.near]
        else:
            start = len(batch.columns)
            batch = batch.plus(starts or (self._near,) * batch.size, self.near)
        if ends is None and self.far is not None:
            end = batch.names[self.far]
        else:
            end = len(batch.columns)
            batch = batch.plus((self._far,) * batch.size if ends is None else ends)
        note = end if notes is None else len(batch.columns)
        batch = batch if notes is None else batch.plus(notes)
        match = Match(self._origin, self._near is not None, start, end, note, way)
        return named(batch.with_match(match), self.far, end)


def named(batch: Batch, name: str | None, column: int) -> Batch:
    """If it has the variable already, only the rows that agree are kept."""
    if name is None or batch.names.get(name) == column:
        return batch
    if name in batch.names:
        return batch.where(map(eq, batch.column(name), batch.columns[column]))
    return batch.with_names({**batch.names, name: column})


def one_predicate(links: Iterable[Link]) -> tuple[Term, bool] | None:
    """The predicate and whether it is inverse, if the links are no more than that."""
    match list(links):
        case [Link(predicates, inverse, False, False)] if len(predicates) == 1:
            return min(predicates), inverse
    return None


class BatchedSegment(Segment):
    """Takes a single row as a batch of one, where that is likely to pay."""

    _segment: Ends
    _single_rows = 0

    def take(self, row: Row, scope: Scope) -> None:
        self._single_rows += 1
        is_worth_it = self._single_rows <= _FIRST_ROWS or self._ends(row)[0] is None
        if not (is_worth_it and self.take_batch(self._segment.batch_of(row), scope)):
            super().take(row, scope)
