"""Which end of a search from two ends reads next, and at what depth."""

from collections.abc import Callable
from math import inf

from ldtui.schedule.tasks import OPEN, Order
from ldtui.search.astar import AStar, LowestFirst, Node
from ldtui.search.orders.meeting import ByDepth, LeastPenalty, Mentions
from ldtui.search.orders.textbook import lowest_g

OpenList = Callable[[Callable[[], Order[Node]]], Order[Node]]

# A level this narrow is worth finishing in any case.
_NARROW = 5
# Where there are no hubs, looking for a first path gains nothing, so its cost is bounded.
MOST_FOR_A_FIRST_PATH = 256


class LevelByLevel:
    """The end with the narrower level goes on. It suits sources that give many nodes at once."""

    def __init__(self, forward: AStar, backward: AStar, open_list: OpenList) -> None:
        self._searches = forward, backward
        for search in self._searches:
            search.open = open_list(lambda: LowestFirst(lowest_g))

    def next_list(self, bound: float, *, hurry: bool) -> Order[Node] | None:
        """No path is shorter than `bound` unless the ends have met on it."""
        return self.lowest(min(self._searches, key=_width))

    def lowest(self, search: AStar) -> Order[Node] | None:
        return search.open

    def every_list(self) -> list[Order[Node]]:
        return [search.open for search in self._searches]

    def requested(self) -> None:
        """The list that `next_list` gave has cost a request."""


class TowardsHubs(LevelByLevel):
    """For a source that takes a request for each node.

    Every other request goes one level deeper, if a meeting there would be proved at once. In a
    `hurry`, the ends take turns to read their most promising nodes, at any depth.
    """

    def __init__(
        self, forward: AStar, backward: AStar, open_list: OpenList, mentions: Mentions
    ) -> None:
        self._searches = forward, backward
        self._lists = {
            search: ByDepth(mentions, lambda: open_list(lambda: LeastPenalty(mentions)))
            for search in self._searches
        }
        for search, by_depth in self._lists.items():
            refile(search, by_depth)
        self._requests = 0

    def next_list(self, bound: float, *, hurry: bool) -> Order[Node] | None:
        narrower, turn = min(self._searches, key=_width), self._requests % 2
        levels = sum(search.unfinished_g.least() for search in self._searches)
        chosen = None
        if hurry and _width(narrower) > _NARROW and self._requests < MOST_FOR_A_FIRST_PATH:
            chosen = self._lists[self._searches[turn]].most_promising()
        elif turn and levels + 1 < bound:
            deeper = narrower.unfinished_g.least() + 1
            chosen = self._lists[narrower].lowest(deeper, deeper)
        return chosen or self.lowest(narrower)

    def lowest(self, search: AStar) -> Order[Node] | None:
        return self._lists[search].lowest()

    def every_list(self) -> list[Order[Node]]:
        return [nodes for by_depth in self._lists.values() for _, nodes in by_depth.heads()]

    def requested(self) -> None:
        self._requests += 1


def refile(search: AStar, order: Order[Node]) -> None:
    """Gives the search a new open list."""
    search.open = order
    nodes = (each for seen in search.seen for each in seen.values() if each.status == OPEN)
    for node in sorted(nodes, key=lambda each: each.serial):
        order.add(node)


def _width(search: AStar) -> float:
    return search.unfinished_g.get(search.unfinished_g.least(), inf)
