"""The open tasks of all a plan's searches, in one list, so that a batch can span them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Any, Protocol

from ldtui.execute.context import Context
from ldtui.query.needs import Needs
from ldtui.rdf.terms import Term
from ldtui.schedule.lanes import ByLane
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import OPEN, Rank, Read, Task
from ldtui.schedule.window import Window
from ldtui.search.astar import AStar, Node
from ldtui.search.path_search import Explorer

# A search's next level goes before the starts of those that began this much later. So rows in
# progress are finished first, and yet one endless search does not starve the rest.
_SEARCHES_PER_LEVEL = 8


class Owner(Protocol):
    """What tasks are run for."""

    frontier: Frontier
    serial: int
    set_aside: list[Task]
    """Its tasks that came up while no row was waiting for it."""

    @property
    def operator_number(self) -> int: ...

    def is_wanted(self) -> bool: ...

    def has_enough(self, task: Any, rows: float) -> bool:
        """Whether what is under way will give that many rows without this task."""

    def process(self, task: Any, description: Description) -> Iterator[None]: ...


class OwnedSearch(AStar):
    owner: Owner


class OwnedRead(Read):
    __slots__ = ("owner",)

    def __init__(self, owner: Owner, term: Term, needs: Needs) -> None:
        super().__init__(term, needs)
        self.owner = owner


class Calls(Protocol):
    """Requests that are not for a description."""

    def take(self, window: Window, rows_needed: Callable[[int], float]) -> bool: ...


def is_owned(task: Task) -> bool:
    """Whether an operator made it, and not the search of a query that is one path."""
    return isinstance(
        task.search if isinstance(task, Node) else task, OwnedSearch | OwnedRead | Explorer
    )


def _owner_of(task: Any) -> Owner:
    owner: Owner = getattr(task, "search", task).owner
    return owner


class Frontier:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.serials = count()
        self.lanes = ByLane(context.source, self._new_order)
        self.long_tests = ByLane(context.source, self._new_order)
        """For searches that are long, and only test rows. They take turns with all the others."""
        self.calls: list[Calls] = []
        self._turns = self.lanes, self.long_tests
        self._met_failure = self._read_something = False

    @property
    def could_read_nothing(self) -> bool:
        return self._met_failure and not self._read_something

    def settle(self, read: Task, description: Description) -> bool:
        """Closes a read and returns True, or opens it again if there is more to read."""
        if description.whole:
            read.close()
        else:
            read.reopen()
            self.lanes.add(read)
        return description.whole

    def restore(self, owner: Owner) -> None:
        """Puts the tasks that were set aside back on the open list."""
        tasks, owner.set_aside = owner.set_aside, []
        for task in tasks:
            if task.status == OPEN:
                self.lanes.add(task)

    def take(self, window: Window, rows_needed: Callable[[int], float]) -> bool:
        """`rows_needed` says how many more rows are wanted of the operator with a number."""

        def needed(number: int) -> float:
            # The rows that wait for a long test are no promise of answers.
            return inf if self.long_tests.peek() else rows_needed(number)

        def can_wait(task: Task) -> bool:
            owner = _owner_of(task)
            return owner.has_enough(task, needed(owner.operator_number))

        window.next_chance = inf
        if any(calls.take(window, needed) for calls in self.calls):
            return True
        soonest = window.next_chance
        for lanes in self._turns:
            fetches = len(window.fetches)
            if lanes.take(window, can_wait):
                if len(window.fetches) > fetches and lanes is self._turns[0]:
                    self._turns = self._turns[::-1]
                return True
            soonest = min(soonest, window.next_chance)
        window.next_chance = soonest
        return False

    def process(self, task: Task, description: Description) -> Iterator[None]:
        owner = _owner_of(task)
        if owner.frontier is not self:  # It was in flight when a retry began afresh.
            task.close()
            return
        if description.unreadable:
            self._met_failure = True
        elif description.whole or description.documents:
            self._read_something = True
        if description.spelling:
            self.context.aliases.learn(task.term, description.spelling)
        yield from owner.process(task, description)

    def _new_order(self) -> _LaterOperatorsFirst:
        return _LaterOperatorsFirst(self.context.settings.algorithm)


class _LaterOperatorsFirst:
    def __init__(self, algorithm: str) -> None:
        self._algorithm = algorithm
        self._heap: list[tuple[Rank, int, Task, Owner]] = []
        self._entries = count()

    def add(self, task: Task) -> None:
        heappush(self._heap, (self.rank(task), next(self._entries), task, _owner_of(task)))

    def peek(self) -> Any:
        while self._heap:
            _, _, task, owner = self._heap[0]
            if task.status == OPEN:
                if owner.is_wanted():
                    return task
                owner.set_aside.append(task)
            heappop(self._heap)
        return None

    def drop(self) -> None:
        heappop(self._heap)

    def rank(self, task: Task) -> Rank:
        owner, g = _owner_of(task), task.g if isinstance(task, Node) else 0
        if self._algorithm == "dfs":
            return -owner.operator_number, owner.serial, 0, -task.serial
        if self._algorithm == "greedy":
            # Whatever is nearest to giving a row, however far its search has gone.
            return -owner.operator_number, task.f - g, owner.serial, task.serial
        level = g if self._algorithm == "bfs" else task.f
        return -owner.operator_number, owner.serial + _SEARCHES_PER_LEVEL * level, -g, task.serial
