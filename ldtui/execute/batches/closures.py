"""`p+` and `p*` for each row of a batch, or from every node, by plain breadth-first search."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial

from ldtui.execute import batch as batches
from ldtui.execute.batch import Batch
from ldtui.execute.batches.ends import FIRST_ROWS, Ends, one_predicate
from ldtui.execute.batches.links import Links, LinkTables
from ldtui.execute.operators import paths
from ldtui.execute.pipeline import Batches, Pipeline, Row, Scope
from ldtui.execute.provenance import Onward
from ldtui.plan import operators as op
from ldtui.query.automaton import Automaton
from ldtui.rdf.terms import Term
from ldtui.sources.local.data import LocalData

_LINKS_BETWEEN_BREAKS = 1024
_LOOKUPS_BETWEEN_BREAKS = 32

Reached = tuple[Term, "Reached | None"]
"""A term, and the one before it on a shortest path. The start has none before it."""


def _repeated(automaton: Automaton) -> tuple[Term, bool] | None:
    """The predicate and direction, if the path is `p+` or `p*`."""
    states = automaton.states
    if len(automaton.starts) != 1 or any(not len(s.moves) == len(s.links) == 1 for s in states):
        return None
    if not all(states[state.links[0][1]].final for state in states):
        return None
    return one_predicate({state.links[0][0] for state in states})


class Closure(paths.Closure):
    def __init__(self, pipeline: Pipeline, planned: op.Closure, tables: LinkTables) -> None:
        super().__init__(pipeline, planned)
        self._tables, self._segment = tables, Ends(planned.segment)
        self._plain = _repeated(automaton := planned.automaton)
        self._may_be_empty = any(automaton.states[each].final for each in automaton.starts)
        self._single_rows = 0

    def take(self, row: Row, scope: Scope) -> None:
        self._single_rows += 1
        is_worth_it = self._single_rows <= FIRST_ROWS or self._ends(row)[0] is None
        if not (is_worth_it and self.take_batch(self._segment.batch_of(row), scope)):
            super().take(row, scope)

    def take_batch(self, batch: Batch, scope: Scope) -> bool:
        data, segment = scope.data, self._segment
        if not self._plain or not isinstance(data, LocalData) or not segment.suit(batch):
            return False
        if segment.targets(batch) is not None:
            return False  # A search from both ends serves those better.
        self.give_later(self._searched(data, self._tables.of(data, *self._plain), batch), scope)
        return True

    def _starts(
        self, data: LocalData, links: Links, batch: Batch
    ) -> Iterator[tuple[int, Term | None]]:
        """Each with its row's position. None is a break."""
        if (starts := self._segment.starts(batch)) is not None:
            must_be_node = self._any_node and self._may_be_empty
            for at, start in enumerate(starts):
                yield at, start if not must_be_node or data.mentions(start) else None
            return
        for at in range(batch.size):
            every: Iterable[Term | None] = data.nodes() if self._may_be_empty else links.starts()
            for start in every:
                yield at, start

    def _searched(self, data: LocalData, links: Links, batch: Batch) -> Batches:
        found: list[tuple[int, Term, Term, Reached]] = []
        size, effort = next(sizes := batches.sizes()), 0
        for at, start in self._starts(data, links, batch):
            effort += 1 if start else _LOOKUPS_BETWEEN_BREAKS
            queue: list[Reached] = [(start, None)] if start else []
            seen = {start} if self._may_be_empty else set()
            if start and self._may_be_empty:
                found.append((at, start, start, queue[0]))
            for before in queue:
                assert start is not None
                if (table := links.table) is not None:
                    ends: Iterable[Term] = table.get(before[0], ())
                else:
                    yield from links.expect(1)
                    ends = links.of(before[0])
                    effort += _LINKS_BETWEEN_BREAKS // _LOOKUPS_BETWEEN_BREAKS
                for end in ends:
                    self.context.links_read += 1
                    effort += 1
                    if end not in seen:
                        seen.add(end)
                        queue.append(reached := (end, before))
                        found.append((at, start, end, reached))
                    if len(found) >= size:
                        yield self._batch_of(batch, links, found)
                        found, size = [], next(sizes)
                    elif effort > _LINKS_BETWEEN_BREAKS:
                        yield (effort := 0) or None
                if effort > _LINKS_BETWEEN_BREAKS:
                    yield (effort := 0) or None
            if len(found) >= size:
                yield self._batch_of(batch, links, found)
                found, size = [], next(sizes)
            elif effort > _LINKS_BETWEEN_BREAKS:
                yield (effort := 0) or None
        if found:
            yield self._batch_of(batch, links, found)

    def _batch_of(
        self, batch: Batch, links: Links, found: list[tuple[int, Term, Term, Reached]]
    ) -> Batch:
        positions, starts, ends, notes = zip(*found, strict=True)
        way = partial(_way, links)
        return self._segment.matched(batch.picked(positions), ends, way, notes, starts)


def _way(links: Links, start: Term, reached: Reached) -> Onward:
    way, (term, before) = Onward(0), reached
    while before is not None:
        way = Onward(way.length + 1, links.step(before[0], term), way)
        term, before = before
    return way
