"""A series of runs that share what has been fetched."""

from __future__ import annotations

import asyncio
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Protocol

from ldtui.query.algebra import PatternQuery
from ldtui.query.parser import AnyQuery, Query, parse_any
from ldtui.query.sparql import parse_sparql
from ldtui.rdf.terms import Term
from ldtui.schedule.events import Event
from ldtui.schedule.run import Run
from ldtui.schedule.settings import Settings
from ldtui.search.choice import work_for
from ldtui.sources.local.data import LocalData
from ldtui.sources.options import WebOptions
from ldtui.support.text import without_userinfo
from ldtui.user.config import Setup
from ldtui.user.languages import own_languages

if TYPE_CHECKING:
    from ldtui.sources.web import Web

_IRI_WITH_USERINFO = re.compile(r'<(https?://[^/?#\s<>"]*@[^\s<>]*)>', re.IGNORECASE)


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
    query: AnyQuery,
    source: Web | LocalData,
    settings: Settings,
    listener: Callable[[Event], None],
    services: Callable[[], Web] | None = None,
) -> Run:
    """Not yet started. Raises LdtuiError for a query that can be neither walked nor sent."""
    if isinstance(query, Query) and not query.conditions:
        return Run(work_for(source.begin(query), source, settings), settings, listener)
    # Imported late, so that one path starts no slower for it.
    from ldtui.solve.begin import work_of

    return Run(work_of(query, source, settings, services), settings, listener)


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
        self._languages = own_languages(setup.appearance.languages)
        self._webs: dict[OwnWeb | None, Web] = {}
        self._opening = asyncio.Lock()
        self.front: Run | None = None
        """The run that is told the session's notices."""
        self._notices: list[str] = []
        self._typed_with_userinfo: list[str] = []

    def parse(self, text: str) -> AnyQuery:
        """A `user:password@` in an IRI leaves the query, whose text is shown and sent."""
        query = parse_any(text, self.setup.prefixes, self.base, self._languages)
        typed = _IRI_WITH_USERINFO.findall(text)
        if not typed or (self.is_local and "service" not in text.lower()):
            return query
        self._typed_with_userinfo = typed
        plain = _IRI_WITH_USERINFO.sub(lambda found: without_userinfo(found[0]), text)
        return parse_any(plain, self.setup.prefixes, self.base, self._languages)

    def for_plan(self, query: AnyQuery, settings: Settings) -> AnyQuery:
        """One path that is to be sent gives rows, as any query that is sent does."""
        if isinstance(query, Query) and settings.plan == "send":
            return parse_sparql(query.text, self.setup.prefixes, self.base, self._languages)
        return query

    @property
    def base(self) -> str | None:
        return self.setup.base or (self._data.base if self._data else None)

    @property
    def is_local(self) -> bool:
        return self._data is not None

    async def source_for(self, starts: Sequence[Term]) -> Web | LocalData:
        if self._data is not None:
            return self._data
        home = self._home_of(starts)
        async with self._opening:
            web = self._webs.get(home) or self._open(home, await self.web_options(starts))
        return self._with_typed_credentials(web)

    async def web_options(self, starts: Sequence[Term]) -> WebOptions:
        home = self._home_of(starts)
        return await home.options(self.setup.web) if home else self.setup.web

    async def start(
        self, query: AnyQuery, settings: Settings, listener: Callable[[Event], None]
    ) -> Run:
        """Raises LdtuiError."""
        query, source = self.for_plan(query, settings), await self.source_for(query.starts)
        run = self.front = new_run(query, source, settings, listener, self._the_web)
        while self._notices:
            run.say(self._notices.pop(0))
        run.start()
        return run

    async def turn_to(self, run: Run) -> None:
        """Goes back to an earlier run, whose source another has been readied for since."""
        self.front, query = run, run.query
        source = await self.source_for(query.starts)
        if isinstance(query, Query) and not query.conditions:
            source.begin(query)
        elif not run.progress().outlook.sent_to:
            from ldtui.solve import ready

            ready(query, source, run.progress().settings)

    async def prove(
        self,
        query: PatternQuery,
        values: Mapping[str, Term],
        settings: Settings,
        listener: Callable[[Event], None],
        *,
        walked: bool = False,
    ) -> Run:
        """Starts a run whose rows' witnesses prove a row of `query`. Raises LdtuiError."""
        from ldtui.solve.begin import proof_for

        source, walking = await self.source_for(query.starts), replace(settings, plan="walk")
        proof = proof_for(query, values, walked=walked)
        run = new_run(proof, source, walking, listener, self._the_web)
        run.start()
        return run

    async def close(self) -> None:
        for web in self._webs.values():
            await web.close()
        if self.own_web is not None:
            self.own_web.close()

    def _the_web(self) -> Web:
        web = self._webs.get(None) or self._open(None, self.setup.web)
        return self._with_typed_credentials(web)

    def _with_typed_credentials(self, web: Web) -> Web:
        for address in self._typed_with_userinfo:
            web.client.keyring.adopt(address)
        return web

    def _open(self, home: OwnWeb | None, options: WebOptions) -> Web:
        # The HTTP client takes a tenth of a second to import, and local data has no use for it.
        from ldtui.sources.web import Web

        web = self._webs[home] = (self._new_web or Web)(options, self._notify)
        return web

    def _home_of(self, starts: Sequence[Term]) -> OwnWeb | None:
        return self.own_web if self.own_web and self.own_web.holds(starts) else None

    def _notify(self, text: str) -> None:
        (self.front.say if self.front else self._notices.append)(text)
