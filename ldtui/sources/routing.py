"""Which lanes describe an IRI."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias
from urllib.parse import urlencode

from ldtui.net.client import Client
from ldtui.net.messages import FetchError
from ldtui.net.urls import is_web, origin_of, wire_url
from ldtui.rdf.terms import Term
from ldtui.sources.documents.lane import DocumentLane
from ldtui.sources.documents.parts import Parts
from ldtui.sources.documents.store import DocumentStore
from ldtui.sources.endpoints.lane import EndpointLane
from ldtui.sources.fragments.lane import FragmentLane
from ldtui.sources.identity import Identity
from ldtui.sources.options import WebOptions
from ldtui.sources.pods.incoming import Pods
from ldtui.sources.publishers import Publisher
from ldtui.sources.reader import ResponseReader

Service: TypeAlias = EndpointLane | FragmentLane
WebLane: TypeAlias = DocumentLane | Service

_EVERY_IRI = "<"


class Router:
    def __init__(self, options: WebOptions, client: Client, reader: ResponseReader) -> None:
        self.store = DocumentStore(client, reader)
        self.pods = Pods(self.store)
        self.services: dict[str, Service] = {}
        self._via = options.via
        self._client = client
        self._reader = reader
        self._by_origin: dict[str, tuple[WebLane, ...]] = {}
        self._document_lanes: dict[str, DocumentLane] = {}
        self._service_lanes: dict[str, Service] = {}
        for publisher in options.publishers:
            self._add_publisher(publisher)
        named = [(p, self._service(url, FragmentLane)) for p, url in options.tpfs.items()]
        named += [(p, self._service(url, EndpointLane)) for p, url in options.endpoints.items()]
        self.named_services = [service for _, service in named]
        for prefix, service in named:
            for start in _covered(prefix, options.publishers, reader.identity):
                # What the user names beats what is built in, even under a longer prefix.
                for built_in in [each for each in self._service_lanes if each.startswith(start)]:
                    if self._service_lanes[built_in] not in self.named_services:
                        del self._service_lanes[built_in]
                self._service_lanes[start] = service
        for url, service in self.services.items():
            if isinstance(service, FragmentLane):
                # A fragment server gives its blank nodes IRIs of its own, to be asked about.
                for prefix in (f"<{origin_of(wire_url(url))}/.well-known/genid/", "<genid:"):
                    self._service_lanes.setdefault(prefix, service)
        self._special = (*self._service_lanes, *self._document_lanes)

    def lanes(self, term: Term) -> tuple[WebLane, ...]:
        """In the order to try them."""
        if not term.startswith(self._special):
            return () if self._via == "endpoint" else self._plain_lanes(term)
        service = _longest_match(self._service_lanes, term) if self._via != "documents" else None
        services = (self._service_lanes[service],) if service else ()
        if self._via == "endpoint" or (service == _EVERY_IRI and self._via == "auto"):
            return services
        return services + self.document_lanes(term)

    def document_lanes(self, term: Term) -> tuple[WebLane, ...]:
        """The one that has the term's document, if it can have one."""
        publisher = _longest_match(self._document_lanes, term)
        return (self._document_lanes[publisher],) if publisher else self._plain_lanes(term)

    def endpoint(self, url: str) -> EndpointLane:
        lane = self._service(url, EndpointLane)
        if isinstance(lane, EndpointLane):
            return lane
        return EndpointLane(url, self._client, self._reader)

    def in_graphs(self, url: str, graphs: Sequence[Term]) -> str:
        """The URL of a lane to the same endpoint, whose default graph is the merge of these."""

        def naming_them(address: str) -> str:
            path, _, query = address.partition("?")
            kept = [each for each in query.split("&") if each and "-graph-uri=" not in each]
            named = urlencode([("default-graph-uri", each[1:-1]) for each in graphs], safe=":/")
            return f"{path}?{'&'.join([*kept, named])}"

        if (name := naming_them(url)) not in self.services:
            whole, lane = self.endpoint(url), self.endpoint(name)
            lane.uses_canonical_iris, lane.merges = whole.uses_canonical_iris, whole.merges
            lane.server.timeout = whole.server.timeout
            for each in whole.server.urls:
                lane.server.add_url(naming_them(each))
                lane.server.engines[naming_them(each)] = whole.server.engines.get(each, "")
        return name

    def forget_failures(self, *, lasting_too: bool) -> None:
        self.store.forget_failures(lasting_too=lasting_too)
        self.pods.forget_failures()
        for service in self.services.values():
            service.forget_failures()

    def is_users_own(self, term: Term) -> bool:
        """Whether the user has said where to look it up."""
        prefix = _longest_match(self._service_lanes, term)
        return bool(prefix) or self._client.mirrors.touches(term[1:-1])

    def _plain_lanes(self, term: Term) -> tuple[WebLane, ...]:
        end = term.find("/", 9)
        origin = term[1:end] if end > 0 else term[1:-1].partition("#")[0]
        lanes = self._by_origin.get(origin)
        if lanes is None:
            if not is_web(origin):
                return ()
            try:
                lane = DocumentLane(self.store, self.pods, origin)
            except FetchError:
                return ()
            lanes = self._by_origin[origin] = self._by_origin.setdefault(lane.name, (lane,))
        return lanes

    def _service(self, url: str, kind: type[Service]) -> Service:
        if url not in self.services:
            self.services[url] = kind(url, self._client, self._reader)
        return self.services[url]

    def _add_publisher(self, publisher: Publisher) -> None:
        """Whoever mirrors a publisher means to stay off it, so its unmirrored URLs go unused."""
        for alias in publisher.aliases:
            self._client.mirrors.extend(alias, publisher.iris)
        mirrored = self._client.mirrors.touches
        document = publisher.document.partition("{name}")[0] or publisher.iris
        keeps_off = any(map(mirrored, (publisher.iris, document)))
        direct = mirrored(document) or not keeps_off
        parts = Parts(publisher) if publisher.parts else None
        lane = DocumentLane(
            self.store, self.pods, f"{publisher.iris}x", publisher if direct else None, parts
        )
        prefixes = [f"<{prefix}" for prefix in (publisher.iris, *publisher.parts)]
        self._document_lanes |= dict.fromkeys(prefixes, lane)
        pace = self._client.host(f"{lane.name}/").documents
        pace.gap, pace.parallel = publisher.document_delay, publisher.parallel or pace.parallel
        urls = [publisher.tpf] if publisher.tpf else publisher.endpoints
        for url in urls:
            pace = self._client.host(wire_url(url)).service
            pace.gap, pace.parallel = publisher.endpoint_delay, publisher.parallel or pace.parallel
        if keeps_off or any(map(mirrored, urls)):
            urls = list(filter(mirrored, urls))
        if urls:
            self._service_lanes |= dict.fromkeys(prefixes, self._own_service(publisher, urls))

    def _own_service(self, publisher: Publisher, urls: Sequence[str]) -> Service:
        service = self._service(urls[0], FragmentLane if publisher.tpf else EndpointLane)
        service.uses_canonical_iris, service.merges = True, publisher.merges
        service.split = publisher.split
        if publisher.split:
            service.split_links = frozenset(f"<{each}>" for each in publisher.split_links)
        if isinstance(service, EndpointLane):
            server = service.server
            for url in urls:
                server.add_url(url)
            server.timeout = publisher.endpoint_timeout
            server.default_graphs = [publisher.default_graph] if publisher.default_graph else []
            server.graph_in_doubt = self._client.mirrors.touches(urls[0])
            server.engines[publisher.endpoint] = publisher.engine
        return service


def _covered(prefix: str, publishers: Iterable[Publisher], identity: Identity) -> list[str]:
    """What the terms under a user's prefix begin with, once aliases have been rewritten."""
    starts = [identity.term(f"<{prefix}")]
    for publisher in publishers:
        # Data often keeps the http IRIs of a publisher that has since gone over to https.
        old = [alias for alias in publisher.aliases if alias.startswith("http:")]
        if f"<{publisher.iris}".startswith(starts[0]):
            starts += [f"<{part}" for part in publisher.parts if not part.startswith(prefix)]
        elif any(alias.startswith(prefix) for alias in old):
            starts.append(f"<{publisher.iris}")
    return starts


def _longest_match(by_prefix: dict[str, DocumentLane] | dict[str, Service], term: Term) -> str:
    return max((prefix for prefix in by_prefix if term.startswith(prefix)), key=len, default="")
