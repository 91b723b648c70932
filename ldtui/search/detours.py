"""DIVERSE between two ends: which nodes to read, for paths that keep off the earlier ones."""

from collections.abc import Generator, Iterator
from math import inf

from ldtui.search.astar import Node, Step
from ldtui.search.moves import Move, MoveGraph, Place
from ldtui.search.path_search import Explorer
from ldtui.search.ranking import Found
from ldtui.search.selecting import Selecting

EFFORT, LEAST_EFFORT = 1.5, 40
"""Each further path may take this many times the nodes that the first one took, or this many."""


class Detours:
    """Each end reads on from the nodes that it reaches past the fewest nodes of earlier paths."""

    def __init__(self, graph: MoveGraph, selecting: Selecting, explorers: list[Explorer]) -> None:
        self._graph, self._selecting, self._explorers = graph, selecting, explorers
        self._first = self._expanded()
        self._clear: list[set[Place]] = [set(), set()]
        """The places that each end reaches past that few."""
        self.wanted: list[Node] = []
        self.has_news = False

    def is_spent(self, k: float) -> bool:
        return self._expanded() - self._first >= (k - 1) * max(EFFORT * self._first, LEAST_EFFORT)

    def moved(self, side: int, parent: Node, step: Step | None, place: Place) -> None:
        is_clear = not step or place[0] not in self._selecting.inner_nodes(self._graph.target or "")
        if is_clear and (parent.term, parent.state.number) in self._clear[side]:
            self._clear[side].add(place)
            self.has_news |= place in self._clear[not side]

    def round(self, bound: float, k: float) -> Iterator[Found | None]:
        """Gives the paths that reading on could not better. Nothing is `wanted` after the last."""
        selecting, given = self._selecting, -1
        self.has_news = False
        yield from self._graph.update()
        while selecting.given > given and not selecting.done:
            given = selecting.given
            ahead, behind = (yield from self._frontier(0)), (yield from self._frontier(1))
            may_share = inf if self.is_spent(k) else ahead[0] + behind[0]
            self.wanted = min(ahead[1], behind[1], key=len) if may_share < inf else []
            yield from selecting.round(bound, may_share)

    def _frontier(self, side: int) -> Generator[None, None, tuple[float, list[Node]]]:
        """The fewest nodes that a path through an unread one shares, and the nearest such."""
        graph, target = self._graph, self._graph.target or ""
        avoid = self._selecting.inner_nodes(target)

        def shared(move: Move) -> int:
            return bool(move.step) and (move.origin if side else move.place)[0] in avoid

        keys = yield from graph.distances(shared, target if side else None)
        unread = [
            (keys[place], node)
            for node in self._explorers[side].unfinished()
            if (place := (graph.name(node.term), node.state.number)) in keys
        ]
        least = min((key for key, _ in unread), default=(inf, inf))
        self._clear[side] = {place for place, key in keys.items() if key[0] <= least[0]}
        return float(least[0]), [node for key, node in unread if key == least]

    def _expanded(self) -> int:
        return sum(each.expanded_by_state.total() for each in self._explorers)
