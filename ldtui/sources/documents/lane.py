"""Descriptions by dereferencing: a term is described by the document that its IRI leads to."""

from collections.abc import Mapping

from ldtui.net.urls import wire_url
from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.search import Description
from ldtui.sources.documents.describing import WHOLE, Inquiry, whole_document
from ldtui.sources.documents.parts import Parts
from ldtui.sources.documents.shelf import Progress, Shelf, cached_wire_url
from ldtui.sources.publishers import Publisher
from ldtui.support.request_log import Failure, Permit

_HOMELESS = "it has no document of its own; start from the entity that it is part of"


class DocumentLane:
    knows_inverse = False
    pays_by_predicate = False

    def __init__(
        self,
        shelf: Shelf,
        sample: str,
        publisher: Publisher | None = None,
        parts: Parts | None = None,
    ) -> None:
        """`sample` is one of the IRIs that it serves. Raises FetchError if that is no URL."""
        self._shelf = shelf
        self._publisher = publisher
        self._parts = parts
        self._described: dict[Term, Description] = {}
        self._host = shelf.client.host(wire_url(self._document_of(f"<{sample}>")))
        self.name = self._host.origin

    def capacity(self) -> float:
        return self._host.capacity(self._host.documents)

    def delay(self) -> float:
        return self._host.delay(self._host.documents)

    def batch_size(self, turn: int) -> int:
        return 1

    def address(self, term: Term) -> str:
        return cached_wire_url(self._document_of(term))

    def recall(self, term: Term, needs: Needs) -> Description:
        known = None if needs == WHOLE else self._described.get(term)
        return known or self._progress(term, needs).description

    def known_about(self, term: Term) -> list[Document]:
        known = self._described.get(term) or self._progress(term, Needs(None)).description
        return list(known.documents)

    async def fetch(self, wants: Mapping[Term, Needs], permit: Permit) -> None:
        for lookup in self._progress(*next(iter(wants.items()))).wanted[:1]:
            await self._shelf.fetch(lookup, permit)

    def _progress(self, term: Term, needs: Needs) -> Progress:
        if needs == WHOLE:
            return whole_document(self._shelf, self._document_of(term))
        parts = self._parts
        if parts and term.startswith(parts.prefixes):
            if home := parts.home(term):
                return Progress(Description((home,)))
            if parts.owner(term) is None:
                return Progress(Description(failures=(Failure(term[1:-1], _HOMELESS),)))
        inquiry = Inquiry(self._shelf, term, self._document_of(term), needs)
        progress = inquiry.progress()
        if inquiry.lasting:
            self._described[term] = progress.description
        if parts:
            parts.note(progress.description.documents)
        return progress

    def _document_of(self, term: Term) -> str:
        if self._parts and term.startswith(self._parts.prefixes):
            term = self._parts.owner(term) or term
        address = term[1:-1].partition("#")[0]
        return self._publisher.document_url(address) if self._publisher else address
