"""A link for each row of a batch: a scan, a hash join, or else a look-up for each row."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice, repeat
from operator import contains, eq, itemgetter
from typing import Any

from ldtui.execute import batch as batches
from ldtui.execute.batch import Batch, Column
from ldtui.execute.batches.links import Links, LinkTables
from ldtui.execute.operators import paths
from ldtui.execute.pipeline import Batches, Pipeline, Row, Scope
from ldtui.execute.provenance import Match, WayOf, end_of
from ldtui.plan import operators as op
from ldtui.query.algebra import Link
from ldtui.query.expression import Variable
from ldtui.query.needs import NOTHING
from ldtui.rdf.terms import Term
from ldtui.sources.local.data import LocalData

FIRST_ROWS = 32
"""An operator that is given more rows singly is in a subplan, where batches would stay tiny."""
_LOOKUPS_BETWEEN_BREAKS = 128
_LONGEST_SEARCHED = 24
"""A longer list of neighbours is made a set before it is asked for one."""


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


class Hop(paths.Hop):
    def __init__(self, pipeline: Pipeline, planned: op.Hop, tables: LinkTables) -> None:
        super().__init__(pipeline, planned, NOTHING)
        self._tables, self._segment = tables, Ends(planned.segment)
        self._plain = None if planned.via else one_predicate(planned.links)
        self._single_rows = 0

    def take(self, row: Row, scope: Scope) -> None:
        self._single_rows += 1
        is_worth_it = self._single_rows <= FIRST_ROWS or self._ends(row)[0] is None
        if not (is_worth_it and self.take_batch(self._segment.batch_of(row), scope)):
            super().take(row, scope)

    def take_batch(self, batch: Batch, scope: Scope) -> bool:
        data, segment = scope.data, self._segment
        if not isinstance(data, LocalData) or self._via in batch.names or not segment.suit(batch):
            return False
        starts, targets = segment.starts(batch), segment.targets(batch)
        if self._plain and starts is not None:
            links = self._tables.of(data, *self._plain)
            self.give_later(self._joined(data, links, batch, starts, targets), scope)
        elif self._plain and targets is None:
            self.give_later(self._scanned(self._tables.of(data, *self._plain), batch), scope)
        else:
            self.give_later(self._looked_up(data, batch, starts, targets), scope)
        return True

    def totals(self, row: Row, scope: Scope) -> dict[Term, int] | None:
        """For a scan of one file, how many rows it would give for each predicate."""
        data, names = scope.data, {self._segment.near, self._segment.far, self._via or ""}
        if not isinstance(data, LocalData) or len(data.documents) != 1:
            return None
        if None in names or len(names) < 3 or not names.isdisjoint(row[0]):
            return None
        if self._via:
            return data.predicates()
        return self._plain and {self._plain[0]: self._tables.of(data, *self._plain).size}

    @property
    def variables(self) -> tuple[str | None, str | None, str | None]:
        return self._segment.near, self._via, self._segment.far

    def _scanned(self, links: Links, batch: Batch) -> Batches:
        for at in range(batch.size):
            for starts, ends in links.scan(batches.sizes()):
                self.context.links_read += len(ends)
                rows = batch.picked([at] * len(ends))
                yield self._segment.matched(rows, ends, links.step, starts=starts)
            yield None

    def _joined(
        self, data: LocalData, links: Links, batch: Batch, starts: Column, targets: Column | None
    ) -> Batches:
        yield from links.expect(batch.size)
        if (table := links.table) is None:
            yield from self._looked_up(data, batch, starts, targets)
            return
        found: list[Any] = list(map(table.get, starts, repeat(())))
        if targets is not None:
            if max(map(len, found)) > _LONGEST_SEARCHED:
                yield from links.as_sets(starts, found, _LONGEST_SEARCHED)
            kept = batch.where(map(contains, found, targets))
            self.context.links_read += links.first_read(kept.size)
            yield self._segment.matched(kept, None, links.step)
            return
        for rows, ends in _expanded(batch, found):
            self.context.links_read += links.first_read(len(ends))
            yield self._segment.matched(rows, ends, links.step)

    def _looked_up(
        self, data: LocalData, batch: Batch, starts: Column | None, targets: Column | None
    ) -> Batches:
        positions: list[int] = []
        found: list[Any] = []
        size = next(sizes := batches.sizes())
        unknown = (None,) * batch.size
        for at, ends in enumerate(zip(starts or unknown, targets or unknown, strict=True)):
            for end in self._in_data(data, self._links, *ends, None):
                if end is None:
                    yield None
                    continue
                positions.append(at)
                found.append(end)
                if len(found) >= size:
                    yield self._with_steps(batch.picked(positions), found)
                    positions, found, size = [], [], next(sizes)
            if not (at + 1) % _LOOKUPS_BETWEEN_BREAKS:
                yield None
        if found:
            yield self._with_steps(batch.picked(positions), found)

    def _with_steps(self, batch: Batch, found: list[Any]) -> Batch:
        starts, ends, steps = zip(*found, strict=True)
        batch = self._segment.matched(batch, ends, _noted, steps, starts)
        if self._via is None:
            return batch
        predicates = list(map(itemgetter(0), batch.columns[-1]))
        return named(batch.plus(predicates), self._via, len(batch.columns))


def _noted(start: Term, note: Any) -> Any:
    return note


def _expanded(batch: Batch, found: list[list[Term]]) -> Iterator[tuple[Batch, Column]]:
    """Each row once for each of its neighbours, and those, in batches of a bounded size."""
    counts, most = list(map(len, found)), batches.MOST_ROWS
    if counts.count(1) == batch.size:
        yield batch, list(map(itemgetter(0), found))
        return
    positions = chain.from_iterable(map(repeat, range(batch.size), counts))
    ends = chain.from_iterable(found)
    while part := list(islice(positions, most)):
        yield batch.picked(part), list(islice(ends, most))
