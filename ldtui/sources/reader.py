"""Turns a response into a document, fetching the JSON-LD contexts that it needs."""

from collections.abc import Sequence
from typing import NamedTuple

from ldtui.formats.compression import compression_of
from ldtui.formats.decoding import as_utf8
from ldtui.formats.media import ACCEPT_CONTEXT, best_alternate, header_links
from ldtui.formats.parsed import ContextNeededError, UnreadableError
from ldtui.formats.reading import Content, Reading, read_rdf
from ldtui.net.client import Client
from ldtui.net.messages import FetchError, Response
from ldtui.net.urls import wire_url
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Triple, iri
from ldtui.sources.blanks import Blanks
from ldtui.sources.hops import Hops, Onward
from ldtui.sources.identity import Identity
from ldtui.sources.logged import Logged
from ldtui.sources.publishers import bot_checks
from ldtui.support.background import maybe_in_background
from ldtui.support.request_log import Permit, Request
from ldtui.support.text import counted

_LARGE_BODY = 64 * 1024
_MANY_TRIPLES = 5_000


class Context(NamedTuple):
    url: str
    text: bytes


class ResponseReader:
    def __init__(self, client: Client, identity: Identity, blanks: Blanks) -> None:
        self.contexts = Hops(client, ACCEPT_CONTEXT, _read_context)
        self.identity = identity
        self.blanks = blanks
        self.triples_read = 0
        self.requests: dict[Document, Request] = {}
        """The request that brought each document."""

    async def read(
        self, response: Response, scope: str, permit: Permit, identity: Identity | None = None
    ) -> Reading:
        """Raises FetchError."""
        content = Content(
            response.body,
            _base(response.url),
            response.media_type,
            response.charset,
            response.headers.get("link", ""),
        )
        contexts: dict[str, Context] = {}

        def parse() -> Reading:
            reading = read_rdf(content, scope, contexts)
            (identity or self.identity).triples(reading.triples)
            return reading

        while True:
            slow = len(content.data) > _LARGE_BODY or compression_of(content.data) is not None
            try:
                return await maybe_in_background(
                    slow or bool(contexts) or "html" in content.media_type, parse
                )
            except ContextNeededError as needed:
                contexts[needed.url] = await self._context(needed.url, permit)
            except UnreadableError as error:
                raise FetchError(why_unreadable(response, error), response.status) from None

    async def document(
        self, url: str, triples: list[Triple], scope: str, request: Request, *, pooled: bool = False
    ) -> Document:
        def build() -> Document:
            document = Document(url, triples, pooled=pooled)
            if len(triples) > _MANY_TRIPLES:
                document.build_indexes()
            return document

        document = await maybe_in_background(len(triples) > _MANY_TRIPLES, build)
        self.blanks.register(scope, document)
        self.requests[document] = request
        request.triples = len(document)
        self.triples_read += len(document)
        return document

    async def _context(self, url: str, permit: Permit) -> Context:
        try:
            known = self.contexts.recall(wire_url(url))
            if isinstance(known, FetchError):
                raise FetchError(str(known), known.status)
            if known is not None:
                return known
            with Logged(Request(url, "context"), permit) as request:
                return await self.contexts.resolve(url, request, permit)
        except FetchError as error:
            raise FetchError(f"its JSON-LD context {url} failed: {error}", error.status) from None


async def fetch_context(client: Client, url: str, permit: Permit) -> Context:
    """Outside any run. Raises FetchError."""
    with Logged(Request(url, "context"), permit) as request:
        return await Hops(client, ACCEPT_CONTEXT, _read_context).resolve(url, request, permit)


def is_bot_check(response: Response) -> bool:
    return any(marker in response.body for marker in bot_checks())


def why_unreadable(response: Response, error: UnreadableError) -> str:
    if is_bot_check(response):
        return "blocked: the page is a bot check, and holds no RDF"
    return str(error)


def skipped(problems: Sequence[object], noun: str = "statement") -> str | None:
    """What to report for the statements or rows that a response lost."""
    return f"{counted(len(problems), noun)} skipped; first: {problems[0]}" if problems else None


def _base(address: str) -> str:
    try:
        iri(address)
    except ValueError:
        # A redirect may lead to a URL that is no IRI.
        return wire_url(address).replace("[", "%5B").replace("]", "%5D")
    return address


async def _read_context(response: Response, request: Request, permit: Permit) -> Context | Onward:
    if "json" not in response.media_type:
        links = header_links(response.headers.get("link", ""), "alternate")
        if alternate := best_alternate((link for link in links if "json" in link[1]), response.url):
            return Onward(alternate)
    return Context(response.url, as_utf8(response.body, response.charset))
