"""`p+`, `p*` and `(p|^q)+` for each row of a batch, or from every node, breadth first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ldtui.execute import batch as batches
from ldtui.execute.batch import Batch
from ldtui.execute.batches.ends import BatchedSegment, Ends
from ldtui.execute.batches.links import Links, LinkTables
from ldtui.execute.operators import paths
from ldtui.execute.pipeline import Batches, Pipeline, Scope
from ldtui.execute.provenance import Onward
from ldtui.plan import operators as op
from ldtui.query.automaton import Automaton
from ldtui.rdf.terms import Term
from ldtui.sources.local.data import LocalData

_LINKS_BETWEEN_BREAKS = 2048
_LINKS_FOR_A_LOOKUP = 32

Reached = tuple[Term, "Reached | None", Links]
"""A term, the one before it on a shortest path, and what links them. The start has none before."""


def _repeated(automaton: Automaton) -> list[tuple[Term, bool]]:
    """The predicates and directions, if the path is any number of steps along any of them."""
    states, choices = automaton.states, set()
    for state in states:
        links = [link for link, to in state.links if states[to].final]
        if len(links) < len(state.moves) or any(link.negated or link.any_subject for link in links):
            return []
        choices.add(frozenset((p, link.inverse) for link in links for p in link.predicates))
    return sorted(choices.pop()) if len(choices) == 1 else []


class Closure(BatchedSegment, paths.Closure):
    def __init__(self, pipeline: Pipeline, planned: op.Closure, tables: LinkTables) -> None:
        super().__init__(pipeline, planned)
        self._tables, self._segment = tables, Ends(planned.segment)
        self._plain = _repeated(automaton := planned.automaton)
        self._may_be_empty = any(automaton.states[each].final for each in automaton.starts)

    def take_batch(self, batch: Batch, scope: Scope) -> bool:
        data, segment = scope.data, self._segment
        if not self._plain or not isinstance(data, LocalData) or not segment.suit(batch):
            return False
        if segment.targets(batch) is not None:
            return False  # A search from both ends serves those better.
        ways = [self._tables.of(data, *each) for each in self._plain]
        self.give_later(self._searched(data, ways, batch), scope)
        return True

    def _starts(
        self, data: LocalData, ways: list[Links], batch: Batch
    ) -> Iterator[tuple[int, Term | None]]:
        """Each with its row's position. None is a break."""
        if (starts := self._segment.starts(batch)) is not None:
            must_be_node = self._any_node and self._may_be_empty
            for at, start in enumerate(starts):
                yield at, start if not must_be_node or data.mentions(start) else None
            return
        for at in range(batch.size):
            every: Iterable[Term | None] = data.nodes() if self._may_be_empty else _near_ends(ways)
            for start in every:
                yield at, start

    def _searched(self, data: LocalData, ways: list[Links], batch: Batch) -> Batches:
        found: list[tuple[int, Term, Term, Reached]] = []
        size = next(sizes := batches.sizes())
        may_be_empty, read, due = self._may_be_empty, 0, _LINKS_BETWEEN_BREAKS

        def take_break() -> Batch | None:
            nonlocal found, size, read, due
            self.context.links_read += read
            read, due = 0, _LINKS_BETWEEN_BREAKS
            if not found:
                return None
            given, found, size = found, [], next(sizes)
            return self._batch_of(batch, given)

        for at, start in self._starts(data, ways, batch):
            if start is None:
                yield None
                continue
            queue: list[Reached] = [(start, None, ways[0])]
            seen = {start} if may_be_empty else set()
            if may_be_empty:
                found.append((at, start, start, queue[0]))
            for before in queue:
                for links in ways:
                    if (table := links.table) is not None:
                        ends: Iterable[Term] = table.get(before[0], ())
                    else:
                        yield from links.expect(1)
                        ends = links.of(before[0])
                        due -= _LINKS_FOR_A_LOOKUP
                    for end in ends:
                        if end not in seen:
                            seen.add(end)
                            queue.append(reached := (end, before, links))
                            found.append((at, start, end, reached))
                        if (read := read + 1) >= size or read > due:
                            yield take_break()
                if (due := due - 1) < read:
                    yield take_break()
        yield take_break()

    def _batch_of(self, batch: Batch, found: list[tuple[int, Term, Term, Reached]]) -> Batch:
        positions, starts, ends, notes = zip(*found, strict=True)
        return self._segment.matched(batch.picked(positions), ends, _way, notes, starts)


def _near_ends(ways: list[Links]) -> Iterator[Term | None]:
    seen: set[Term] = set()
    for links in ways:
        for starts, _ in links.scan(batches.sizes()):
            new = [start for start in dict.fromkeys(starts) if start not in seen]
            seen.update(new)
            yield from new or [None]


def _way(start: Term, reached: Reached) -> Onward:
    way, (term, before, links) = Onward(0), reached
    while before is not None:
        way = Onward(way.length + 1, links.step(before[0], term), way)
        term, before, links = before
    return way
