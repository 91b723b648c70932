"""Nodes that have no document of their own, such as Wikidata's statements and references."""

import re

from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.sources.publishers import Publisher

_OWNER = re.compile(r"([A-Za-z]\d+)[-$]")


class Parts:
    def __init__(self, publisher: Publisher) -> None:
        self.prefixes = tuple(f"<{prefix}" for prefix in publisher.parts)
        self._iris = publisher.iris
        self._unsearched: dict[Document, None] = {}
        self._homes: dict[Term, Document] = {}

    def note(self, documents: tuple[Document, ...]) -> None:
        """Takes an entity's documents. They are searched only once a part is asked about."""
        self._unsearched |= dict.fromkeys(documents)

    def home(self, part: Term) -> Document | None:
        while part not in self._homes and self._unsearched:
            document, _ = self._unsearched.popitem()
            for node in document.nodes():
                if node.startswith(self.prefixes):
                    self._homes.setdefault(node, document)
        return self._homes.get(part)

    def owner(self, part: Term) -> Term | None:
        """A statement's name begins with its entity's, in either case."""
        found = _OWNER.match(part.rpartition("/")[2])
        return f"<{self._iris}{found[1].upper()}>" if found else None
