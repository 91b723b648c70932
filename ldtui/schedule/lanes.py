"""An open list with a queue for each lane, so that a busy server can be passed over."""

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Generic, TypeAlias

from ldtui.schedule.source import Lane, Source
from ldtui.schedule.tasks import OPEN, Order, Rank, T
from ldtui.schedule.window import Fetch, Window

_Entry: TypeAlias = tuple[Rank, int, Lane | None]

_LANES_KEPT = 8
_serials = count()


class ByLane(Generic[T]):
    def __init__(self, source: Source, new_order: Callable[[], Order[T]]) -> None:
        self._source = source
        self._new_order = new_order
        self._queues: dict[Lane | None, Order[T]] = {}
        self._best_first: list[_Entry] = []
        self._entries: dict[Lane | None, _Entry] = {}
        self._changed: dict[Lane | None, None] = {}
        """The lanes whose entries have to be made anew."""

    def add(self, task: T) -> None:
        lane = self._source.lane(task.term, task.needs)
        if lane not in self._queues:
            self._queues[lane] = self._new_order()
        self._queues[lane].add(task)
        self._changed[lane] = None

    def peek(self) -> T | None:
        return next((task for _, task in self._heads()), None)

    def drop(self) -> None:
        self._queues[next(self._heads())[0]].drop()

    def rank(self, task: T) -> Rank:
        return self._new_order().rank(task)

    def take(self, window: Window, can_wait: Callable[[T], bool]) -> bool:
        """Takes the best task that can go now. One that `can_wait` goes only alone."""
        window.next_chance = inf
        for lane, task in self._candidates(window, can_wait):
            if lane is None:
                window.skip(task)
                return True
            if self._take_without_request(lane, task, window):
                return True
            if window.free_slots <= 0 or window.out_of_requests:
                return False
            if delay := lane.delay():
                window.next_chance = min(window.next_chance, delay)
            elif window.admits(lane, (each for each, q in self._queues.items() if q.peek())):
                self._fetch_batch(lane, task, window, can_wait)
                return True
        return False

    def _candidates(
        self, window: Window, can_wait: Callable[[T], bool]
    ) -> Iterator[tuple[Lane | None, T]]:
        if window.from_memory:
            if None in self._queues and (task := self._queues[None].peek()):
                yield None, task
            return
        slow: list[tuple[Lane | None, T]] = []
        for lane, task in self._heads():
            if (window.fetches or window.next_chance < inf or slow) and can_wait(task):
                break
            if lane in window.slow_lanes and window.settings.parallel > 1:
                slow.append((lane, task))
            else:
                yield lane, task
        yield from slow

    def _heads(self) -> Iterator[tuple[Lane | None, T]]:
        """Each lane's next task, the best first. It looks at no more lanes than are asked for."""
        queues, heap = self._queues, self._best_first
        if len(queues) == 1:
            [(lane, queue)] = queues.items()
            if task := queue.peek():
                yield lane, task
            return
        while self._changed:
            self._enter(self._changed.popitem()[0])
        while heap:
            rank, _, lane = entry = heappop(heap)
            if self._entries.get(lane) is entry:
                task = queues[lane].peek()
                if task is not None and queues[lane].rank(task) <= rank:
                    self._changed[lane] = None
                    yield lane, task
                else:
                    self._enter(lane)

    def _enter(self, lane: Lane | None) -> None:
        if task := self._queues[lane].peek():
            entry = self._entries[lane] = self._queues[lane].rank(task), next(_serials), lane
            heappush(self._best_first, entry)
        else:
            self._entries.pop(lane, None)
            # What an order has learnt is worth keeping, unless the lanes are many.
            if len(self._queues) > _LANES_KEPT:
                del self._queues[lane]

    def _take_without_request(self, lane: Lane, task: T, window: Window) -> bool:
        source, term, needs = self._source, task.term, task.needs
        if source.recall(term, needs).whole:
            window.skip(task)
        elif source.lane(term, needs) is not lane:
            # It will be filed anew. Its entry here has to go, or it would come up for ever.
            self._queues[lane].drop()
            window.skip(task)
        elif fetch := window.fetch_for(lane, term):
            task.take()
            fetch.tasks.append(task)
        return task.status != OPEN

    def _fetch_batch(
        self, lane: Lane, first: T, window: Window, can_wait: Callable[[T], bool]
    ) -> None:
        fetch, size = Fetch(window, lane), lane.batch_size(window.turns[lane])
        fetch.want(first)
        queue = self._queues[lane]
        while len(fetch.wants) < size and (task := queue.peek()) and not can_wait(task):
            if not self._take_without_request(lane, task, window):
                fetch.want(task)
        window.start(fetch)
