"""BFS, DFS, and A* with the plain distance for h."""

from ldtui.schedule.tasks import OPEN, Rank
from ldtui.search.astar import Node


def lowest_g(node: Node) -> Rank:
    return node.g, bool(node.state.reading_tests)


def lowest_distance(node: Node) -> Rank:
    return node.g + node.state.distance, -node.g, bool(node.state.reading_tests)


class LastFirst:
    def __init__(self) -> None:
        self._nodes: list[Node] = []

    def add(self, node: Node) -> None:
        self._nodes.append(node)

    def peek(self) -> Node | None:
        while self._nodes and self._nodes[-1].status != OPEN:
            self._nodes.pop()
        return self._nodes[-1] if self._nodes else None

    def drop(self) -> None:
        self._nodes.pop()

    def rank(self, node: Node) -> Rank:
        return (-node.serial,)
