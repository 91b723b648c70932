"""Who is asked about words. Naming data or a server of one's own keeps them from any publisher."""

import re
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from ldtui.net.urls import Mirrors, wire_url
from ldtui.rdf.terms import Term
from ldtui.session import Session
from ldtui.sources.publishers import Publisher, known_publishers

_LOOPBACK = re.compile(r"http://(127\.0\.0\.1|localhost)(:\d{1,5})?(?=/|\Z)")


class Kind(Enum):
    DATA = auto()
    DEMO = auto()
    ENDPOINT = auto()
    FRAGMENTS = auto()
    PUBLISHER = auto()
    SERVED = auto()
    """A server on this machine, which may be `ldtui serve`."""


class Place(NamedTuple):
    name: str
    kind: Kind
    search: str = ""
    """The URL of its search service. Its `server` is then only a fall-back."""
    server: str = ""
    publisher: Publisher | None = None

    @property
    def remote(self) -> bool:
        return self.kind not in (Kind.DATA, Kind.DEMO)


def places(session: Session, beside: Sequence[Term] = ()) -> list[Place]:
    """`beside` are the IRIs that the user gave along with the words."""
    demo = [Place("the demo web", Kind.DEMO)] if session.own_web else []
    if session.is_local:
        return [Place("the data", Kind.DATA)]
    if session.own_web and session.own_web.only:
        return demo
    web = session.setup.web
    if own := _own_servers(session):
        return own
    if web.net.mirrors:
        mirrors = Mirrors(web.net.mirrors)
        mirrored = _publishers(session, lambda url: mirrors.physical(url) != url)
        return mirrored or _served(session, [term[1:-1] for term in beside])
    if demo and session.own_web and session.own_web.holds(beside):
        return demo
    addresses = [*filter(None, [session.base]), *(term[1:-1] for term in beside)]
    if not all(any(_same_host(one, each.iris) for each in web.publishers) for one in addresses):
        return _served(session, addresses)
    return [*_publishers(session, lambda url: True), *demo]


def _own_servers(session: Session) -> list[Place]:
    web = session.setup.web
    own = {url: Place(url, Kind.FRAGMENTS, server=url) for url in web.tpfs.values()}
    own |= {url: Place(url, Kind.ENDPOINT, server=url) for url in web.endpoints.values()}
    built_in = {publisher.name: publisher for publisher in known_publishers({})}
    for publisher in web.publishers:
        known = built_in.get(publisher.name, Publisher(publisher.iris))
        server = publisher.tpf or publisher.endpoint
        if server and server != (known.tpf or known.endpoint):
            kind = Kind.FRAGMENTS if publisher.tpf else Kind.ENDPOINT
            search = _address(publisher.search) if publisher.search != known.search else ""
            own[server] = Place(publisher.name, kind, search, server, publisher)
        elif server in own:
            own[server] = own[server]._replace(publisher=publisher)
    return list(own.values())


def _publishers(session: Session, allowed: Callable[[str], bool]) -> list[Place]:
    found = []
    for publisher in session.setup.web.publishers:
        # Without a text index, a public endpoint could match only whole labels.
        urls = _address(publisher.search), publisher.endpoint if publisher.text_index else ""
        search, server = (url if url and allowed(wire_url(url)) else "" for url in urls)
        mirrored = session.setup.web.net.mirrors and publisher.endpoint
        if mirrored and not search and allowed(wire_url(publisher.endpoint)):
            server = publisher.endpoint
        if search or server:
            found.append(Place(publisher.name, Kind.PUBLISHER, search, server, publisher))
    return found


def _served(session: Session, addresses: Sequence[str]) -> list[Place]:
    urls = [session.base or "", *addresses, *session.setup.web.net.mirrors.values()]
    origins = dict.fromkeys(found[0] for url in urls if (found := _LOOPBACK.match(url)))
    return [Place(origin, Kind.SERVED, server=origin) for origin in origins]


def _address(template: str) -> str:
    return template.partition("{")[0].partition("?")[0]


def _same_host(first: str, second: str) -> bool:
    return first.split("/")[2:3] == second.split("/")[2:3]
