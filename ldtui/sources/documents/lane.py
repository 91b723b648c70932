"""Descriptions by dereferencing: a term is described by the document that its IRI leads to."""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache

from ldtui.formats.media import ACCEPT_RDF
from ldtui.net.client import Client
from ldtui.net.messages import FetchError, Response
from ldtui.net.urls import wire_url
from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.search import UNREAD, Description
from ldtui.sources.hops import Hops, Onward
from ldtui.sources.logbook import Logged
from ldtui.sources.publishers import Publisher
from ldtui.sources.reader import ResponseReader, skipped
from ldtui.support.request_log import Failure, Permit, Request


class Documents:
    """The documents of every host, since redirects lead from one to another."""

    def __init__(self, client: Client, reader: ResponseReader) -> None:
        self.client = client
        self.hops: Hops[Document] = Hops(client, ACCEPT_RDF, self._read)
        self.requests = reader.requests
        self._reader = reader

    async def _read(
        self, response: Response, request: Request, permit: Permit
    ) -> Document | Onward:
        scope = self._reader.blanks.new_scope()
        triples, problems, alternate = await self._reader.read(response, scope, permit)
        # A page's own markup is often only about the site, and then its alternate is the data.
        if alternate is not None:
            own = (f"<{request.url}>", f"<{request.url}#", f"<{response.url}#")
            if not any(subject.startswith(own) for subject, _, _ in triples):
                return Onward(alternate)
        request.remark = skipped(problems)
        return await self._reader.document(response.url, triples, scope, request)


class DocumentLane:
    knows_inverse = False
    pays_by_predicate = False

    def __init__(self, documents: Documents, sample: str, publisher: Publisher | None) -> None:
        """`sample` is one of the IRIs that it serves. Raises FetchError if that is no URL."""
        self._hops = documents.hops
        self._requests = documents.requests
        self._publisher = publisher
        self._host = documents.client.host(wire_url(self._document_of(f"<{sample}>")))
        self.name = self._host.origin

    def capacity(self) -> float:
        return self._host.capacity(self._host.documents)

    def delay(self) -> float:
        return self._host.delay(self._host.documents)

    def batch_size(self, turn: int) -> int:
        return 1

    def address(self, term: Term) -> str:
        return _wire_url(self._document_of(term))

    def recall(self, term: Term, needs: Needs) -> Description:
        known = self._hops.recall(self.address(term))
        if known is None:
            return UNREAD
        if isinstance(known, FetchError):
            return Description(failures=(Failure(self._document_of(term), str(known)),))
        request = self._requests[known]
        if request.remark:
            return Description((known,), failures=(Failure(request.url, request.remark),))
        return Description((known,))

    def known_about(self, term: Term) -> list[Document]:
        return list(self.recall(term, Needs()).documents)

    async def fetch(self, wants: Mapping[Term, Needs], permit: Permit) -> None:
        address = self._document_of(next(iter(wants)))
        with suppress(FetchError), Logged(Request(address, "document"), permit) as request:
            await self._hops.resolve(address, request, permit)

    def _document_of(self, term: Term) -> str:
        address = term[1:-1].partition("#")[0]
        return self._publisher.document_url(address) if self._publisher else address


# The search asks for one node's address several times in a row.
_wire_url = lru_cache(maxsize=2048)(wire_url)
