"""The nodes that lead to a node of the tree of answers, besides the one that it hangs from."""

from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import islice
from time import monotonic

from ldtui.rdf.terms import Term
from ldtui.schedule.source import Source
from ldtui.schedule.tasks import CLOSED
from ldtui.search.astar import LINKS_BETWEEN_BREAKS, AStar, Node, Step

_SLICE_SECONDS = 0.004


class OtherParents:
    """A search keeps one way to each node, so this reads its expanded nodes' links once more."""

    def __init__(self, search: AStar, source: Source) -> None:
        self.search = search
        self._source = source
        self._taken = [0] * len(search.seen)
        self._waiting: deque[Node] = deque()
        self._reading: Iterator[None] | None = None
        self._read_up_to = -1
        self._parents: dict[Term, dict[Term, Step]] = defaultdict(dict)

    @property
    def behind(self) -> bool:
        return self._reading is not None

    def of(self, node: Node) -> dict[Term, Step]:
        """Each with the step from it to the node."""
        own = _came_from(node)
        return {t: step for t, step in self._parents.get(node.term, {}).items() if t != own}

    def catch_up(self) -> None:
        if self._reading is None and self._read_up_to != self.search.expanded_by_state.total():
            self._read_up_to, self._reading = self.search.expanded_by_state.total(), self._read()
        deadline = monotonic() + _SLICE_SECONDS
        for _ in self._reading or ():
            if monotonic() > deadline:
                return
        self._reading = None

    def _read(self) -> Iterator[None]:
        for number, seen in enumerate(self.search.seen):
            self._waiting.extend(islice(seen.values(), self._taken[number], None))
            self._taken[number] = len(seen)
        for _ in range(len(self._waiting)):
            node = self._waiting.popleft()
            node = self.search.seen[node.state.number][node.term]
            if node.status != CLOSED:
                self._waiting.append(node)
            elif node.state.links:
                yield from self._note_links(node)
            yield

    def _note_links(self, node: Node) -> Iterator[None]:
        """The way back to where a node came from makes it no parent."""
        about, seen = self._source.recall(node.term, node.needs), self.search.seen
        not_children = node.term, _came_from(node)
        links = (
            Step(predicate, inverse, other, document)
            for document in about.documents
            for term in filter(None, (node.term, about.spelling))
            for inverse in node.state.directions
            for predicate, other in document.links(term, inverse)
        )
        for count, step in enumerate(links, 1):
            for number in node.state.successors(step.predicate, step.inverse):
                child = seen[number].get(step.node)
                if child and child.parent is not node and step.node not in not_children:
                    self._parents[step.node].setdefault(node.term, step)
            if not count % LINKS_BETWEEN_BREAKS:
                yield


def _came_from(node: Node) -> Term | None:
    while node.step is None and node.parent is not None:
        node = node.parent
    return node.parent.term if node.parent else None
