"""The fetched documents and their pages. All hosts share it, since redirects cross hosts."""

from functools import lru_cache
from typing import NamedTuple

from ldtui.net.client import Client
from ldtui.net.messages import FetchError
from ldtui.net.urls import wire_url
from ldtui.schedule.source import UNREAD, Description
from ldtui.sources.documents.negotiation import Lookup, Negotiator
from ldtui.sources.documents.page import NotRdfError, Page
from ldtui.sources.documents.series import Series
from ldtui.sources.hops import Onward
from ldtui.sources.reader import ResponseReader
from ldtui.support.request_log import Failure, Permit

_MOST_TRIPLES_AHEAD = 2_000

# The search asks for one node's address several times in a row.
cached_wire_url = lru_cache(maxsize=2048)(wire_url)


class Absence(Failure):
    """The server answered, and has nothing on the term."""


class NotRdf(Failure):
    """What the server sent is something else, such as an image."""


class Progress(NamedTuple):
    """A description so far, and while it is not whole, what can be fetched next."""

    description: Description
    wanted: tuple[Lookup, ...] = ()


class DocumentStore:
    def __init__(self, client: Client, reader: ResponseReader) -> None:
        self.client = client
        self.identity = reader.identity
        self.fetches = 0
        """How many have ended. Until the next does, a look at the store gives the same."""
        self._negotiator = Negotiator(client, reader)
        self._series: dict[Page, Series] = {}
        self._continued_by: dict[Lookup, Page] = {}
        """The first page of the series that each awaited page belongs to."""

    def page(self, lookup: Lookup) -> Page | Progress:
        """The page that an address leads to, or else why there is none yet."""
        known: Page | FetchError | None
        try:
            known = self._negotiator.recall(cached_wire_url(lookup.address), lookup)
        except FetchError as error:
            known = error
        if known is None:
            return Progress(UNREAD, (lookup,))
        if isinstance(known, FetchError):
            kind = Absence if known.status in (404, 410) else Failure
            kind = NotRdf if isinstance(known, NotRdfError) else kind
            return Progress(Description(failures=(kind(lookup.address, str(known)),)))
        return known

    def pages(self, first: Page) -> Progress:
        """The page, and those that follow it. Pages that run in a circle end where it closes."""
        if first.following is None:
            return Progress(Description((first.document,), True, first.failures))
        series = self.series(first)
        while series.last.following is not None:
            page = self.page(Lookup(series.last.following))
            if isinstance(page, Progress):
                lost = tuple(
                    Failure(url, f"a later page failed: {reason}")
                    for url, reason in page.description.failures
                )
                self._continued_by |= dict.fromkeys(page.wanted, first)
                rest = Description(whole=not page.wanted, failures=lost)
                return Progress(together(series.description, rest), page.wanted)
            if page in series.pages:
                break
            series.add(page)
        return Progress(series.description)

    def series(self, first: Page) -> Series:
        if first not in self._series:
            self._series[first] = Series(first)
        return self._series[first]

    def redirects(self, lookup: Lookup, page: Page) -> list[Onward]:
        return self._negotiator.redirects(cached_wire_url(lookup.address), page)

    async def fetch(self, lookup: Lookup, permit: Permit) -> None:
        try:
            await self._negotiator.fetch(lookup, permit)
            if self._continued_by and (first := self._continued_by.pop(lookup, None)):
                await self._read_ahead(first, permit)
        finally:
            self.fetches += 1

    def forget_failures(self, *, lasting_too: bool) -> None:
        self._negotiator.forget_failures(lasting_too=lasting_too)
        self._series.clear()
        self._continued_by.clear()

    async def _read_ahead(self, first: Page, permit: Permit) -> None:
        series, triples = self.series(first), 0
        for _ in range(series.pages_ahead):
            wanted = self.pages(first).wanted
            triples += len(series.last.document)
            if not wanted or triples > _MOST_TRIPLES_AHEAD:
                return
            await self._negotiator.fetch(wanted[0], permit)
            self._continued_by.pop(wanted[0], None)


def is_absent(description: Description) -> bool:
    return any(isinstance(failure, Absence) for failure in description.failures)


def as_addition(description: Description) -> Description:
    """For further documents, whose absence does not make the term itself unknown."""
    return description._replace(failures=tuple(map(Failure._make, description.failures)))


def together(first: Description, second: Description) -> Description:
    return Description(
        first.documents + second.documents,
        first.whole and second.whole,
        first.failures + second.failures,
        second.spelling or first.spelling,
        first.notices + second.notices,
        second.listing or first.listing,
        second.searched or first.searched,
    )
