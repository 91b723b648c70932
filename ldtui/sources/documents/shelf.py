"""The documents of every host, since redirects lead from one to another, each with its pages."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from ldtui.net.client import Client
from ldtui.net.messages import FetchError
from ldtui.net.urls import wire_url
from ldtui.search import UNREAD, Description
from ldtui.sources.documents.negotiation import Lookup, Negotiator
from ldtui.sources.documents.page import NotRdfError, Page
from ldtui.sources.hops import Onward
from ldtui.sources.reader import ResponseReader
from ldtui.support.request_log import Failure, Permit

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


@dataclass(slots=True)
class _Series:
    last: Page
    description: Description
    pages: set[Page] = field(default_factory=set)


class Shelf:
    def __init__(self, client: Client, reader: ResponseReader) -> None:
        self.client = client
        self.identity = reader.identity
        self._negotiator = Negotiator(client, reader)
        self._series: dict[Page, _Series] = {}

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
            return Progress(Description((first.document,), True, _shortfall(first)))
        if first not in self._series:
            so_far = Description((first.document,), True, _shortfall(first))
            self._series[first] = _Series(first, so_far, {first})
        series = self._series[first]
        while series.last.following is not None:
            page = self.page(Lookup(series.last.following))
            if isinstance(page, Progress):
                lost = tuple(
                    Failure(url, f"a later page failed: {reason}")
                    for url, reason in page.description.failures
                )
                rest = Description(whole=not page.wanted, failures=lost)
                return Progress(together(series.description, rest), page.wanted)
            if page in series.pages:
                break
            series.pages.add(page)
            more = Description((page.document,), True, _shortfall(page))
            series.last, series.description = page, together(series.description, more)
        return Progress(series.description)

    def redirects(self, lookup: Lookup, page: Page) -> list[Onward]:
        return self._negotiator.redirects(cached_wire_url(lookup.address), page)

    async def fetch(self, lookup: Lookup, permit: Permit) -> None:
        await self._negotiator.fetch(lookup, permit)

    def forget_failures(self, *, lasting_too: bool) -> None:
        self._negotiator.forget_failures(lasting_too=lasting_too)
        self._series.clear()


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
    )


def _shortfall(page: Page) -> tuple[Failure, ...]:
    return (Failure(page.request.url, page.shortfall),) if page.shortfall else ()
