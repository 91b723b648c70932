"""The open nodes, in one frontier for each lane, so that a busy lane can be passed over."""

from collections.abc import Callable, Iterable

from ldtui.search.frontier import Frontier
from ldtui.search.node import OPEN, Node
from ldtui.search.source import Lane, Source


class Agenda:
    def __init__(self, source: Source, new_frontier: Callable[[], Frontier]) -> None:
        self._source = source
        self._new_frontier = new_frontier
        self._frontiers: dict[Lane | None, Frontier] = {}

    def add(self, nodes: Iterable[Node]) -> None:
        lane_of, frontiers = self._source.lane, self._frontiers
        for node in nodes:
            if node.status == OPEN:
                lane = lane_of(node.term, node.state.needs)
                if lane not in frontiers:
                    frontiers[lane] = self._new_frontier()
                frontiers[lane].add(node)

    def heads(self) -> list[tuple[Lane | None, Node]]:
        """Each lane's next node, the best first."""
        frontiers = self._frontiers
        heads = [(lane, node) for lane, frontier in frontiers.items() if (node := frontier.peek())]
        if len(heads) > 1:
            heads.sort(key=lambda head: frontiers[head[0]].rank(head[1]))
            if len(frontiers) > 2 * len(heads):
                self._frontiers = {lane: frontiers[lane] for lane, _ in heads}
        return heads

    def drop_head(self, lane: Lane) -> None:
        self._frontiers[lane].drop()

    def head(self, lane: Lane) -> Node | None:
        return self._frontiers[lane].peek()
