"""Blank nodes: each is described by the document that it stood in, and by no other."""

from itertools import count

from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.schedule.source import EMPTY, Description
from ldtui.support.request_log import Failure


class Blanks:
    def __init__(self) -> None:
        self.undescribed: dict[Term, Failure] = {}
        self._numbers = count(1)
        self._homes: dict[str, Document] = {}

    def new_scope(self) -> str:
        """The start of the labels in one document, which go on with 'b' and a number."""
        return f"d{next(self._numbers)}"

    def register(self, scope: str, document: Document) -> None:
        # The first blank node in a document is numbered 0.
        if document.mentions(f"_:{scope}b0"):
            self._homes[scope] = document

    def recall(self, term: Term) -> Description:
        home = self._homes.get(term[2:].partition("b")[0])
        if home is None:
            return EMPTY
        failure = self.undescribed.get(term)
        return Description((home,), failures=(failure,) if failure else ())
