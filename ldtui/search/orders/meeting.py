"""Which node a search from two ends reads next, so that the ends meet in few requests.

A path is proved by finishing the lowest levels, but is found soonest by way of hubs. In RDF a hub
is the object of many triples, so an object that is mentioned often is likely to be one. A subject
has few links, and each mention of it is one of them that leads nowhere new.
"""

from collections.abc import Callable, Iterator
from heapq import heappop, heappush, heapreplace
from math import inf, log

from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import OPEN, Order, Rank
from ldtui.search.astar import Node

_OBJECT_BONUS = 1.0
_SIBLING_PENALTY = 0.5
_DEPTH_PENALTY = 0.15
# Neighbours in a document tend to be alike. Multiples of this fall evenly over a list.
_GOLDEN_RATIO = 0.618034


class Mentions:
    """Gives each node a penalty. The lower it is, the more new nodes it is likely to lead to."""

    def __init__(self) -> None:
        self._read: set[Term] = set()
        self._among_siblings: dict[Node, float] = {}

    def learn(self, node: Node, opened: list[Node], new_answers: int) -> None:
        """Spreads the requests over the parents: a few children of each go before the rest."""
        self._read.add(node.term)
        self._among_siblings.pop(node, None)
        for position, child in enumerate(opened):
            place = position * _GOLDEN_RATIO % 1 * len(opened)
            self._among_siblings[child] = _SIBLING_PENALTY * log(1 + place)

    def penalty(self, node: Node) -> float:
        if node.term in self._read:
            return -inf
        step, mentions = arrival(node).step, log(node.links_in)
        own = mentions if step and step.inverse else -mentions - _OBJECT_BONUS
        return own + self._among_siblings.get(node, 0)

    def promoted_by(self, node: Node, description: Description) -> Iterator[Node]:
        """The open nodes whose penalty fell when `node` mentioned them."""
        search, states = node.search, node.search.automaton.states
        for document in description.documents:
            for predicate, other in document.links(node.term, False):
                for number in node.state.successors(predicate, False):
                    known = search.seen[number].get(other)
                    if known is None or known.links_in == 1:
                        continue
                    # Only the node before a test counts mentions, and only that after it is open.
                    after = (search.seen[to].get(other) for _, to in states[number].free_tests)
                    for each in (known, *after):
                        if each and each.status == OPEN:
                            each.links_in = max(each.links_in, known.links_in)
                            yield each


class LeastPenalty:
    """A node whose penalty has fallen has to be added again."""

    def __init__(self, mentions: Mentions) -> None:
        self._penalty = mentions.penalty
        self._heap: list[tuple[float, int, Node]] = []

    def add(self, node: Node) -> None:
        heappush(self._heap, (self._penalty(node), node.serial, node))

    def peek(self) -> Node | None:
        heap = self._heap
        while heap:
            stored, serial, node = heap[0]
            if node.status != OPEN:
                heappop(heap)
            elif (current := self._penalty(node)) > stored:
                heapreplace(heap, (current, serial, node))
            else:
                return node
        return None

    def drop(self) -> None:
        heappop(self._heap)

    def rank(self, node: Node) -> Rank:
        return self._penalty(node), node.serial


class ByDepth:
    """An open list for each g, so that the next node can be taken from any of them."""

    def __init__(self, mentions: Mentions, new_list: Callable[[], Order[Node]]) -> None:
        self._mentions, self._new_list = mentions, new_list
        self._lists: dict[int, Order[Node]] = {}

    def add(self, node: Node) -> None:
        if node.g not in self._lists:
            self._lists[node.g] = self._new_list()
        self._lists[node.g].add(node)

    def peek(self) -> Node | None:
        return next((node for node, _ in self.heads()), None)

    def drop(self) -> None:
        next(self.heads())[1].drop()

    def rank(self, node: Node) -> Rank:
        return node.g, node.serial

    def lowest(self, least_g: float = 0, most_g: float = inf) -> Order[Node] | None:
        return next((nodes for head, nodes in self.heads() if least_g <= head.g <= most_g), None)

    def most_promising(self) -> Order[Node] | None:
        def penalty(head: tuple[Node, Order[Node]]) -> float:
            return self._mentions.penalty(head[0]) + _DEPTH_PENALTY * head[0].g

        best = min(self.heads(), key=penalty, default=None)
        return best[1] if best else None

    def heads(self) -> Iterator[tuple[Node, Order[Node]]]:
        for g in sorted(self._lists):
            if node := self._lists[g].peek():
                yield node, self._lists[g]
            else:
                del self._lists[g]


def arrival(node: Node) -> Node:
    """The node that a link led to, before the tests that it has passed since."""
    while node.step is None and node.parent is not None:
        node = node.parent
    return node
