"""The textbook orders of open nodes. A node that is no longer open is dropped when it surfaces."""

from collections import deque
from collections.abc import Callable
from typing import Protocol, TypeAlias

from ldtui.search.node import OPEN, Node

Rank: TypeAlias = tuple[float, ...]


class Frontier(Protocol):
    def add(self, node: Node) -> None: ...

    def peek(self) -> Node | None:
        """The open node to expand next."""

    def drop(self) -> None:
        """Forgets the entry that `peek` gave."""

    def rank(self, node: Node) -> Rank:
        """Compares the next nodes of two frontiers; the lower goes first."""


class Levels:
    """The lowest level first, and first in, first out within it."""

    def __init__(self, level: Callable[[Node], Rank]) -> None:
        self._level = level
        self._queues: dict[Rank, deque[Node]] = {}

    def add(self, node: Node) -> None:
        level = self._level(node)
        if level in self._queues:
            self._queues[level].append(node)
        else:
            self._queues[level] = deque([node])

    def peek(self) -> Node | None:
        while self._queues:
            level = min(self._queues)
            queue = self._queues[level]
            while queue:
                if queue[0].status == OPEN:
                    return queue[0]
                queue.popleft()
            del self._queues[level]
        return None

    def drop(self) -> None:
        self._queues[min(self._queues)].popleft()

    def rank(self, node: Node) -> Rank:
        return *self._level(node), node.serial


class Stack:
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


# In each order a node that has passed its test goes before those still to be tested, since its
# description is in hand.


def by_depth(node: Node) -> Rank:
    return node.g, bool(node.state.reading_tests)


def by_pathmax(node: Node) -> Rank:
    return node.g + node.state.pathmax, -node.g, bool(node.state.reading_tests)


def by_distance(node: Node) -> Rank:
    return node.g + node.state.distance, -node.g, bool(node.state.reading_tests)
