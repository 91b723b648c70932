"""An open list with a queue for each lane, so that a busy server can be passed over."""

from collections.abc import Callable
from math import inf

from ldtui.search.astar import OPEN, TAKEN, Node, Order, Rank
from ldtui.search.schedule.window import Fetch, Window
from ldtui.search.source import Lane, Source


class ByLane:
    def __init__(self, source: Source, new_order: Callable[[], Order]) -> None:
        self._source = source
        self._new_order = new_order
        self._queues: dict[Lane | None, Order] = {}

    def add(self, node: Node) -> None:
        lane = self._source.lane(node.term, node.state.needs)
        if lane not in self._queues:
            self._queues[lane] = self._new_order()
        self._queues[lane].add(node)

    def peek(self) -> Node | None:
        return next((node for _, node in self._heads()), None)

    def drop(self) -> None:
        self._queues[self._heads()[0][0]].drop()

    def rank(self, node: Node) -> Rank:
        return self._new_order().rank(node)

    def take(self, window: Window, enough: float) -> bool:
        """Takes the best node that can go now. One with an f of `enough` can wait for the rest."""
        window.next_chance = inf
        heads = self._heads()
        if len(heads) > 1 and window.slow_lanes and window.settings.parallel > 1:
            heads.sort(key=lambda head: head[0] in window.slow_lanes)
        for lane, node in heads:
            if node.f >= enough and (window.fetches or window.next_chance < inf):
                continue
            if lane is None:
                window.skip(node)
                return True
            if self._take_without_request(lane, node, window):
                return True
            if window.free_slots <= 0 or window.out_of_requests:
                return False
            if delay := lane.delay():
                window.next_chance = min(window.next_chance, delay)
            elif window.admits(lane, [rival for rival, _ in heads]):
                self._fetch_batch(lane, node, window, enough)
                return True
        return False

    def _heads(self) -> list[tuple[Lane | None, Node]]:
        """Each lane's next node, the best first."""
        queues = self._queues
        heads = [(lane, node) for lane, queue in queues.items() if (node := queue.peek())]
        if len(heads) > 1:
            heads.sort(key=lambda head: queues[head[0]].rank(head[1]))
            if len(queues) > 2 * len(heads):
                self._queues = {lane: queues[lane] for lane, _ in heads}
        return heads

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

    def _fetch_batch(self, lane: Lane, first: Node, window: Window, enough: float) -> None:
        fetch, size = Fetch(window, lane), lane.batch_size(window.turns[lane])
        fetch.want(first)
        while len(fetch.wants) < size and (node := self._queues[lane].peek()) and node.f < enough:
            if not self._take_without_request(lane, node, window):
                fetch.want(node)
        window.start(fetch)
