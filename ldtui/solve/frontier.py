"""The open nodes of all a walk's searches, in one list, so that a batch can span them."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Protocol

from ldtui.query.automaton import State, compile_path
from ldtui.query.syntax import Sequence
from ldtui.rdf.terms import Term
from ldtui.schedule.lanes import ByLane
from ldtui.schedule.settings import Settings
from ldtui.schedule.source import Description, Source
from ldtui.schedule.window import Window
from ldtui.search.astar import CLOSED, OPEN, AStar, Node, Rank
from ldtui.solve.flow import Flow
from ldtui.support.request_log import Failure

# A search's next level goes before the starts of those that began this much later. So rows in
# progress are finished first, and yet one endless search does not starve the rest.
_SEARCHES_PER_LEVEL = 8


class SharedSearch(AStar):
    """A search that rows wait for."""


_NO_SEARCH = SharedSearch(compile_path(Sequence(())))
IDLE = _NO_SEARCH.automaton.states[0]
"""A state that needs nothing."""


def is_walks(node: Node) -> bool:
    """Whether it was made by some frontier, and not by the search of a one-path query."""
    return isinstance(node.search, SharedSearch)


class Errand(Protocol):
    """What nodes are read for."""

    serial: int
    shelved: list[Node]
    """Its nodes that came up while no row was waiting for it."""

    @property
    def step_number(self) -> int: ...

    def is_wanted(self) -> bool: ...

    def has_enough(self, node: Node, rows: float) -> bool:
        """Whether what is under way will give that many rows without this node."""

    def expand(self, node: Node, description: Description) -> Iterator[None]: ...


class Frontier:
    def __init__(self, flow: Flow, source: Source, settings: Settings) -> None:
        self.source, self.settings = source, settings
        self.serials = count()
        self.lanes = ByLane(source, self.new_order)
        self.long_hauls = ByLane(source, self.new_order)
        """For searches that are long, and only test rows. They take turns with all the others."""
        self.services: list[ByLane] = []
        self._turns = self.lanes, self.long_hauls
        self.flow = flow
        self._errands: dict[AStar | Node, Errand] = {}
        self._failures: deque[Failure] = deque()
        self._failed: set[Failure] = set()
        self._reports: set[Node] = set()
        self._met_failure = self._read_something = False

    @property
    def reporting(self) -> bool:
        return bool(self._failures or self._reports)

    @property
    def could_read_nothing(self) -> bool:
        return self._met_failure and not self._read_something

    def new_order(self) -> _LaterStepsFirst:
        return _LaterStepsFirst(self._errand_of, self._rank)

    def new_node(self, errand: Errand, term: Term, state: State, kind: type[Node] = Node) -> Node:
        """Makes a node that belongs to no search. It has yet to be put on an open list."""
        node = kind(_NO_SEARCH, term, state, 0, None, None)
        self._errands[node] = errand
        return node

    def settle(self, node: Node, description: Description) -> bool:
        """Closes such a node and returns True, or opens it again if there is more to read."""
        if description.whole:
            node.status = CLOSED
            self.forget(node)
        else:
            node.status = OPEN
            self.lanes.add(node)
        return description.whole

    def adopt(self, search: AStar, errand: Errand) -> None:
        self._errands[search] = errand

    def forget(self, finished: AStar | Node) -> None:
        self._errands.pop(finished, None)

    def fail(self, failure: Failure) -> None:
        """Reports a failure that no description holds."""
        if failure not in self._failed:
            self._failed.add(failure)
            self._failures.append(failure)

    def owns(self, node: Node) -> bool:
        return node in self._errands or node.search in self._errands

    def take(self, window: Window, rows_needed: Callable[[int], float]) -> bool:
        """`rows_needed` says how many more rows are wanted of the step with a number."""
        if self._failures:
            node = Node(_NO_SEARCH, '""', IDLE, 0, None, None)
            self._reports.add(node)
            window.faults[node] = self._failures.popleft()
            window.skip(node)
            return True

        def can_wait(node: Node) -> bool:
            errand = self._errand_of(node)
            # The rows that wait for a long test are no promise of answers.
            rows = inf if self.long_hauls.peek() else rows_needed(errand.step_number)
            return errand.has_enough(node, rows)

        soonest = inf
        for lanes in (*self.services, *self._turns):
            fetches = len(window.fetches)
            if lanes.take(window, can_wait):
                if len(window.fetches) > fetches and lanes is self._turns[0]:
                    self._turns = self._turns[::-1]
                return True
            soonest = min(soonest, window.next_chance)
        window.next_chance = soonest
        return False

    def expand(self, node: Node, description: Description) -> Iterator[None]:
        if not self.owns(node):
            node.status = CLOSED
            self._reports.discard(node)
            return
        if description.unreadable:
            self._met_failure = True
        elif description.whole or description.documents:
            self._read_something = True
        if description.spelling:
            self.flow.learn(node.term, description.spelling)
        yield from self._errand_of(node).expand(node, description)

    def _errand_of(self, node: Node) -> Errand:
        return self._errands[node if node.search is _NO_SEARCH else node.search]

    def _rank(self, node: Node) -> Rank:
        errand, algorithm = self._errand_of(node), self.settings.algorithm
        if algorithm == "dfs":
            return -errand.step_number, errand.serial, 0, -node.serial
        level = node.g if algorithm == "bfs" or node.search is _NO_SEARCH else node.f
        turn = errand.serial + _SEARCHES_PER_LEVEL * level
        return -errand.step_number, turn, -node.g, node.serial


class _LaterStepsFirst:
    def __init__(self, errand_of: Callable[[Node], Errand], rank: Callable[[Node], Rank]) -> None:
        self._errand_of, self._rank = errand_of, rank
        self._heap: list[tuple[Rank, int, Node, Errand]] = []
        self._entries = count()

    def add(self, node: Node) -> None:
        heappush(self._heap, (self._rank(node), next(self._entries), node, self._errand_of(node)))

    def peek(self) -> Node | None:
        while self._heap:
            _, _, node, errand = self._heap[0]
            if node.status == OPEN:
                if errand.is_wanted():
                    return node
                errand.shelved.append(node)
            heappop(self._heap)
        return None

    def drop(self) -> None:
        heappop(self._heap)

    def rank(self, node: Node) -> Rank:
        return self._rank(node)
