"""The Web as a source: it puts each term's description together from the lanes that serve it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ldtui.net.client import Client
from ldtui.net.hosts import Host
from ldtui.net.messages import FetchError
from ldtui.net.transport import Transport
from ldtui.net.urls import is_web, wire_url
from ldtui.query.needs import Needs
from ldtui.query.parser import Query
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_blank, is_iri, is_literal, plain_value
from ldtui.search import EMPTY, Description
from ldtui.sources.blanks import Blanks
from ldtui.sources.identity import Identity
from ldtui.sources.options import WebOptions
from ldtui.sources.reader import ResponseReader
from ldtui.sources.routing import Router, WebLane
from ldtui.support.request_log import Failure, Request

MOST_TRIPLES_KEPT = 3_000_000
"""A session that holds more starts its next run with an empty memory."""


class Web:
    local = False

    def __init__(
        self,
        options: WebOptions,
        on_notice: Callable[[str], None],
        transport: Transport | None = None,
    ) -> None:
        configured = [url for p in options.publishers for url in (p.endpoint, p.tpf) if url]
        named = [*options.endpoints.values(), *options.tpfs.values(), *configured]
        self._options = options
        self._client = Client(options.net, named, on_notice, transport)
        self._starts: frozenset[Term] = frozenset()
        self._literal_lanes: tuple[WebLane, ...] = ()
        self.forget_everything()

    @property
    def hosts(self) -> list[Host]:
        return [host for host in self._client.hosts.values() if host.requests or host.in_flight]

    def gap_for(self, physical_url: str) -> float:
        """The seconds that the server of a URL wants between requests."""
        host = self._client.host(self._client.mirrors.logical(physical_url, near=""))
        return max(host.documents.gap, host.service.gap)

    def begin(self, query: Query) -> Query:
        """Readies for a run. Returns the query with its ends spelt as the data spells them."""
        if self._reader.triples_read > MOST_TRIPLES_KEPT:
            self.forget_everything()
        pasted = self._reader.identity.pasted
        starts = tuple(dict.fromkeys(map(pasted, query.starts)))
        target = query.target and pasted(query.target)
        self._starts = frozenset(starts)
        self._client.guard.begin(_urls(starts), _urls((target,) if target else ()))
        services = [
            lane for start in starts for lane in self._router.lanes(start) if lane.knows_inverse
        ]
        services += self._router.named_services if self._options.via != "documents" else []
        self._literal_lanes = tuple(dict.fromkeys(services))
        self.forget_failures(lasting_too=False)
        return replace(query, starts=starts, target=target)

    def named_by_user(self, term: Term) -> Term:
        """Readies a typed IRI to be looked up outside any run."""
        term = self._reader.identity.pasted(term)
        self._client.guard.name(_urls((term,)))
        return term

    def recall(self, term: Term, needs: Needs) -> Description:
        lanes = self._lanes(term, needs)
        if not lanes:
            return (
                self._reader.blanks.recall(term)
                if is_blank(term)
                else self._undescribed(term, needs)
            )
        return (
            lanes[0].recall(term, needs) if len(lanes) == 1 else self._gather(lanes, term, needs)[0]
        )

    def lane(self, term: Term, needs: Needs) -> WebLane | None:
        lanes = self._lanes(term, needs)
        if len(lanes) > 1:
            return self._gather(lanes, term, needs)[1]
        return lanes[0] if lanes else None

    def known_about(self, term: Term) -> list[Document]:
        if is_blank(term):
            return list(self._reader.blanks.recall(term).documents)
        lanes = self._router.lanes(term) if is_iri(term) else self._literal_lanes
        return [document for lane in lanes for document in lane.known_about(term)]

    def request_for(self, document: Document) -> Request | None:
        return self._reader.requests.get(document)

    def forget_failures(self, *, lasting_too: bool = True) -> None:
        self._client.robots.forget_failures()
        self._reader.contexts.forget_failures(lasting_too=lasting_too)
        self._router.documents.hops.forget_failures(lasting_too=lasting_too)
        for service in self._router.services.values():
            service.forget_failures()

    async def close(self) -> None:
        await self._client.close()

    def forget_everything(self) -> None:
        self._reader = ResponseReader(self._client, Identity(self._options.publishers), Blanks())
        self._router = Router(self._options, self._client, self._reader)

    def _lanes(self, term: Term, needs: Needs) -> tuple[WebLane, ...]:
        if term[0] == "<":
            return self._router.lanes(term)
        return self._literal_lanes if is_literal(term) and needs.looks(inverse=True) else ()

    def _gather(
        self, lanes: tuple[WebLane, ...], term: Term, needs: Needs
    ) -> tuple[Description, WebLane]:
        """What the lanes have given so far, and the last one that was looked at."""
        every_lane = self._options.via == "both" or is_literal(term)
        gathered = EMPTY
        for lane in lanes:
            part = lane.recall(term, needs)
            gathered = Description(
                gathered.documents + part.documents, part.whole, gathered.failures + part.failures
            )
            if not part.whole or not (every_lane or part.unreadable):
                break
        return gathered, lane

    def _undescribed(self, term: Term, needs: Needs) -> Description:
        """Literals and mailto: IRIs are ordinary dead ends, unless the search starts at one."""
        if is_literal(term):
            if term not in self._starts or not needs.looks(inverse=True):
                return EMPTY
            reason = "a literal has no document; a step back from one needs --endpoint or --data"
        elif is_web(term[1:]):
            reason = "not a usable URL"
            if self._options.via == "endpoint":
                reason = "no endpoint is known for it; name one with --endpoint"
        elif term in self._starts:
            reason = "only http and https IRIs can be looked up; try --endpoint or --data"
        else:
            return EMPTY
        return Description(failures=(Failure(plain_value(term), reason),))


def _urls(terms: tuple[Term, ...]) -> list[str]:
    urls = []
    for term in filter(is_iri, terms):
        with suppress(FetchError):
            urls.append(wire_url(term[1:-1]))
    return urls
