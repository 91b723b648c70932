"""A series of runs that share what has been fetched."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Protocol

from ldtui.query.parser import AnyQuery, Query, parse_query
from ldtui.rdf.terms import Term
from ldtui.search import Event, Run, Settings, work_for
from ldtui.sources.local.data import LocalData
from ldtui.sources.options import WebOptions
from ldtui.user.config import Setup

if TYPE_CHECKING:
    from ldtui.sources.web import Web


class OwnWeb(Protocol):
    """Publishers that are served from this process, apart from the Web."""

    @property
    def only(self) -> bool:
        """Whether the Web itself is out of bounds."""

    def holds(self, starts: Sequence[Term]) -> bool:
        """Raises LdtuiError for starts that are out of bounds."""

    async def options(self, web: WebOptions) -> WebOptions:
        """The user's options, made to lead to these publishers alone."""

    def close(self) -> None: ...


def new_run(
    query: Query, source: Web | LocalData, settings: Settings, listener: Callable[[Event], None]
) -> Run:
    """Not yet started."""
    return Run(work_for(source.begin(query), source, settings), settings, listener)


class Session:
    def __init__(
        self,
        setup: Setup,
        data: LocalData | None = None,
        own_web: OwnWeb | None = None,
        new_web: Callable[[WebOptions, Callable[[str], None]], Web] | None = None,
    ) -> None:
        self.setup = setup
        self.own_web = own_web
        self._data = data
        self._new_web = new_web
        self._webs: dict[OwnWeb | None, Web] = {}
        self._opening = asyncio.Lock()
        self.front: Run | None = None
        """The run that is told the session's notices."""
        self._notices: list[str] = []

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
        # The HTTP client takes a tenth of a second to import, and local data has no use for it.
        from ldtui.sources.web import Web

        home = self._home_of(starts)
        async with self._opening:
            if home not in self._webs:
                self._webs[home] = (self._new_web or Web)(
                    await self.web_options(starts), self._notify
                )
        return self._webs[home]

    async def web_options(self, starts: Sequence[Term]) -> WebOptions:
        home = self._home_of(starts)
        return await home.options(self.setup.web) if home else self.setup.web

    async def start(
        self, query: AnyQuery, settings: Settings, listener: Callable[[Event], None]
    ) -> Run:
        assert isinstance(query, Query)
        run = self.front = new_run(query, await self.source_for(query.starts), settings, listener)
        while self._notices:
            run.say(self._notices.pop(0))
        run.start()
        return run

    async def close(self) -> None:
        for web in self._webs.values():
            await web.close()
        if self.own_web is not None:
            self.own_web.close()

    def _home_of(self, starts: Sequence[Term]) -> OwnWeb | None:
        return self.own_web if self.own_web and self.own_web.holds(starts) else None

    def _notify(self, text: str) -> None:
        (self.front.say if self.front else self._notices.append)(text)
