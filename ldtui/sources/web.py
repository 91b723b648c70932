"""The Web as a source: it puts each term's description together from the lanes that serve it."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from ldtui.net.client import Client
from ldtui.net.hosts import Host
from ldtui.net.messages import FetchError
from ldtui.net.transport import Transport
from ldtui.net.urls import is_web, wire_url
from ldtui.query.automaton import Automaton
from ldtui.query.needs import WHOLE, Needs
from ldtui.query.parsed import Query
from ldtui.rdf.document import Document
from ldtui.rdf.terms import (
    RDF,
    Term,
    has_blank,
    is_blank,
    is_iri,
    is_literal,
    is_triple_term,
    plain_value,
)
from ldtui.schedule.settings import Reach
from ldtui.schedule.source import EMPTY, Description, Lane, Listing
from ldtui.sources.articles import Articles
from ldtui.sources.blanks import Blanks
from ldtui.sources.documents.store import is_absent, together
from ldtui.sources.endpoints.lane import EndpointLane
from ldtui.sources.identity import Identity, with_example
from ldtui.sources.options import WebOptions
from ldtui.sources.reader import ResponseReader
from ldtui.sources.routing import Router, Service, WebLane
from ldtui.sources.service import ONLY_LINKED_TO
from ldtui.sources.spellings import Constants, constants_in
from ldtui.support.request_log import Failure, Request

MOST_TRIPLES_KEPT = 3_000_000
"""A session that holds more starts its next run with an empty memory."""
_NIL = f"<{RDF}nil>"


class Web:
    local = False

    def __init__(
        self,
        options: WebOptions,
        on_notice: Callable[[str], None],
        transport: Transport | None = None,
    ) -> None:
        configured = [
            url for p in options.publishers for url in (*p.endpoints, p.tpf, p.search) if url
        ]
        named = [*options.endpoints.values(), *options.tpfs.values(), *configured]
        self.options = options
        self.reach: Reach = "own"
        """That of the run which it is next readied for."""
        self.client = Client(options.net, named, on_notice, transport)
        self._starts: frozenset[Term] = frozenset()
        self._literal_lanes: tuple[WebLane, ...] = ()
        unknown = (f"<{start}" for each in options.publishers for start in each.unknown_values)
        self._value_iris = (_NIL, *unknown)
        self._examples: dict[str, str] = {}
        self._constants = Constants(())
        self._open_articles: dict[Term, Term] = {}
        self.forget_everything()

    @property
    def hosts(self) -> list[Host]:
        hosts = self.client.hosts.values()
        return [host for host in hosts if host.requests or host.in_flight or host.errors]

    def service(self, url: str) -> Service | None:
        return self._router.services.get(url)

    def endpoint(self, url: str) -> EndpointLane:
        """Raises FetchError for a bad URL."""
        return self._router.endpoint(url)

    def in_graphs(self, url: str, graphs: Sequence[Term]) -> str:
        """The `Needs.at` that reads these graphs of the endpoint."""
        return self._router.in_graphs(url, graphs)

    def server_of(self, term: Term) -> Lane | None:
        """The lane that is asked about an IRI first, whether or not that is still to be done."""
        return next(iter(self._router.lanes(term)), None) if is_iri(term) else None

    def endpoint_for(self, term: Term) -> EndpointLane | None:
        lanes = self._router.lanes(term) if is_iri(term) else ()
        return next((lane for lane in lanes if isinstance(lane, EndpointLane)), None)

    def gap_for(self, physical_url: str) -> float:
        """The seconds that the server of a URL wants between requests."""
        host = self.client.host(self.client.mirrors.logical(physical_url, near=""))
        return max(host.documents.gap, host.service.gap)

    def begin(self, query: Query) -> Query:
        """Readies for a run. Returns the query with its ends spelt as the data spells them."""
        path = query.path
        assert path is not None
        predicates = _predicates(path.automaton)
        self._make_room()
        starts = tuple(dict.fromkeys(self.spelt(start, predicates)[0] for start in path.starts))
        target = path.target and self.spelt(path.target, predicates)[0]
        self.ready(starts, (target,) if target else ())
        self.compare_by_value(query)
        return replace(query, path=replace(path, starts=starts, target=target))

    def ready(self, starts: Sequence[Term], others: Sequence[Term] = ()) -> None:
        """Readies for a run. `others` are the rest of the IRIs that it may look up on trust."""
        self._make_room()
        self._starts = frozenset(starts)
        self._examples, self._constants = {}, Constants(())
        for service in self._router.services.values():
            service.ends = self._starts.union(others)
        self.client.guard.begin(_urls(starts), _urls(others))
        services = [
            lane for start in starts for lane in self._router.lanes(start) if lane.knows_inverse
        ]
        services += self._router.named_services if self.options.via != "documents" else []
        self._literal_lanes = tuple(dict.fromkeys(services))
        self.forget_failures(lasting_too=False)
        self._router.pods.begin(self.reach)

    def spelt(self, term: Term, predicates: Collection[Term] = ()) -> tuple[Term, tuple[str, ...]]:
        """What a typed term means in a query with these predicates, and the notices about it."""
        term = f"<{self.client.keyring.adopt(term[1:-1])}>" if is_iri(term) else term
        return self._articles.meant(self._reader.identity.pasted(term), predicates), ()

    def named_by_user(self, term: Term) -> Term:
        """Readies a typed IRI to be looked up outside any run."""
        term = self.spelt(term)[0]
        self.client.guard.name(_urls((term,)))
        return term

    def compare_by_value(self, query: Query) -> None:
        """For the run that has been readied: a server's literals match the query's by value."""
        self._constants = Constants(constants_in(query.pattern))

    def recall(self, term: Term, needs: Needs) -> Description:
        found = self._recall(term, needs)
        if is_triple_term(term) and not needs.at:
            quoting = self._reader.blanks.quoting(term)
            found = found._replace(documents=(*found.documents, *quoting))
        if not self._constants:
            return found
        lanes = (each for each in self._router.services.values() if isinstance(each, EndpointLane))
        rounding = [each.server.url for each in lanes if each.server.engine == "virtuoso"]
        return self._constants.respelt(found, rounding)

    def _recall(self, term: Term, needs: Needs) -> Description:
        if term in self._open_articles and not needs.at:
            return self._articles.recall(term, needs)
        lanes = self._lanes(term, needs)
        if not lanes:
            return (
                self._reader.blanks.recall(term)
                if is_blank(term)
                else self._undescribed(term, needs)
            )
        found = (
            lanes[0].recall(term, needs) if len(lanes) == 1 else self._gather(lanes, term, needs)[0]
        )
        if isinstance(lanes[0], EndpointLane) and lanes[0].split_links and found.whole:
            found = found._replace(notices=found.notices + lanes[0].caveats(needs))
        if found.spelling:
            return with_example(found, term, self._examples)
        if found.failures and term in self._starts and len(lanes) == 1 and is_absent(found):
            # With nothing to go on from, it is as bad as a start that cannot be read.
            return found._replace(documents=())
        return found

    def lane(self, term: Term, needs: Needs) -> Lane | None:
        if term in self._open_articles and not needs.at:
            return self._articles.lane(term, needs)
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
        return self._reader.requests.get(self._constants.originals.get(document, document))

    def forget_failures(self, *, lasting_too: bool = True) -> None:
        self.client.robots.forget_failures()
        self._reader.contexts.forget_failures(lasting_too=lasting_too)
        self._router.forget_failures(lasting_too=lasting_too)

    async def close(self) -> None:
        await self.client.close()

    def forget_everything(self) -> None:
        self._reader = ResponseReader(self.client, Identity(self.options.publishers), Blanks())
        self._router = Router(self.options, self.client, self._reader)
        self._articles = Articles(self, self._router, self.options.publishers, self._open_articles)

    def _make_room(self) -> None:
        if self._reader.triples_read > MOST_TRIPLES_KEPT:
            self.forget_everything()

    def _lanes(self, term: Term, needs: Needs) -> tuple[WebLane, ...]:
        if needs.at:
            can_ask = is_iri(term) or (needs.looks(inverse=True) and not has_blank(term))
            return (self._router.endpoint(needs.at),) if can_ask else ()
        if is_triple_term(term):
            lanes = self._literal_lanes if needs.looks(inverse=True) and not has_blank(term) else ()
            return tuple(lane for lane in lanes if isinstance(lane, EndpointLane))
        if term[0] == "<" and not term.startswith(self._value_iris):
            return self._router.document_lanes(term) if needs == WHOLE else self._router.lanes(term)
        return self._literal_lanes if self._is_value(term) and needs.looks(inverse=True) else ()

    def _is_value(self, term: Term) -> bool:
        """Whether only the links that lead to it mean anything."""
        return is_literal(term) or term.startswith(self._value_iris)

    def _gather(
        self, lanes: tuple[WebLane, ...], term: Term, needs: Needs
    ) -> tuple[Description, WebLane]:
        """What the lanes have given so far, and the last one that was looked at."""
        every_lane = self.options.via == "both" or self._is_value(term) or is_triple_term(term)
        gathered = EMPTY
        for lane in lanes:
            part = lane.recall(term, needs)
            if ONLY_LINKED_TO in gathered.notices:
                # If it has no document either, it has been deleted.
                gathered = together(gathered._replace(notices=()), _unless_absent(part))
            elif lane is not lanes[0] and not (gathered.documents or gathered.failures):
                gathered = _second_opinion(gathered, part)
            else:
                gathered = together(gathered, part)
            is_enough = part.documents and not every_lane and ONLY_LINKED_TO not in part.notices
            if is_enough or not part.whole:
                break
        # Whatever the documents add, the service has given every link to the term.
        return gathered._replace(listing=gathered.listing and Listing("service")), lane

    def _undescribed(self, term: Term, needs: Needs) -> Description:
        """Literals and mailto: IRIs are ordinary dead ends, unless the search starts at one."""
        dead_end = Description(listing=Listing("nowhere")) if needs.takes_step_back else EMPTY
        if is_triple_term(term):
            return dead_end
        if self._is_value(term):
            if term not in self._starts or not needs.looks(inverse=True):
                return dead_end
            what = "the empty list" if term == _NIL else "an unknown value"
            what = "a literal" if is_literal(term) else what
            reason = f"{what} has no document; a step back from one needs --endpoint or --data"
        elif is_web(term[1:]):
            reason = "not a usable URL"
            if self.options.via == "endpoint" and needs != WHOLE:
                reason = "no endpoint is known for it; name one with --endpoint"
        elif term in self._starts:
            reason = "only http and https IRIs can be looked up; try --endpoint or --data"
        else:
            return dead_end
        return Description(failures=(Failure(plain_value(term), reason),))


def _unless_absent(description: Description) -> Description:
    return EMPTY if description.whole and is_absent(description) else description


def _second_opinion(unknown: Description, other: Description) -> Description:
    """For a term that a server does not know. If it has no document either, nothing was missed."""
    absent = is_absent(other)
    if other.whole and (absent or other.unreadable):
        # A server that gives no notice has links to the term, though none from it.
        failures = other.failures if unknown.notices and not absent else ()
        said = tuple(f"{each.url}: {each.reason}" for each in other.failures if other.documents)
        return unknown._replace(failures=failures, notices=unknown.notices + said)
    return other


def _predicates(automaton: Automaton) -> set[Term]:
    needs = (state.needs for state in automaton.states)
    return {p for each in needs for wanted in (each.forward, each.inverse) for p in wanted or ()}


def _urls(terms: Sequence[Term]) -> list[str]:
    urls = []
    for term in filter(is_iri, terms):
        with suppress(FetchError):
            urls.append(wire_url(term[1:-1]))
    return urls
