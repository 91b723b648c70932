"""Finds things through a search service: a publisher's own, or that of `ldtui serve`."""

import html
import re
from typing import Any
from urllib.parse import quote

import pyoxigraph as ox

from ldtui.formats.decoding import as_utf8
from ldtui.formats.jsonld import load_json
from ldtui.formats.parsed import UnreadableError
from ldtui.guide.budget import RequestBudget
from ldtui.guide.find.descriptions import shortened
from ldtui.guide.find.matches import Match, name_in, words_in
from ldtui.net.client import Client
from ldtui.net.messages import Ask, FetchError
from ldtui.net.urls import wire_url
from ldtui.rdf.document import Document
from ldtui.rdf.terms import iri
from ldtui.serve.names import NAMES_PATH
from ldtui.sources.local.data import LocalData
from ldtui.sources.logged import Logged
from ldtui.sources.publishers import Publisher
from ldtui.sources.reader import why_unreadable
from ldtui.sources.web import Web
from ldtui.support.request_log import Request

_MOST_ASKED_FOR = 50
_HIGHLIGHT = re.compile("</?B>", re.IGNORECASE)


def search_url(publisher: Publisher, words: str, language: str, limit: int) -> str:
    values = {"words": words, "language": language, "limit": str(min(limit, _MOST_ASKED_FOR))}
    return re.sub(
        r"\{(words|language|limit)\}", lambda name: quote(values[name[1]], ""), publisher.search
    )


async def find_at_service(
    client: Client,
    publisher: Publisher,
    words: str,
    language: str,
    limit: int,
    budget: RequestBudget,
) -> list[Match]:
    """In the service's own order. Raises FetchError."""
    url = wire_url(search_url(publisher, words, language, limit))
    ask = Ask(url, "application/json", is_document=False, retries=0)
    with Logged(Request(url, "search"), budget) as request:
        response = await client.follow(ask, request, budget)
        try:
            return _matches(load_json(as_utf8(response.body, response.charset)), publisher)
        except UnreadableError as error:
            client.evict(ask)
            raise FetchError(why_unreadable(response, error)) from None


async def data_at_server(web: Web, origin: str, words: str, budget: RequestBudget) -> LocalData:
    """What `ldtui serve` has on the things that may match. Raises FetchError."""
    url = wire_url(f"{origin}{NAMES_PATH}?words={quote(' '.join(words_in(words)))}")
    web.named_by_user(f"<{url}>")
    with Logged(Request(url, "search"), budget) as request:
        ask = Ask(url, "application/n-triples", is_document=False, retries=0)
        response = await web.client.follow(ask, request, budget)
        try:
            quads = ox.parse(response.body, ox.RdfFormat.N_TRIPLES, lenient=True)
            triples = [(str(q.subject), str(q.predicate), str(q.object)) for q in quads]
        except SyntaxError:
            raise FetchError("the reply is not N-Triples") from None
    return LocalData([Document(origin, triples)])


def _matches(reply: Any, publisher: Publisher) -> list[Match]:
    listed, *fields = publisher.search_fields
    entries = reply.get(listed) if isinstance(reply, dict) else None
    if not isinstance(entries, list):
        error = reply.get("error") if isinstance(reply, dict) else None
        said = _text(error.get("info") or error.get("code") if isinstance(error, dict) else error)
        raise UnreadableError(
            shortened(f"it says: {said}") if said else f"no list '{listed}' in it"
        )
    matches = []
    for entry in (entry for entry in entries if isinstance(entry, dict)):
        address, *texts = (_text(entry.get(field)) for field in fields)
        label, description = (html.unescape(_HIGHLIGHT.sub("", text)) for text in texts)
        try:
            term = iri(address)
        except ValueError:
            continue
        matches.append(Match(term, label or name_in(term), shortened(description), publisher.name))
    if entries and not matches:
        raise UnreadableError(f"none of its entries has an IRI as '{fields[0]}'")
    return matches


def _text(value: object) -> str:
    """A service may wrap each value in a list."""
    first = value[0] if isinstance(value, list) and value else value
    return first.encode(errors="replace").decode() if isinstance(first, str) else ""
