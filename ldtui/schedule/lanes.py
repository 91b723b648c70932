"""An open list with a queue for each lane, so that a busy server can be passed over."""

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import TypeAlias

from ldtui.schedule.source import Lane, Source
from ldtui.schedule.window import Fetch, Window
from ldtui.search.astar import OPEN, TAKEN, Node, Order, Rank

CanWait: TypeAlias = Callable[[Node], bool]
_Head: TypeAlias = tuple[Lane | None, Node]
_Entry: TypeAlias = tuple[Rank, int, Lane | None]

_LANES_KEPT = 8
_serials = count()


class ByLane:
    def __init__(self, source: Source, new_order: Callable[[], Order]) -> None:
        self._source = source
        self._new_order = new_order
        self._queues: dict[Lane | None, Order] = {}
        self._best_first: list[_Entry] = []
        self._entries: dict[Lane | None, _Entry] = {}
        self._changed: dict[Lane | None, None] = {}
        """The lanes whose entries have to be made anew."""

    def add(self, node: Node) -> None:
        lane = self._source.lane(node.term, node.state.needs)
        if lane not in self._queues:
            self._queues[lane] = self._new_order()
        self._queues[lane].add(node)
        self._changed[lane] = None

    def peek(self) -> Node | None:
        return next((node for _, node in self._heads()), None)

    def drop(self) -> None:
        self._queues[next(self._heads())[0]].drop()

    def rank(self, node: Node) -> Rank:
        return self._new_order().rank(node)

    def take(self, window: Window, can_wait: CanWait) -> bool:
        """Takes the best node that can go now. One that `can_wait` goes only alone."""
        window.next_chance = inf
        for lane, node in self._candidates(window, can_wait):
            if lane is None:
                window.skip(node)
                return True
            if self._take_without_request(lane, node, window):
                return True
            if window.free_slots <= 0 or window.out_of_requests:
                return False
            if delay := lane.delay():
                window.next_chance = min(window.next_chance, delay)
            elif window.admits(lane, (each for each, q in self._queues.items() if q.peek())):
                self._fetch_batch(lane, node, window, can_wait)
                return True
        return False

    def _candidates(self, window: Window, can_wait: CanWait) -> Iterator[_Head]:
        if window.from_memory:
            if None in self._queues and (node := self._queues[None].peek()):
                yield None, node
            return
        slow: list[_Head] = []
        for lane, node in self._heads():
            if (window.fetches or window.next_chance < inf or slow) and can_wait(node):
                break
            if lane in window.slow_lanes and window.settings.parallel > 1:
                slow.append((lane, node))
            else:
                yield lane, node
        yield from slow

    def _heads(self) -> Iterator[_Head]:
        """Each lane's next node, the best first. It looks at no more lanes than are asked for."""
        queues, heap = self._queues, self._best_first
        if len(queues) == 1:
            [(lane, queue)] = queues.items()
            if node := queue.peek():
                yield lane, node
            return
        while self._changed:
            self._enter(self._changed.popitem()[0])
        while heap:
            rank, _, lane = entry = heappop(heap)
            if self._entries.get(lane) is entry:
                node = queues[lane].peek()
                if node is not None and queues[lane].rank(node) <= rank:
                    self._changed[lane] = None
                    yield lane, node
                else:
                    self._enter(lane)

    def _enter(self, lane: Lane | None) -> None:
        if node := self._queues[lane].peek():
            entry = self._entries[lane] = self._queues[lane].rank(node), next(_serials), lane
            heappush(self._best_first, entry)
        else:
            self._entries.pop(lane, None)
            # What an order has learnt is worth keeping, unless the lanes are many.
            if len(self._queues) > _LANES_KEPT:
                del self._queues[lane]

    def _take_without_request(self, lane: Lane, node: Node, window: Window) -> bool:
        source, term, needs = self._source, node.term, node.state.needs
        if source.recall(term, needs).whole:
            window.skip(node)
        elif source.lane(term, needs) is not lane:
            # It will be filed anew. Its entry here has to go, or it would come up for ever.
            self._queues[lane].drop()
            window.skip(node)
        elif fetch := window.fetch_for(lane, term):
            node.status = TAKEN
            fetch.nodes.append(node)
        return node.status != OPEN

    def _fetch_batch(self, lane: Lane, first: Node, window: Window, can_wait: CanWait) -> None:
        fetch, size = Fetch(window, lane), lane.batch_size(window.turns[lane])
        fetch.want(first)
        queue = self._queues[lane]
        while len(fetch.wants) < size and (node := queue.peek()) and not can_wait(node):
            if not self._take_without_request(lane, node, window):
                fetch.want(node)
        window.start(fetch)
