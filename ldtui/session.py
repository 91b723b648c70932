"""A series of runs that share what has been fetched."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ldtui.query.parser import Query, parse_query
from ldtui.rdf.terms import Term
from ldtui.search import Engine, Event, Notice, Settings
from ldtui.serve.demo_hosts import is_demo
from ldtui.sources.local.data import LocalData
from ldtui.sources.options import WebOptions
from ldtui.sources.web import Web
from ldtui.support.background import maybe_in_background
from ldtui.support.errors import LdtuiError
from ldtui.user.config import Setup

if TYPE_CHECKING:
    from ldtui.serve.server import BackgroundServer


class Session:
    def __init__(
        self, setup: Setup, data: LocalData | None = None, *, demo_only: bool = False
    ) -> None:
        self.setup = setup
        self.demo_only = demo_only
        self._data = data
        self._webs: dict[bool, Web] = {}
        self._opening = asyncio.Lock()
        self._demo_server: BackgroundServer | None = None
        self._listener: Callable[[Event], None] | None = None
        self._notices: list[Notice] = []

    def parse(self, text: str) -> Query:
        return parse_query(text, self.setup.prefixes, self.base)

    @property
    def base(self) -> str | None:
        return self.setup.base or (self._data.base if self._data else None)

    @property
    def is_local(self) -> bool:
        return self._data is not None

    async def source_for(self, starts: Sequence[Term]) -> Web | LocalData:
        if self._data is not None:
            return self._data
        demo = is_demo(starts)
        async with self._opening:
            if demo not in self._webs:
                self._webs[demo] = Web(await self.web_options(starts), self._notify)
        return self._webs[demo]

    async def web_options(self, starts: Sequence[Term]) -> WebOptions:
        """The user's options, or for a query on the demo web, those that lead to its server."""
        web = self.setup.web
        if not is_demo(starts):
            if self.demo_only:
                raise LdtuiError("the demo has no network; start plain ldtui to search the Web")
            return web
        from ldtui.serve.demo import demo_mirrors, start_demo

        if self._demo_server is None:
            self._demo_server = await maybe_in_background(True, start_demo)
        mirrors = demo_mirrors(self._demo_server.url)
        net = replace(
            web.net,
            mirrors=mirrors,
            mirrors_only=True,
            use_proxies=False,
            offline=False,
            cache_folder=None,
        )
        return WebOptions(publishers=(), net=net)

    async def start(
        self, query: Query, settings: Settings, listener: Callable[[Event], None]
    ) -> Engine:
        source = await self.source_for(query.starts)
        engine = Engine(source.begin(query), source, settings, listener)
        self._listener = engine.tell
        while self._notices:
            engine.tell(self._notices.pop(0))
        engine.start()
        return engine

    async def close(self) -> None:
        for web in self._webs.values():
            await web.close()
        if self._demo_server is not None:
            self._demo_server.stop()

    def _notify(self, text: str) -> None:
        (self._listener or self._notices.append)(Notice(text))
