"""One response as a page: its triples, what it lacks, and where it says that more is."""

import re
from dataclasses import dataclass
from operator import itemgetter

from ldtui.formats.media import best_alternate, header_links
from ldtui.formats.reading import Reading
from ldtui.formats.sniffing import RDF_MEDIA_TYPES
from ldtui.net.client import Client
from ldtui.net.messages import FetchError, Response
from ldtui.net.urls import joined
from ldtui.rdf.aliases import alias_key
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_blank, plain_value
from ldtui.sources.pods.vocabulary import LEADS
from ldtui.sources.reader import ResponseReader, is_bot_check, skipped
from ldtui.support.request_log import Failure, Permit, Request

_HYDRA = "<http://www.w3.org/ns/hydra/core#"
_NEXT = frozenset({f"{_HYDRA}next>", f"{_HYDRA}nextPage>", "<http://www.w3.org/ns/ldp#nextPage>"})
_RANGE = re.compile(r"bytes (\d+)-(\d+)/(\d+)")
_CUT_WORD = re.compile(rb"(?<=\s)\S*[^\s.]\Z")


class NotRdfError(FetchError):
    """It holds no RDF, and does not claim to."""


class WrongFormatError(NotRdfError):
    """The server chose a format for browsers or plain scripts, and might choose another."""


@dataclass(slots=True, eq=False)
class Page:
    document: Document
    request: Request
    links: str
    """The Link header."""
    is_markup: bool
    """Whether the triples were embedded in HTML."""
    elsewhere: str | None
    """Its alternate, or what it is described by."""
    may_be_unwritten: bool
    """Whether `elsewhere` is a describedby link, which Solid servers give for every resource."""
    alternate_in_markup: str | None
    following: str | None
    """The next page."""
    is_partial: bool
    shortfall: str | None
    has_access_rules: bool
    """Whether it came with Solid's WAC-Allow header."""
    has_leads: bool
    """Whether it may lead an inverse step on to other documents."""

    @property
    def failures(self) -> tuple[Failure, ...]:
        return (Failure(self.request.url, self.shortfall),) if self.shortfall else ()

    def linked(self, relation: str) -> list[str]:
        return [reference for reference, _ in header_links(self.links, relation)]


async def read_page(
    client: Client, reader: ResponseReader, response: Response, request: Request, permit: Permit
) -> Page:
    """Raises FetchError."""
    links = response.headers.get("link", "")
    elsewhere = _elsewhere(links, response.url) if links else None
    is_described = elsewhere and not best_alternate(header_links(links, "alternate"), response.url)
    partial = why_partial(response)
    scope = reader.blanks.new_scope()
    try:
        triples, problems, markup, _ = await reader.read(whole_words(response), scope, permit)
    except FetchError as error:
        kind = response.media_type
        if is_bot_check(response) or (elsewhere is None and kind in (*RDF_MEDIA_TYPES, "")):
            raise
        if elsewhere is None:
            for_others = kind.endswith(("html", "json", "/xml", "xhtml+xml"))
            error_type = WrongFormatError if for_others else NotRdfError
            raise error_type(str(error), error.status) from None
        # What follows an image or an article is another one, and no more of its description.
        triples, problems, markup, _ = Reading([], [])
        links = ""
    document = await reader.document(response.url, triples, scope, request)
    following = next((link for link, _ in header_links(links, "next")), None) if links else None
    predicates = set(map(itemgetter(1), triples))
    if following is None and not _NEXT.isdisjoint(predicates):
        following = _next_in(document)
    request.remark = partial or skipped(problems)

    def logical(reference: str | None) -> str | None:
        return reference and client.mirrors.logical(joined(response.url, reference), response.url)

    in_markup = markup.alternate if markup else None
    return Page(
        document,
        request,
        links,
        is_markup=markup is not None,
        elsewhere=logical(elsewhere or in_markup),
        may_be_unwritten=bool(is_described),
        alternate_in_markup=logical(in_markup),
        following=logical(following),
        is_partial=partial is not None,
        shortfall=request.remark,
        has_access_rules="wac-allow" in response.headers,
        has_leads=not LEADS.isdisjoint(predicates),
    )


def _elsewhere(links: str, base: str) -> str | None:
    return best_alternate(
        header_links(links, "alternate"), base, header_links(links, "describedby")
    )


def why_partial(response: Response) -> str | None:
    headers = response.headers
    if "x-sql-state" in headers:
        return "partial: the server ran out of time (X-SQL-State)"
    if "x-sparql-maxrows" in headers:
        return (
            f"partial: the server cut it at {headers['x-sparql-maxrows']} rows (X-SPARQL-MaxRows)"
        )
    if response.status == 206:
        sent = _RANGE.fullmatch(headers.get("content-range", ""))
        if not sent or int(sent[1]) or int(sent[2]) + 1 < int(sent[3]):
            return "partial: the server sent only part of it (HTTP 206)"
    return None


def whole_words(response: Response) -> Response:
    """Drops the last word of a truncated body: half a name or number would be misread."""
    body = response.body
    if response.status != 206 or not why_partial(response) or body.endswith((b">", b"}", b"]")):
        return response
    return response._replace(body=body[:-2048] + _CUT_WORD.sub(b"", body[-2048:]))


def _next_in(document: Document) -> str | None:
    """A page may tell of other collections' pages too, so its own link comes first."""
    onward: dict[Term, Term] = {s: o for s, p, o in document if p in _NEXT and not is_blank(o)}
    own = alias_key(f"<{document.url}>")
    path = own.partition("?")[0]
    keys = {subject: alias_key(subject).partition("#")[0] for subject in onward}
    views = {o for s, p, o in document if p == f"{_HYDRA}view>" and own == alias_key(s)}
    ranked = (
        [subject for subject in onward if keys[subject] == own]
        + [subject for subject in onward if subject in views]
        + [subject for subject in onward if keys[subject].partition("?")[0] == path]
        + (list(onward) if len(onward) == 1 else [])
    )
    return plain_value(onward[ranked[0]]) if ranked else None
