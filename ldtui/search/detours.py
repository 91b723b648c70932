"""DIVERSE between two ends: which nodes to read, for paths that keep off the earlier ones."""

from collections.abc import Generator, Iterator
from heapq import nsmallest
from math import inf

from ldtui.schedule.tasks import CLOSED
from ldtui.search.astar import Node, Step
from ldtui.search.moves import Move, MoveGraph, Place
from ldtui.search.orders.meeting import Mentions
from ldtui.search.path_search import Explorer
from ldtui.search.ranking import Found
from ldtui.search.selecting import Selecting

EFFORT, LEAST_EFFORT = 3, 300
"""Each further path may take this many times the nodes that the first one took, or this many."""

_DEPTH_PENALTY = 0.3
_NARROW = 5


class Detours:
    """Each end reads on from the nodes that it reaches past the fewest nodes of earlier paths.

    Any meeting will do, so the ends take turns and make for hubs.
    """

    def __init__(
        self, graph: MoveGraph, selecting: Selecting, explorers: list[Explorer], mentions: Mentions
    ) -> None:
        self._graph, self._selecting, self._explorers = graph, selecting, explorers
        self._mentions = mentions
        self._first = self._expanded()
        self._clear: list[set[Place]] = [set(), set()]
        """The places that each end reaches past that few."""
        self._unread: list[list[Place]] = [[], []]
        self._turn = 0
        self.has_news = self.is_over = False

    def is_stuck(self) -> bool:
        """Whether an end has no clear node left to read."""
        return not all(any(True for _ in self._nodes(side)) for side in (0, 1))

    def next_nodes(self, at_once: int) -> list[Node]:
        sides = [list(self._nodes(side)) for side in (0, 1)]
        self._unread = [[(node.term, node.state.number) for node in nodes] for nodes in sides]
        self._turn += 1
        narrower = min(sides, key=len)
        nodes = narrower if len(narrower) <= _NARROW else sides[self._turn % 2]
        # Choosing looks at every node, so among very many it chooses more at once.
        return nsmallest(
            max(at_once, sum(map(len, sides)) // 500),
            nodes,
            key=lambda node: self._mentions.penalty(node) + _DEPTH_PENALTY * node.g,
        )

    def is_spent(self, k: float) -> bool:
        return self._expanded() - self._first >= (k - 1) * max(EFFORT * self._first, LEAST_EFFORT)

    def moved(self, side: int, parent: Node, step: Step | None, place: Place) -> None:
        is_clear = not step or place[0] not in self._selecting.inner_nodes(self._graph.target or "")
        clear = self._clear[side]
        if is_clear and (parent.term, parent.state.number) in clear and place not in clear:
            clear.add(place)
            self._unread[side].append(place)
            self.has_news |= place in self._clear[not side]

    def round(self, bound: float, k: float) -> Iterator[Found | None]:
        """Gives the paths that reading on could not better."""
        selecting, given = self._selecting, -1
        self.has_news = False
        yield from self._graph.update()
        while selecting.given > given and not selecting.done:
            given = selecting.given
            ahead, behind = (yield from self._frontier(0)), (yield from self._frontier(1))
            may_share = inf if self.is_spent(k) else ahead + behind
            self.is_over = may_share == inf
            yield from selecting.round(bound, may_share)

    def _frontier(self, side: int) -> Generator[None, None, float]:
        """The fewest nodes that a path through an unread one shares."""
        graph, target = self._graph, self._graph.target or ""
        avoid = self._selecting.inner_nodes(target)

        def shared(move: Move) -> int:
            return bool(move.step) and (move.origin if side else move.place)[0] in avoid

        keys = yield from graph.distances(shared, target if side else None)
        places = ((node.term, node.state.number) for node in self._explorers[side].unfinished())
        unread = [place for place in places if place in keys]
        least = min((keys[place][0] for place in unread), default=inf)
        self._clear[side] = {place for place, key in keys.items() if key[0] <= least}
        self._unread[side] = [place for place in unread if place in self._clear[side]]
        return float(least)

    def _nodes(self, side: int) -> Iterator[Node]:
        seen = self._explorers[side].seen
        nodes = (seen[number][term] for term, number in self._unread[side])
        return (node for node in nodes if node.status != CLOSED)

    def _expanded(self) -> int:
        return sum(each.expanded_by_state.total() for each in self._explorers)
