"""Remembers what each URL gave, hop by hop, so that none is fetched twice."""

import asyncio
from collections.abc import Awaitable, Callable, Collection
from typing import Generic, NamedTuple, TypeVar

from ldtui.net.client import Client, RedirectChain
from ldtui.net.messages import Ask, FetchError, Response
from ldtui.net.urls import wire_url
from ldtui.support.request_log import Permit, Request

T = TypeVar("T")


class Onward(NamedTuple):
    """A redirect, or a page's link to its data."""

    address: str
    status: int = 303


class Hops(Generic[T]):
    def __init__(
        self,
        client: Client,
        accept: str,
        read: Callable[[Response, Request, Permit], Awaitable[T | Onward]],
    ) -> None:
        self._client = client
        self._accept = accept
        self._read = read
        self._known: dict[str, T | Onward | FetchError] = {}
        self._pending: dict[str, asyncio.Event | None] = {}
        """The URLs being fetched, with an event for those that someone else waits for."""

    def recall(self, url: str) -> T | FetchError | None:
        """What a wire URL leads to; None if that takes a request."""
        known = self._known.get(url)
        if not isinstance(known, Onward):
            return known
        chain = RedirectChain()
        try:
            chain.visit(url)
            while isinstance(known, Onward):
                known = self._known.get(chain.visit(known.address))
        except FetchError as error:
            return error
        return known

    def redirects(self, url: str) -> list[Onward]:
        """The hops from a wire URL that has led somewhere."""
        hops = []
        while isinstance(known := self._known.get(url), Onward):
            hops.append(known)
            url = wire_url(known.address)
        return hops

    async def resolve(
        self,
        address: str,
        request: Request,
        permit: Permit,
        *,
        media_types: Collection[str] = (),
        only_once: bool = False,
    ) -> T:
        """Raises FetchError."""
        chain = RedirectChain()
        while True:
            url = chain.visit(address)
            while url in self._pending:
                request.waiting = "for another request to the same URL"
                done = self._pending[url] = self._pending[url] or asyncio.Event()
                with permit.parked():
                    await done.wait()
            if url in self._known:
                request.add_hop(url, "already fetched")
            else:
                ask = Ask(url, self._accept, media_types=media_types)
                await self._fetch(
                    ask._replace(retries=0) if only_once else ask, address, request, permit
                )
            known = self._known[url]
            if isinstance(known, FetchError):
                raise FetchError(str(known), known.status)
            if not isinstance(known, Onward):
                return known
            address = known.address

    def forget_failures(self, *, lasting_too: bool) -> None:
        for url, known in list(self._known.items()):
            if isinstance(known, FetchError) and (lasting_too or not known.lasting):
                del self._known[url]

    def forget(self, is_unwanted: Callable[[T], bool]) -> None:
        for url, known in list(self._known.items()):
            if not isinstance(known, FetchError | Onward) and is_unwanted(known):
                del self._known[url]

    async def _fetch(self, ask: Ask, address: str, request: Request, permit: Permit) -> None:
        url = ask.url
        self._pending[url] = None
        try:
            response = await self._client.get(ask, request, permit)
            if response.redirect is not None:
                self._known[url] = Onward(response.redirect, response.status)
            else:
                # Relative IRIs resolve against the address as it was written, not as it was sent.
                if address != url:
                    response = response._replace(url=address.partition("#")[0])
                self._known[url] = await self._read(response, request, permit)
        except FetchError as error:
            # A new error, since the old one's traceback would keep the body in memory.
            self._known[url] = type(error)(str(error), error.status)
        finally:
            if done := self._pending.pop(url):
                done.set()
