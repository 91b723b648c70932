"""Reads a set of documents, and the members of the containers among them, as they arrive.

A member is not asked for if its listed media type, or the ending of its name, shows that it is not
RDF. Any other that is not is dropped after the headers.
"""

import re
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from ldtui.formats.sniffing import RDF_MEDIA_TYPES
from ldtui.net.urls import is_web
from ldtui.rdf.aliases import alias_key
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.source import Description
from ldtui.sources.documents.negotiation import Lookup
from ldtui.sources.documents.page import Page
from ldtui.sources.documents.store import DocumentStore, NotRdf, Progress
from ldtui.support.request_log import Failure

_CONTAINS = "<http://www.w3.org/ns/ldp#contains>"
_MEDIA_TYPE = re.compile(r"<https?://www\.w3\.org/ns/iana/media-types/(.+)#Resource>")
_NEVER_RDF = re.compile(
    r"\.(?:jpe?g|png|gif|webp|avif|heic|svg|ico|tiff?|mp[34]|m4a|mov|webm|ogg|wav|flac|pdf|zip|gz"
    r"|tar|docx?|xlsx?|pptx?|od[tsp]|txt|md|csv|css|js|html?|woff2?|bin)\Z",
    re.IGNORECASE,
)
_LOOK_AHEAD = 64
"""How many unread documents are offered at once. It keeps a look at a large pod short."""


class _Entry(NamedTuple):
    lookup: Lookup
    with_members: bool


class Crawl:
    def __init__(self, store: DocumentStore) -> None:
        self.documents: dict[Document, None] = {}
        self._store = store
        self._failures: list[Failure] = []
        self._unread: deque[_Entry] = deque()
        self._added: set[_Entry] = set()

    def add(self, terms: Iterable[Term], *, with_members: bool, only_rdf: bool = False) -> None:
        """With `only_rdf`, one that is something else is no failure, unless it is a container."""
        for term in terms:
            address = term[1:-1].partition("#")[0]
            lookup = Lookup(address, only_rdf=only_rdf and not address.endswith("/"))
            entry = _Entry(lookup, with_members)
            if is_iri(term) and is_web(address) and entry not in self._added:
                self._added.add(entry)
                self._unread.append(entry)

    def advance(self) -> Progress:
        """Takes in what has arrived."""
        waiting: list[_Entry] = []
        wanted: list[Lookup] = []
        while self._unread and len(waiting) < _LOOK_AHEAD:
            entry = self._unread.popleft()
            if more := self._take_in(entry):
                waiting.append(entry)
                wanted += more
        self._unread.extendleft(reversed(waiting))
        description = Description(tuple(self.documents), not wanted, tuple(self._failures))
        return Progress(description, tuple(wanted))

    def _take_in(self, entry: _Entry) -> tuple[Lookup, ...]:
        lookup = entry.lookup
        page = self._store.page(lookup)
        description, wanted = self._store.pages(page) if isinstance(page, Page) else page
        self.documents |= dict.fromkeys(description.documents)
        if entry.with_members and description.documents:
            members = _members(lookup.address, description.documents)
            self.add(members, with_members=True, only_rdf=True)
        if not wanted:
            self._failures += [
                failure
                for failure in description.failures
                if not (lookup.only_rdf and isinstance(failure, NotRdf))
            ]
        return wanted


def _members(address: str, pages: tuple[Document, ...]) -> list[Term]:
    """A pod's containers follow its paths, so a listing never leads out of the pod."""
    inside = tuple(f"{alias_key(f'<{each}>')}/" for each in (address, pages[0].url))
    return [
        member
        for page in pages
        for _, predicate, member in page
        if predicate == _CONTAINS
        and alias_key(member).startswith(inside)
        and _may_be_rdf(page, member)
    ]


def _may_be_rdf(listing: Document, member: Term) -> bool:
    for _, value in listing.links(member, False):
        if stated := _MEDIA_TYPE.fullmatch(value):
            return stated[1].replace("%2B", "+") in RDF_MEDIA_TYPES
    return not _NEVER_RDF.search(member[1:-1])
