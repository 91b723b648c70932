"""A link for each row of a batch: a scan, a hash join, or else a look-up for each row."""

from collections.abc import Iterator
from itertools import chain, islice, repeat
from operator import contains, itemgetter
from typing import Any

from ldtui.execute import batch as batches
from ldtui.execute.batch import Batch, Column
from ldtui.execute.batches.ends import BatchedSegment, Ends, named, one_predicate
from ldtui.execute.batches.equalities import EqualityJoin
from ldtui.execute.batches.expressions import Filter
from ldtui.execute.batches.links import MOST_KEPT, Links, LinkTables
from ldtui.execute.datasets import Dataset
from ldtui.execute.ends import End
from ldtui.execute.operators import paths
from ldtui.execute.pipeline import Batches, Operator, Pipeline, Row, Scope
from ldtui.plan import operators as op
from ldtui.plan.local_order import equated, has_totals
from ldtui.query.algebra import Link
from ldtui.query.expression import Tree, variables_in
from ldtui.query.needs import NOTHING
from ldtui.rdf.terms import Term
from ldtui.sources.local.data import LocalData

_LOOKUPS_BETWEEN_BREAKS = 128
_LONGEST_SEARCHED = 24
"""A longer list of neighbours is made a set before it is asked for one."""


class Hop(BatchedSegment, paths.Hop):
    def __init__(self, pipeline: Pipeline, planned: op.Hop, tables: LinkTables) -> None:
        super().__init__(pipeline, planned, NOTHING)
        self._tables, self._segment = tables, Ends(planned.segment)
        self._plain = None if planned.via else one_predicate(planned.links)
        self._equality_joins: dict[object, EqualityJoin | None] = {}
        self._first_only = False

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

    def stops_early(self, batch: Batch) -> bool:
        """If it has a start in each row, it gives only a row's first match from now on."""
        can = self._plain is not None and self._segment.starts(batch) is not None
        self._first_only |= can
        return can

    def totals(self, row: Row, scope: Scope) -> dict[Term, int] | None:
        """For a scan of one file, how many rows it would give for each predicate."""
        data, names = scope.data, {self._segment.near, self._segment.far, self._via or ""}
        if not isinstance(data, LocalData) or len(data.documents) != 1:
            return None
        if (
            not has_totals(data.documents[0])
            or None in names
            or len(names) < 3
            or not names.isdisjoint(row[0])
        ):
            return None
        if self._via:
            return data.predicates()
        return self._plain and {self._plain[0]: self._tables.of(data, *self._plain).size}

    def is_scan(self, row: Row) -> bool:
        """Whether it would give every triple of `predicate`, from subject to object."""
        near, via, far = self.variables
        is_forward = not self._links[0].inverse and bool(via or self._plain)
        return is_forward and None not in (near, far) and row[0].keys().isdisjoint((near, via, far))

    @property
    def predicate(self) -> Term | None:
        return self._plain[0] if self._plain else None

    @property
    def variables(self) -> tuple[str | None, str | None, str | None]:
        return self._segment.near, self._via, self._segment.far

    def _scanned(self, links: Links, batch: Batch) -> Batches:
        join = self._equality_join(links, batch)
        if join and (partners := (yield from join.partners(batch.column(join.name)))):
            # In the plan's counts it is the filter that drops the other pairs.
            self.given += batch.size * links.size - sum(map(len, chain.from_iterable(partners)))
            for rows, pairs in chain.from_iterable(_expanded(batch, each) for each in partners):
                near, far = zip(*pairs, strict=True)
                yield self._segment.matched(rows, far, links.step, starts=near)
            return
        for at in range(batch.size):
            for starts, ends in links.scan(batches.sizes()):
                self.context.links_read += len(ends)
                rows = batch.picked([at] * len(ends))
                yield self._segment.matched(rows, ends, links.step, starts=starts)
            yield None

    def _equality_join(self, links: Links, batch: Batch) -> EqualityJoin | None:
        if (key := (links, *batch.names)) not in self._equality_joins:
            if len(self._equality_joins) >= MOST_KEPT:
                self._equality_joins.clear()
            self._equality_joins[key] = None
            ends = self._segment.near, self._segment.far
            for known, scanned in _equated_after(self):
                [own], [name] = variables_in(known), variables_in(scanned)
                if own in batch.names and name in ends and name not in batch.names:
                    join = EqualityJoin(self.context, links, known, scanned, name == ends[1])
                    self._equality_joins[key] = join
                    break
        return self._equality_joins[key]

    def _in_data(
        self,
        data: Dataset,
        links: tuple[Link, ...],
        start: Term | None,
        target: Term | None,
        predicate: Term | None,
    ) -> Iterator[End | None]:
        """Rows that come singly use the table too."""
        if self._plain and start is not None and isinstance(data, LocalData):
            hashed = self._tables.of(data, *self._plain)
            if hashed.table is None:
                yield from hashed.expect(1)
            if (table := hashed.table) is not None:
                found: list[Any] = [table.get(start, ())]
                if target is not None:
                    yield from hashed.as_sets((start,), found, _LONGEST_SEARCHED)
                    found = [(target,) if target in found[0] else ()]
                for end in found[0]:
                    self.context.links_read += hashed.first_read(1)
                    yield start, end, hashed.step(start, end)
                return
        yield from super()._in_data(data, links, start, target, predicate)

    def _joined(
        self, data: LocalData, links: Links, batch: Batch, starts: Column, targets: Column | None
    ) -> Batches:
        yield from links.expect(batch.size)
        if (table := links.table) is None:
            yield from self._looked_up(data, batch, starts, targets)
            return
        found: list[Any] = list(map(table.get, starts, repeat(())))
        if targets is not None:
            if links.most_neighbours > _LONGEST_SEARCHED:
                yield from links.as_sets(starts, found, _LONGEST_SEARCHED)
            kept = batch.where(map(contains, found, targets))
            self.context.links_read += links.first_read(kept.size)
            yield self._segment.matched(kept, None, links.step)
            return
        if self._first_only:
            found = list(map(itemgetter(slice(1)), found))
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
            for end in super()._in_data(data, self._links, *ends, None):
                if end is None:
                    yield None
                    continue
                positions.append(at)
                found.append(end)
                if len(found) >= size:
                    yield self.with_steps(batch.picked(positions), found)
                    positions, found, size = [], [], next(sizes)
                if self._first_only:
                    break
            if not (at + 1) % _LOOKUPS_BETWEEN_BREAKS:
                yield None
        if found:
            yield self.with_steps(batch.picked(positions), found)

    def with_steps(self, batch: Batch, found: list[Any]) -> Batch:
        starts, ends, steps = zip(*found, strict=True)
        batch = self._segment.matched(batch, ends, _noted, steps, starts)
        if self._via is None:
            return batch
        predicates = list(map(itemgetter(0), batch.columns[-1]))
        return named(batch.plus(predicates), self._via, len(batch.columns))


def _equated_after(operator: Operator) -> Iterator[tuple[Tree, Tree]]:
    """The sides that the filters straight after it equate, each way round."""
    while isinstance(operator := operator.next, Filter):
        if sides := equated(operator.tree):
            yield from (sides, sides[::-1])


def _noted(start: Term, note: Any) -> Any:
    return note


def _expanded(batch: Batch, found: list[list[Any]]) -> Iterator[tuple[Batch, Column]]:
    """Each row once for each of its neighbours, and those, in batches of a bounded size."""
    counts, most = list(map(len, found)), batches.MOST_ROWS
    if counts.count(1) == batch.size:
        yield batch, list(map(itemgetter(0), found))
        return
    positions = chain.from_iterable(map(repeat, range(batch.size), counts))
    ends = chain.from_iterable(found)
    while part := list(islice(positions, most)):
        yield batch.picked(part), list(islice(ends, most))
