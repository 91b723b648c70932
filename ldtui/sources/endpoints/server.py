"""The server behind an endpoint's lane: which of its URLs is in use, and what it runs on."""

import re
from collections.abc import Sequence
from contextlib import suppress
from urllib.parse import parse_qs

from ldtui.net.client import Client
from ldtui.net.hosts import Host
from ldtui.net.messages import Ask, FetchError, Response, TimedOutError, UnreachableError
from ldtui.net.urls import wire_url
from ldtui.query.tokens import Kind, tokenize
from ldtui.sources.endpoints.engines import engine_of
from ldtui.sources.endpoints.protocol import ask_for
from ldtui.sources.logged import Logged
from ldtui.sources.reader import is_bot_check
from ldtui.support.request_log import Permit, Request

_GONE = (401, 403, 404, 405, 410, 451, 501)
_DOWN = (502, 503)
_TAG_WITH_CAPITALS = re.compile(rb'xml:lang"? ?[:=] ?"([a-z0-9-]*[A-Z][A-Za-z0-9-]*)"')
_MOST_CASES = 4
_IRI_VALUE = re.compile(rb'(?:"value" ?: ?"|<uri>)(\w+:[^"<]*)["<]')
_ANY_TRIPLE = "SELECT ?p WHERE { ?s ?p ?o } LIMIT 1"


class Server:
    def __init__(self, url: str, client: Client) -> None:
        self.urls = [url]
        """The later ones stand in for one that is gone."""
        self.default_graphs: Sequence[str] = ()
        self.graph_in_doubt = False
        """Whether it has yet to be seen that the server has them."""
        self.timeout = 0.0
        """The seconds that it allows a query, where that is known."""
        self.engines: dict[str, str] = {}
        """By URL."""
        self.tag_cases: dict[str, list[str]] = {}
        """For a language tag in lower case, the other ways in which its replies spell it."""
        self.moved: str | None = None
        """The notice, once a later URL has answered."""
        self._client = client
        self._hosts = [client.host(wire_url(url))]
        self._answered: set[str] = set()
        self._place = 0
        self._why_left = ""

    @property
    def url(self) -> str:
        return self.urls[self._place]

    @property
    def engine(self) -> str:
        return self.engines.get(self.url, "")

    @property
    def has_answered(self) -> bool:
        return self.url in self._answered

    @property
    def graphs(self) -> Sequence[str]:
        """Those that a query reads unless it names its own. With none, the server chooses."""
        return parse_qs(self.url.partition("?")[2]).get("default-graph-uri", self.default_graphs)

    @property
    def host(self) -> Host:
        return self._hosts[self._place]

    def add_url(self, url: str) -> None:
        if url not in self.urls:
            self.urls.append(url)
            self._hosts.append(self._client.host(wire_url(url)))

    def holds(self, query: str) -> bool:
        """Whether the cache would answer it."""
        return self._client.holds(self._ask(query, None, None))

    async def send(
        self, request: Request, permit: Permit, *, accept: str | None = None, once: bool = False
    ) -> tuple[Ask, Response]:
        """Sends the request's query; `once`, with no retry after an error. Raises FetchError."""
        while True:
            place, host = self._place, self.host
            ask = self._ask(request.query or "", accept, 0 if once else None)
            request.url, has_next = self.url, place + 1 < len(self.urls)
            try:
                response = await self._client.follow(ask, request, permit)
                if has_next and response.media_type == "text/html" and _is_page(response):
                    self._client.evict(ask)
                    what = "a bot check" if is_bot_check(response) else "a web page"
                    raise FetchError(f"it sent {what}", 410)
            except FetchError as error:
                # A refusal that follows a request to wait may be the ban for not waiting enough.
                if not has_next or host.has_throttled or not _is_gone(error, once):
                    if place and not has_next:
                        error.args = (f"{error}, at {request.url}; before it, {self._why_left}",)
                    raise
                if place == self._place:
                    self._place, self._why_left = place + 1, f"{request.url} failed ({error})"
                continue
            self._learn(self.urls[place], response)
            if await self._lacks_the_graph(ask, request, response, permit):
                self.default_graphs = ()
                continue
            if place:
                self.moved = f"{self.urls[place]} answered, since {self._why_left}."
            return ask, response

    def start_over(self) -> None:
        """After every URL has failed."""
        self._place, self.moved = 0, None

    def _ask(self, query: str, accept: str | None, retries: int | None) -> Ask:
        def ask(url: str, graphs: Sequence[str]) -> Ask:
            made = ask_for(url, query, self.timeout, graphs)
            made = made._replace(accept=accept) if accept else made
            return made if retries is None else made._replace(retries=retries)

        graphs = () if _names_graphs(self.url, query) else self.default_graphs
        if self._client.offline:
            # An earlier run may have asked another of the URLs, or named no graph.
            earlier = (ask(url, each) for url in self.urls for each in (graphs, ()))
            with suppress(StopIteration):
                return next(filter(self._client.holds, earlier))
        return ask(self.url, graphs)

    async def _lacks_the_graph(
        self, ask: Ask, request: Request, response: Response, permit: Permit
    ) -> bool:
        """A mirror may hold the publisher's data in another graph, and would find nothing."""
        if not self.graph_in_doubt or "&default-graph-uri=" not in (ask.form or ask.url):
            return False
        if not self.default_graphs or self.engine not in ("", "virtuoso"):
            return True
        if not _tells_anything(response, request.query or ""):
            with Logged(Request(self.url, "query", _ANY_TRIPLE), permit) as probe:
                reply = await self._client.follow(self._ask(_ANY_TRIPLE, None, None), probe, permit)
            if not _tells_anything(reply, _ANY_TRIPLE):
                return True
        self.graph_in_doubt = False
        return False

    def _learn(self, url: str, response: Response) -> None:
        self._answered.add(url)
        self.engines[url] = engine_of(response) or self.engines.get(url, "")
        for tag in sorted(map(bytes.decode, set(_TAG_WITH_CAPITALS.findall(response.body)))):
            cases = self.tag_cases.setdefault(tag.lower(), [])
            if tag not in cases and len(cases) < _MOST_CASES:
                cases.append(tag)


def _is_gone(error: FetchError, once: bool) -> bool:
    if isinstance(error, UnreachableError):
        return True
    if isinstance(error, TimedOutError):
        return False
    return error.status in _GONE or (error.status in _DOWN and not once)


def _tells_anything(response: Response, query: str) -> bool:
    """Whether the reply has an IRI that the query did not give it."""
    found = (each[1].decode(errors="replace") for each in _IRI_VALUE.finditer(response.body))
    return any(address.replace("\\/", "/") not in query for address in found)


def _is_page(response: Response) -> bool:
    """Some servers send results under the wrong type."""
    return re.search(rb"(?i)<(!doctype html|html|body)", response.body[:2_000]) is not None


def _names_graphs(url: str, query: str) -> bool:
    """A default graph in the request would override FROM, and leave GRAPH nothing to match."""
    if "-graph-uri=" in url:
        return True
    if not re.search("(?i)from|graph", query):
        return False
    words = (token.text.upper() for token in tokenize(query) if token.kind == Kind.WORD)
    return not {"FROM", "GRAPH"}.isdisjoint(words)
