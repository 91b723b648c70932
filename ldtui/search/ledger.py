"""The answers: those reported, and those held back until no shorter path can turn up."""

from heapq import heappop, heappush
from math import inf

from ldtui.rdf.terms import Term
from ldtui.search.events import Found
from ldtui.search.node import Node
from ldtui.search.settings import Settings
from ldtui.search.walk import Tally


class Ledger:
    def __init__(self, target: Term | None, settings: Settings) -> None:
        self.reported: dict[Term, Found] = {}
        self.held: dict[Term, Node] = {}
        self.shortened = 0
        # To have every shortest path, the nodes that could tie must be finished too.
        self.margin = int(settings.all_paths)
        self._target = target
        self._ordered = settings.ordered
        self._queue: list[tuple[int, int, Node]] = []
        self._held_lengths = Tally()

    def __len__(self) -> int:
        return len(self.reported) + len(self.held)

    @property
    def shortest_held(self) -> float:
        return self._held_lengths.least()

    def offer(self, node: Node) -> None:
        term = node.term
        if self._target is not None and term != self._target:
            return
        if found := self.reported.get(term):
            # Only a retry or another document's claim can undercut a reported answer.
            if self._ordered and node.g < found.length:
                found.ends = [node]
                self.shortened += 1
            return
        if rival := self.held.get(term):
            if rival.g <= node.g or not self._ordered:
                return
            self._held_lengths.remove(rival.g)
        self.held[term] = node
        self._held_lengths.add(node.g)
        heappush(self._queue, (node.g if self._ordered else 0, node.serial, node))

    def release(self, bound: float) -> Node | None:
        """The next answer, given that nothing unfinished leads to one shorter than `bound`."""
        queue = self._queue
        while queue and queue[0][0] + self.margin <= bound:
            node = heappop(queue)[2]
            if self.held.get(node.term) is node:
                del self.held[node.term]
                self._held_lengths.remove(node.g)
                return node
        return None

    def bound_that_frees(self, wanted: float) -> float:
        """The bound at which `wanted` answers in all would be out; inf if too few are held."""
        missing = wanted - len(self.reported)
        if missing <= len(self.held):
            for length in sorted(self._held_lengths):
                missing -= self._held_lengths[length]
                if missing <= 0:
                    return length + self.margin
        return inf
