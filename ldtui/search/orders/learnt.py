"""A*'s order, with the ties in f settled by what the run has learnt."""

from heapq import heapify, heappop, heappush, heapreplace
from typing import TypeAlias

from ldtui.schedule.tasks import OPEN, Rank
from ldtui.search.astar import Node
from ldtui.search.orders.traits import Traits

_Heap: TypeAlias = list[tuple[float, int, Node]]

# Scoring a whole level again is costly, so the gaps between doing so grow by this factor.
_RESCORING_GAP = 1.15
_MOST_SECOND_THOUGHTS = 8

# Scores help only where there is a choice. So while the deepest level is small, a share of
# the requests goes to the level above it, if each of those adds many nodes to choose from.
_POOL_PER_REQUEST = 3
WIDENING_SHARE = 0.15
_LEAST_FAN_OUT = 5


class PromisingFirst:
    def __init__(self, traits: Traits) -> None:
        self._level = traits.level
        self._traits = traits
        self._heaps: dict[Rank, _Heap] = {}
        self._next_rescoring = 0.0
        self._chosen: Node | None = None
        self._chosen_to_widen = False
        self._taken = self._widenings = 0

    def add(self, node: Node) -> None:
        self._drop_choice()
        heap = self._heaps.setdefault(self._level(node), [])
        heappush(heap, (-self._traits.score(node), node.serial, node))

    def peek(self) -> Node | None:
        if self._chosen is None or self._chosen.status != OPEN:
            self._drop_choice()
            self._chosen = self._choose()
        return self._chosen

    def drop(self) -> None:
        assert self._chosen is not None
        heappop(self._heaps[self._level(self._chosen)])
        self._chosen = None

    def rank(self, node: Node) -> Rank:
        return *self._level(node), -self._traits.score(node), node.serial

    def _drop_choice(self) -> None:
        if self._chosen is not None and self._chosen.status != OPEN:
            self._taken += 1
            self._widenings += self._chosen_to_widen
        self._chosen = None

    def _choose(self) -> Node | None:
        levels = sorted(self._heaps)
        if self._traits.lessons >= self._next_rescoring:
            self._next_rescoring = self._traits.lessons * _RESCORING_GAP + 2
            for level in levels[:2]:
                self._rescore(self._heaps[level])
        for index, level in enumerate(levels):
            if deepest := self._best(level):
                wider = self._wider(level, levels[index + 1 :])
                self._chosen_to_widen = wider is not None
                return wider or deepest
        return None

    def _wider(self, level: Rank, later: list[Rank]) -> Node | None:
        if (
            later
            and later[0][0] == level[0]
            and len(self._heaps[level]) < _POOL_PER_REQUEST * self._taken
            and self._widenings <= WIDENING_SHARE * self._taken
        ):
            node = self._best(later[0])
            if node and self._traits.fan_out(node) >= _LEAST_FAN_OUT:
                return node
        return None

    def _best(self, level: Rank) -> Node | None:
        heap, second_thoughts = self._heaps[level], 0
        while heap:
            stored, serial, node = heap[0]
            if node.status != OPEN:
                heappop(heap)
                continue
            current = -self._traits.score(node)
            if current <= stored or second_thoughts == _MOST_SECOND_THOUGHTS:
                return node
            second_thoughts += 1
            heapreplace(heap, (current, serial, node))
        del self._heaps[level]
        return None

    def _rescore(self, heap: _Heap) -> None:
        score = self._traits.score
        heap[:] = [(-score(node), serial, node) for _, serial, node in heap if node.status == OPEN]
        heapify(heap)
