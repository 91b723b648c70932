"""The nodes of a search, and the plainest order for them."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Generic, NamedTuple

from ldtui.query.automaton import State
from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.schedule.tasks import OPEN, Arrival, Rank, T, Task, next_serial


class Step(NamedTuple):
    predicate: Term
    inverse: bool
    node: Term
    document: Document


class PricedStep(Step):
    cost: float | Fraction


class Node(Task):
    """A term in a state, reached at the cost g. A cheaper way to the pair makes a new node."""

    __slots__ = ("g", "links_in", "other_parents", "parent", "search", "state", "step")

    def __init__(
        self,
        search: Any,
        term: Term,
        state: State,
        g: int,
        parent: Node | None,
        step: Step | None,
    ) -> None:
        """It has no `step` where it follows from its parent at no cost, by passing a test."""
        self.search = search
        """The AStar that it belongs to."""
        self.term, self.state = term, state
        self.g, self.parent, self.step = g, parent, step
        self.serial, self.status, self.links_in = next_serial(), OPEN, 1
        self.other_parents: list[tuple[Node, Step | None]] | None = None

    @property
    def needs(self) -> Needs:
        return self.state.needs

    @property
    def f(self) -> float:
        """g + h. No answer that expanding this node leads to is shorter."""
        return self.g + self.state.pathmax

    def arrival(self) -> Arrival | None:
        node = self
        while node.parent is not None:
            if (step := node.step) is not None:
                return Arrival(node.parent.term, step.predicate, step.document.url)
            node = node.parent
        return None


def lowest_f(node: Node) -> Rank:
    """Then the deepest; then one that has passed its test, since its description is in hand."""
    return node.g + node.state.pathmax, -node.g, bool(node.state.reading_tests)


class LowestFirst(Generic[T]):
    """The lowest level first, and first in, first out within it."""

    def __init__(self, level: Callable[[T], Rank]) -> None:
        self._level = level
        self._queues: dict[Rank, deque[T]] = {}

    def add(self, node: T) -> None:
        level = self._level(node)
        if level in self._queues:
            self._queues[level].append(node)
        else:
            self._queues[level] = deque([node])

    def peek(self) -> T | None:
        while self._queues:
            level = min(self._queues)
            queue = self._queues[level]
            while queue:
                if queue[0].status == OPEN:
                    return queue[0]
                queue.popleft()
            del self._queues[level]
        return None

    def drop(self) -> None:
        self._queues[min(self._queues)].popleft()

    def rank(self, node: T) -> Rank:
        return *self._level(node), node.serial
