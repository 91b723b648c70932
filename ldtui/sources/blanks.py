"""Blank nodes: each is described by the document that it stood in, and by no other.

A triple term has no document of its own either, so its reifiers are sought where it has stood.
"""

from itertools import count

from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_blank
from ldtui.schedule.source import EMPTY, Description
from ldtui.support.request_log import Failure


class Blanks:
    def __init__(self) -> None:
        self.undescribed: dict[Term, Failure] = {}
        self._numbers = count(1)
        self._homes: dict[str, Document] = {}
        self._quoting: dict[Term, list[Document]] = {}

    def new_scope(self) -> str:
        """The start of the labels in one document, which go on with 'b' and a number."""
        return f"d{next(self._numbers)}"

    def register(self, scope: str, document: Document) -> None:
        for node in [node for node in document.nodes() if node.startswith(("_", "<<"))]:
            if is_blank(node):
                self._homes[scope] = document
            elif not document.pooled:
                self._quoting.setdefault(node, []).append(document)

    def quoting(self, triple: Term) -> tuple[Document, ...]:
        return tuple(self._quoting.get(triple, ()))

    def recall(self, term: Term) -> Description:
        home = self._homes.get(term[2:].partition("b")[0])
        if home is None:
            return EMPTY
        failure = self.undescribed.get(term)
        return Description((home,), failures=(failure,) if failure else ())
