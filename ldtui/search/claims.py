"""For `--scope all`: A* that also follows what any document read so far says about a term."""

from collections.abc import Iterable, Iterator

from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.schedule.tasks import OPEN
from ldtui.search.astar import LINKS_BETWEEN_BREAKS, AStar, Node


class AStarOverClaims(AStar):
    def __post_init__(self) -> None:
        super().__post_init__()
        self._read: set[Document] = set()
        self._mentions: dict[Term, list[Document]] = {}

    def follow(
        self, node: Node, term: Term, documents: Iterable[Document], born: list[Node]
    ) -> Iterator[None]:
        own = list(documents)
        others = [each for each in self._mentions.get(term, ()) if each not in own]
        yield from super().follow(node, term, own + others, born)
        for document in own:
            if document not in self._read:
                self._read.add(document)
                yield from self._absorb(document, born)

    def _absorb(self, document: Document, born: list[Node]) -> Iterator[None]:
        """Follows what a new document adds to the nodes already taken."""
        for count, term in enumerate(document.nodes(), 1):
            self._mentions.setdefault(term, []).append(document)
            for seen in self.seen:
                node = seen.get(term)
                if node is not None and node.status != OPEN:
                    yield from super().follow(node, term, [document], born)
            if not count % LINKS_BETWEEN_BREAKS:
                yield
