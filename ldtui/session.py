"""A series of runs that share what has been fetched."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Protocol

from ldtui.plan.single_path import read_query
from ldtui.query.parsed import Query
from ldtui.query.prefixes import BUILT_IN_PREFIXES
from ldtui.query.userinfo import split_userinfo
from ldtui.rdf.terms import Term
from ldtui.schedule.events import Event
from ldtui.schedule.pending import Pending
from ldtui.schedule.run import Run
from ldtui.schedule.settings import Settings
from ldtui.schedule.work import Report, Work
from ldtui.search.choice import work_for
from ldtui.search.context import SearchContext
from ldtui.search.orders.greedy import NOT_SHORTEST
from ldtui.sources.local.data import LocalData
from ldtui.sources.options import WebOptions
from ldtui.support.background import is_long, maybe_in_background
from ldtui.support.clock import now
from ldtui.support.errors import LdtuiError
from ldtui.user.config import Setup
from ldtui.user.languages import own_languages

if TYPE_CHECKING:
    from ldtui.plan.planner import Plan
    from ldtui.sources.web import Web

_GRACE_SECONDS = 0.3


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


def new_work(
    query: Query,
    source: Web | LocalData,
    settings: Settings,
    report: Report,
    services: Callable[[], Web] | None = None,
) -> Work:
    """It has begun. Raises LdtuiError for a query that can be neither walked nor sent."""
    work: Work
    _set_reach(source, settings)
    if _is_bare_path(query):
        work = work_for(source.begin(query), SearchContext(source, settings, report))
    else:
        # Imported late, so that one path starts no slower for it.
        from ldtui.execute.begin import work_of

        work = work_of(query, source, settings, report, services)
    for text in work.query.notices:
        report.say(text)
    if settings.algorithm == "greedy":
        report.say(NOT_SHORTEST)
    if isinstance(source, LocalData):
        for failure in source.failures:
            report.fail(failure, lasting=True)
    work.begin()
    return work


def new_run(
    query: Query,
    source: Web | LocalData,
    settings: Settings,
    listener: Callable[[Event], None],
    services: Callable[[], Web] | None = None,
) -> Run:
    """Not yet started. Raises as `new_work` does."""
    return Run(new_work(query, source, settings, Report(), services), settings, listener)


def _set_reach(source: Web | LocalData, settings: Settings) -> None:
    if not isinstance(source, LocalData):
        source.reach = settings.reach


def _is_bare_path(query: Query) -> bool:
    return bool(query.path and not (query.path.conditions or query.path.automaton.tests))


class Session:
    def __init__(
        self,
        setup: Setup,
        data: LocalData | None = None,
        own_web: OwnWeb | None = None,
        new_web: Callable[[WebOptions, Callable[[str], None]], Web] | None = None,
    ) -> None:
        if data is not None:
            own = {p: n for p, n in data.prefixes.items() if p not in BUILT_IN_PREFIXES}
            setup = replace(setup, prefixes={**setup.prefixes, **own, **setup.prefixes})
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
        self._last_read = "", 0.0

    def parse(self, text: str) -> Query:
        """A `user:password@` in an IRI leaves the query, whose text is shown and sent."""
        query = self._parse(text)
        plain, typed = split_userinfo(text)
        if plain == text or (self.is_local and "service" not in text.lower()):
            return query
        self._typed_with_userinfo = typed
        return self._parse(plain)

    async def read(self, text: str) -> Query:
        """Parses it without holding up the event loop. The time counts towards its run's."""
        began, most = now(), self.setup.settings.max_time
        try:
            async with asyncio.timeout(most + _GRACE_SECONDS if most else None):
                query = await maybe_in_background(is_long(text), lambda: self.parse(text))
        except TimeoutError:
            raise LdtuiError(f"the query is too long to read within --max-time {most:g}") from None
        self._last_read = query.text, now() - began
        return query

    async def plan(self, query: Query) -> Plan:
        from ldtui.execute.preparing import facts_of
        from ldtui.plan.planner import plan_for

        source = await self.source_for(query.starts)
        return await maybe_in_background(
            is_long(query.text), lambda: plan_for(query, facts_of(source, query.starts))
        )

    def for_plan(self, query: Query, settings: Settings) -> Query:
        """One path that is to be sent gives rows, as any query that is sent does."""
        return query.as_rows() if settings.plan == "send" else query

    @property
    def base(self) -> str | None:
        return self.setup.base or (self._data.base if self._data else None)

    @property
    def data(self) -> LocalData | None:
        return self._data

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
        self, query: Query, settings: Settings, listener: Callable[[Event], None]
    ) -> Run:
        """Raises LdtuiError."""
        query, source = self.for_plan(query, settings), await self.source_for(query.starts)
        report = Report()
        while self._notices:
            report.say(self._notices.pop(0))
        make = partial(new_work, query, source, settings, report, self._the_web)
        seconds = 0.0
        if is_long(query.text):
            began = now() - (self._last_read[1] if self._last_read[0] == query.text else 0)
            left = settings.max_time - (now() - began) if settings.max_time else None
            work = await Pending(query, source, report, make).within(left)
            seconds = now() - began
        else:
            work = make()
        run = self.front = Run(work, settings, listener)
        run.start(seconds)
        return run

    async def turn_to(self, run: Run) -> None:
        """Goes back to an earlier run, whose source another has been readied for since."""
        self.front, query = run, run.query
        source = await self.source_for(query.starts)
        _set_reach(source, run.progress().settings)
        if _is_bare_path(query):
            source.begin(query)
        elif not run.progress().outlook.sent_to:
            from ldtui.execute.preparing import ready

            ready(query, source)

    async def prove(
        self,
        query: Query,
        values: Mapping[str, Term],
        settings: Settings,
        listener: Callable[[Event], None],
        *,
        walked: bool = False,
    ) -> Run:
        """Starts a run whose rows' witnesses prove a row of `query`. Raises LdtuiError."""
        from ldtui.plan.proof import proof_of

        source, walking = await self.source_for(query.starts), replace(settings, plan="walk")
        proof = proof_of(query, values, walked=walked)
        run = new_run(proof, source, walking, listener, self._the_web)
        run.start()
        return run

    async def close(self) -> None:
        for web in self._webs.values():
            await web.close()
        if self.own_web is not None:
            self.own_web.close()

    def _parse(self, text: str) -> Query:
        prefixes, standard = self.setup.prefixes, self.setup.settings.standard
        return read_query(
            text, prefixes, self.base, self._languages, standard=standard, data=self._data
        )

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
