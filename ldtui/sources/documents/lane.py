"""Descriptions by dereferencing: a term is described by the document that its IRI leads to."""

from collections.abc import Mapping

from ldtui.net.urls import wire_url
from ldtui.query.needs import WHOLE, Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description
from ldtui.sources.documents.describing import Describer, whole_document
from ldtui.sources.documents.negotiation import Lookup
from ldtui.sources.documents.page import Page
from ldtui.sources.documents.parallel import ParallelFetcher
from ldtui.sources.documents.parts import Parts
from ldtui.sources.documents.store import DocumentStore, Progress, cached_wire_url
from ldtui.sources.pods.incoming import Pods
from ldtui.sources.pods.linked import LinkedPods
from ldtui.sources.pods.profile import extended
from ldtui.sources.publishers import Publisher
from ldtui.support.request_log import Failure, Permit

_NO_DOCUMENT = "it has no document of its own; start from the entity that it is part of"
_LINKED_PODS = "linked pods"
_MOST_READ_UNSEEN = 16


class DocumentLane:
    knows_inverse = False
    pays_by_predicate = False

    def __init__(
        self,
        store: DocumentStore,
        pods: Pods,
        sample: str,
        publisher: Publisher | None = None,
        parts: Parts | None = None,
    ) -> None:
        """`sample` is one of the IRIs that it serves. Raises FetchError if that is no URL."""
        self._store = store
        self._pods = pods
        self._fetcher = ParallelFetcher(store)
        self._publisher = publisher
        self._parts = parts
        self._described: dict[Term, Description | Document] = {}
        """A description that is just one document is kept as that, to save memory."""
        self._with_leads: dict[Term, Page] = {}
        self._awaited: dict[Term, str] = {}
        self._host = store.client.host(wire_url(self._document_of(f"<{sample}>")))
        self.name = self._host.origin

    def capacity(self) -> float:
        return self._host.capacity(self._host.documents)

    def delay(self) -> float:
        return self._host.delay(self._host.documents)

    def batch_size(self, turn: int) -> int:
        return 1

    def address(self, term: Term) -> str:
        return self._awaited.get(term) or cached_wire_url(self._document_of(term))

    def recall(self, term: Term, needs: Needs) -> Description:
        known = self._known(term)
        if known is None or needs.takes_step_back or needs == WHOLE:
            known = self._look(term, needs).description
        if self._pods.linked is not None:
            self._pods.linked.meet(known.documents)
        return known

    def known_about(self, term: Term) -> list[Document]:
        own = self._own(term, Needs(None)).description
        found = self._pods.found_for(own.spelling or term)
        return list(dict.fromkeys((*own.documents, *found)))

    async def fetch(self, wants: Mapping[Term, Needs], permit: Permit) -> None:
        description, wanted = self._look(*next(iter(wants.items())))
        linked = self._pods.linked
        if wanted and linked and description.listing:
            await self._fetch_linked(linked, permit)
        elif wanted:
            await self._fetcher.fetch(wanted, permit)

    async def _fetch_linked(self, linked: LinkedPods, permit: Permit) -> None:
        """Hundreds of nodes may wait for this, so they are not woken for every document."""
        found, most = linked.links_found, self._store.fetches + _MOST_READ_UNSEEN
        while wanted := linked.wanted():
            if linked.links_found > found or self._store.fetches >= most:
                return
            await self._fetcher.fetch(wanted, permit)

    def _look(self, term: Term, needs: Needs) -> Progress:
        if needs == WHOLE:
            return whole_document(self._store, self._document_of(term))
        progress = self._own(term, needs)
        if needs.takes_step_back and not progress.wanted:
            progress = self._pods.incoming(term, self._page_of(term), progress.description, needs)
        if progress.wanted and progress.description.listing:
            self._awaited[term] = _LINKED_PODS
        elif progress.wanted and term in self._with_leads:
            # The nodes of one document then wait for different documents in parallel.
            self._awaited[term] = progress.wanted[0].address
        else:
            self._awaited.pop(term, None)
        return progress

    def _page_of(self, term: Term) -> Page | None:
        page = self._with_leads.get(term) or self._store.page(Lookup(self._document_of(term)))
        return page if isinstance(page, Page) else None

    def _known(self, term: Term) -> Description | None:
        known = self._described.get(term)
        return Description((known,)) if isinstance(known, Document) else known

    def _own(self, term: Term, needs: Needs) -> Progress:
        if known := self._known(term):
            return Progress(known)
        parts = self._parts
        if parts and term.startswith(parts.prefixes):
            if home := parts.home(term):
                return Progress(Description((home,)))
            if parts.owner(term) is None:
                return Progress(Description(failures=(Failure(term[1:-1], _NO_DOCUMENT),)))
        lookup = Lookup(self._document_of(term))
        page = self._store.page(lookup)
        if isinstance(page, Progress):
            return page
        describer = Describer(self._store, term, lookup, needs)
        progress = describer.progress(page)
        if describer.leads_from:
            self._with_leads[term] = describer.leads_from
            if not progress.wanted:
                progress = extended(self._store, term, progress.description)
            self._pods.note(term, progress.description)
        if describer.lasting and not (progress.wanted or progress.description.failures):
            is_plain = progress.description == Description((page.document,))
            self._described[term] = page.document if is_plain else progress.description
        if parts:
            parts.note(progress.description.documents)
        return progress

    def _document_of(self, term: Term) -> str:
        if self._parts and term.startswith(self._parts.prefixes):
            term = self._parts.owner(term) or term
        address = term[1:-1].partition("#")[0]
        return self._publisher.document_url(address) if self._publisher else address
