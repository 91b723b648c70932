"""Asks for a URL with the usual Accept, and once more with a plain one if that brings no RDF."""

import asyncio
from collections import Counter, defaultdict
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from ldtui.formats.media import ACCEPT_ONLY_RDF, ACCEPT_RDF, ACCEPT_TURTLE
from ldtui.formats.sniffing import RDF_MEDIA_TYPES
from ldtui.net.client import Client
from ldtui.net.messages import Ask, FetchError, Response
from ldtui.net.urls import origin_of, wire_url
from ldtui.sources.documents.page import Page, WrongFormatError, read_page
from ldtui.sources.hops import Hops, Onward
from ldtui.sources.logged import Logged
from ldtui.sources.reader import ResponseReader
from ldtui.support.request_log import Permit, Request

_FAILED_TRIES_AT_A_HOST = 2
_REFUSALS = (300, 400, 406, 415, 500, 501)
"""What a server may answer to an Accept that it cannot read."""


class Lookup(NamedTuple):
    address: str
    insist: bool = False
    """Whether to ask again for RDF when HTML comes, even HTML that holds triples."""
    only_rdf: bool = False
    """Whether a response that is not RDF is expected, and so is not downloaded or retried."""


class Negotiator:
    def __init__(self, client: Client, reader: ResponseReader) -> None:
        self._client = client
        self._reader = reader
        self._hops = {
            accept: Hops[Page](client, accept, partial(self._read, accept))
            for accept in (ACCEPT_RDF, ACCEPT_ONLY_RDF, ACCEPT_TURTLE)
        }
        self._usual = self._hops[ACCEPT_RDF]
        self._learnt: dict[str, str] = {}
        """By origin, the plain Accept that has worked there."""
        self._failed_tries: Counter[str] = Counter()
        self._trying: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    def recall(self, url: str, lookup: Lookup) -> Page | FetchError | None:
        """What a wire URL leads to; None if that takes a request."""
        known = self._usual.recall(url)
        if not self._learnt and (known is None or self._will_do(known, lookup)):
            return known
        return self._state(url, lookup)[0]

    def redirects(self, url: str, page: Page) -> list[Onward]:
        """Those that led from the URL to the page."""
        return next((h.redirects(url) for h in self._hops.values() if h.recall(url) is page), [])

    async def fetch(self, lookup: Lookup, permit: Permit) -> None:
        url = wire_url(lookup.address)
        if self._usual.recall(url) is None or (origin := origin_of(url)) in self._learnt:
            return await self._ask(url, lookup, permit)
        # One second try at a time, since the first shows whether others are worth their cost.
        with permit.parked():
            await self._trying[origin].acquire()
        try:
            await self._ask(url, lookup, permit)
        finally:
            self._trying[origin].release()
        return None

    def forget_failures(self, *, lasting_too: bool) -> None:
        for hops in self._hops.values():
            hops.forget_failures(lasting_too=lasting_too)
            hops.forget(lambda page: page.is_partial)
        if lasting_too:
            self._failed_tries.clear()

    async def _ask(self, url: str, lookup: Lookup, permit: Permit) -> None:
        if self._client.offline and not self._client.holds(Ask(url, ACCEPT_RDF)):
            for plain in (ACCEPT_ONLY_RDF, ACCEPT_TURTLE):
                if self._client.holds(Ask(url, plain)):
                    self._learnt[origin_of(url)] = plain
        known, accept = self._state(url, lookup)
        if known is not None:
            return
        hops, origin = self._hops[accept], origin_of(url)
        types = RDF_MEDIA_TYPES if lookup.only_rdf else ()
        # A server that is simply down has had its retries.
        first = self._usual.recall(url)
        has_failed = isinstance(first, FetchError) and not first.lasting
        with suppress(FetchError), Logged(Request(lookup.address, "document"), permit) as request:
            await hops.resolve(
                lookup.address, request, permit, media_types=types, only_once=has_failed
            )
        if hops is not self._usual and origin not in self._learnt:
            outcome = hops.recall(url)
            if isinstance(outcome, Page) and not outcome.is_markup and len(outcome.document):
                self._learnt[origin] = accept
            else:
                self._failed_tries[origin] += 1

    def _state(self, url: str, lookup: Lookup) -> tuple[Page | FetchError | None, str]:
        """The outcome if there is one, and otherwise the Accept to send next."""
        origin, first = origin_of(url), self._usual.recall(url)
        if first is not None and self._will_do(first, lookup):
            return first, ACCEPT_RDF
        # A server that refuses an Accept with */* in it cannot read lists.
        refused = isinstance(first, FetchError) and first.status in _REFUSALS
        plain = self._learnt.get(origin) or (ACCEPT_TURTLE if refused else ACCEPT_ONLY_RDF)
        second = self._hops[plain].recall(url)
        if first is None:
            if origin in self._learnt and not self._is_refusal(second):
                return second, plain
            return None, ACCEPT_RDF
        if second is None and (
            origin in self._learnt or self._failed_tries[origin] < _FAILED_TRIES_AT_A_HOST
        ):
            return None, plain
        return (second if isinstance(second, Page) else first), plain

    def _will_do(self, outcome: Page | FetchError, lookup: Lookup) -> bool:
        if isinstance(outcome, Page):
            return not (lookup.insist and outcome.is_markup)
        if isinstance(outcome, WrongFormatError):
            return lookup.only_rdf
        return outcome.status not in _REFUSALS

    def _is_refusal(self, outcome: Page | FetchError | None) -> bool:
        """A page that exists only as HTML may be refused to one who does not accept that."""
        return isinstance(outcome, FetchError) and (
            outcome.status in _REFUSALS or self._client.offline
        )

    async def _read(
        self, accept: str, response: Response, request: Request, permit: Permit
    ) -> Page:
        page = await read_page(self._client, self._reader, response, request, permit)
        if page.is_partial and not self._client.offline:
            self._client.evict(Ask(response.url, accept))
        return page
