"""For `--scope all`: what any document read so far says about any term."""

from collections.abc import Iterator

from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.search.node import OPEN, Node
from ldtui.search.walk import LINKS_BETWEEN_BREAKS, Walk


class Claims:
    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        self._mentions: dict[Term, list[Document]] = {}

    def about(self, term: Term) -> list[Document]:
        return self._mentions.get(term, [])

    def absorb(self, document: Document, born: list[Node]) -> Iterator[None]:
        """Notes a new document, and follows what it adds to the nodes already taken."""
        for count, term in enumerate(document.nodes(), 1):
            self._mentions.setdefault(term, []).append(document)
            for best in self._walk.best:
                node = best.get(term)
                if node is not None and node.status != OPEN:
                    yield from self._walk.follow(node, [document], born)
            if not count % LINKS_BETWEEN_BREAKS:
                yield
