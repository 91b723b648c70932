"""Where a segment of a path leads in local data. Each is worked out only as far as it is read."""

from collections.abc import Iterable, Iterator
from copy import copy
from math import inf
from typing import Any

from ldtui.execute.context import Context
from ldtui.execute.datasets import Dataset
from ldtui.execute.ends import End
from ldtui.query.algebra import Link
from ldtui.query.automaton import Automaton
from ldtui.rdf.terms import Term
from ldtui.search.astar import AStar, Step

_MISSES_BETWEEN_BREAKS = 64
_END: Any = object()


class Replay:
    """Lets many rows read one search, each from its beginning."""

    __slots__ = ("_by_term", "_ends", "_rest")

    def __init__(self, ends: Iterator[End | None]) -> None:
        self._rest = ends
        self._ends: list[End] = []
        self._by_term: dict[Term, End] = {}

    def every(self) -> Iterator[End | None]:
        position = 0
        while position < len(self._ends) or self._go_on():
            if position < len(self._ends):
                yield self._ends[position]
                position += 1
            else:
                yield None

    def only(self, target: Term) -> Iterator[End | None]:
        while target not in self._by_term:
            if not self._go_on():
                return
            if target not in self._by_term:
                yield None
        yield self._by_term[target]

    def _go_on(self) -> bool:
        """False if the search is over."""
        end = next(self._rest, _END)
        if end is not None and end is not _END:
            self._ends.append(end)
            self._by_term[end[1]] = end
        return end is not _END


def neighbours(
    context: Context, data: Dataset, links: Iterable[Link], start: Term | None, target: Term | None
) -> Iterator[End | None]:
    for link in links:
        inverse = link.inverse
        subject, value = (target, start) if inverse else (start, target)
        for wanted in (None,) if link.negated else sorted(link.predicates):
            for (near, predicate, far), document in data.match(subject, wanted, value):
                context.links_read += 1
                if inverse:
                    near, far = far, near
                if not link.negated or predicate not in link.predicates:
                    yield near, far, Step(predicate, inverse, far, document)
                elif not context.links_read % _MISSES_BETWEEN_BREAKS:
                    yield None


def reach(
    context: Context, data: Dataset, automaton: Automaton, start: Term
) -> Iterator[End | None]:
    search = AStar(automaton, tests=context.tests)
    search.start([start])
    counted = 0
    while True:
        bound = search.bound()
        while end := search.next_proved(bound):
            yield start, end.term, end
        if bound == inf or (node := search.take_best()) is None:
            return
        yield from search.expand(node, data.recall(node.term, node.state.needs), [])
        context.links_read += search.links_read - counted
        counted = search.links_read
        yield None


def starts(context: Context, data: Dataset, automaton: Automaton) -> Iterator[Term | None]:
    """The terms that the path may lead anywhere from."""
    first = automaton.states[automaton.starts[0]]
    if first.final or automaton.one_way or len(first.links) < len(first.moves):
        yield from data.nodes()
        return
    seen: set[Term] = set()
    for end in neighbours(copy(context), data, (link for link, _ in first.links), None, None):
        if end is None or end[0] in seen:
            yield None
        else:
            seen.add(end[0])
            yield end[0]
