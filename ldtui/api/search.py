"""One run of a query, for a program to read and steer."""

import asyncio
import os
import pathlib
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from typing import Any, Self, TypeAlias, TypedDict, Unpack, cast

from rdflib import Graph
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.term import Node

from ldtui.api.results import Action, Answer, Row, Witness, as_action, witnesses_of
from ldtui.guide.advice import explain
from ldtui.rdf.document import Document
from ldtui.rdf.rdflib_terms import from_rdflib, to_rdflib
from ldtui.rdf.terms import Statement
from ldtui.schedule.events import Event, Notice, Phase, PhaseChange, Summary
from ldtui.schedule.run import Run
from ldtui.search.counting import PathCounter, left_out_notice
from ldtui.search.node_tests import Acted
from ldtui.search.results import Result
from ldtui.serve.demo_web import DemoWeb
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.sources.local.document import MemoryDocument
from ldtui.support.background import maybe_in_background
from ldtui.support.errors import LdtuiError
from ldtui.user.config import Options, make_setup, read_config
from ldtui.user.data_files import open_data

File: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = Graph | File | Iterable[File]


class _Limits(TypedDict, total=False):
    parallel: int
    max_answers: int
    max_triples: int
    max_time: float
    max_requests: int


class Search:
    """One run of a query. Enter it with `async with`, and read it with `async for`.

    Iteration ends when the search finishes or pauses. After `update` or `resume`, iterate again.
    It reads no config file and keeps no cache on disk unless `config` or `cache` says so.
    Raises LdtuiError for a bad query, option or file.
    """

    def __init__(
        self,
        query: str,
        *,
        data: Data | None = None,
        config: File | None = None,
        on_action: Callable[[Action], object] | None = None,
        **options: Unpack[Options],
    ) -> None:
        self.notices: list[str] = []
        """Advice from the search, such as that an endpoint may help."""
        self._text = query
        self._data = data
        self._on_action = on_action
        stored = {} if config is None else read_config(pathlib.Path(config))
        if config is None:
            options.setdefault("cache", options.get("offline", False))
        self._setup = make_setup(options, stored, local=data is not None)
        self._running: Run | None = None
        self._unread: deque[Result] = deque()
        self._news = asyncio.Event()
        self._counter: PathCounter | None = PathCounter()
        """None once the cap on paths has been named."""
        self._advised = False

    async def __aenter__(self) -> Self:
        if self._running is not None:
            raise LdtuiError("a Search runs once; make another")
        data = await maybe_in_background(self._data is not None, self._load)
        self._session = Session(self._setup, data, DemoWeb())
        try:
            query = await self._session.read(self._text)
            settings = self._setup.settings_for(query)
            self._running = await self._session.start(query, settings, self._hear)
            self._running.watch(self._act)
        except BaseException:
            await self._session.close()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._run.close()
        await self._session.close()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Answer | Any:
        """An Answer for a query that is one path, and a Row for any other."""
        if (found := await self._next()) is None:
            raise StopAsyncIteration
        if self._run.query.path is None:
            return Row(found, self.variables)
        most = self._setup.settings.max_paths
        counter = self._counter if self._setup.settings.all_paths and most else None
        if counter and (count := counter.count(found.ends)) > most:
            self._counter = None
            self._run.say(left_out_notice(found.term, count, most))
        return Answer(
            to_rdflib(found.term), found.length, found.requests, found.seconds, found, most
        )

    async def rows(self) -> AsyncIterator[Row]:
        """Iterates as the Search itself does, but gives a Row whatever the query."""
        while found := await self._next():
            yield Row(found, self.variables)

    @property
    def variables(self) -> tuple[str, ...]:
        """The columns, in order."""
        return self._run.query.columns

    @property
    def boolean(self) -> bool | None:
        """Whether there is any result, which is what ASK asks. None while that is not known."""
        summary = self.summary
        return True if summary.answers else False if summary.complete else None

    @property
    def summary(self) -> Summary:
        return self._run.summary()

    def update(self, **limits: Unpack[_Limits]) -> None:
        """Takes effect at once. Raising the limit that paused the search resumes it."""
        self._run.update(**limits)

    def pause(self) -> None:
        self._run.pause()

    def resume(self) -> None:
        self._run.resume()

    def retry_failed(self) -> None:
        """Asks again for what could not be read, and searches on from there."""
        self._run.retry_failed()

    async def prove(self, row: Row) -> tuple[Witness, ...]:
        """Walks for the witnesses of a row that was sent, or of a group's members."""
        query = self._run.query
        if row.witnesses or query.path:
            return row.witnesses
        events: list[object] = []
        settings = self._run.progress().settings
        run = await self._session.prove(query, row._found.values, settings, events.append)
        try:
            await run.halted()
        finally:
            await run.close()
        proofs = [event for event in events if isinstance(event, Result)]
        if not run.summary().complete and len(proofs) != run.query.limit:
            self._run.say("A proof is incomplete: it met a limit or a failure.")
        return witnesses_of(proofs)

    @property
    def _run(self) -> Run:
        if self._running is None:
            raise LdtuiError("the search has not begun; enter it with `async with`")
        return self._running

    async def _next(self) -> Result | None:
        while not self._unread:
            if self._run.progress().phase is not Phase.RUNNING:
                await self._run.halted()
                if not self._advised:
                    self._advised = True
                    await explain(self._session, self._run)
                return None
            self._news.clear()
            await self._news.wait()
        return self._unread.popleft()

    def _hear(self, event: Event) -> None:
        if isinstance(event, Result):
            self._unread.append(event)
        elif isinstance(event, Notice):
            self.notices.append(event.text)
        elif isinstance(event, PhaseChange):
            self._advised = False
        if isinstance(event, Result | PhaseChange):
            self._news.set()

    def _act(self, acted: Acted) -> None:
        if self._on_action is not None:
            self._on_action(as_action(acted))

    def _load(self) -> LocalData | None:
        data = self._data
        if data is None:
            return None
        if isinstance(data, Graph):
            return LocalData([_document(data)])
        files = [data] if isinstance(data, str | os.PathLike) else data
        return open_data(map(pathlib.Path, files), self._setup)


def _document(graph: Graph) -> Document:
    # Iterating a Dataset gives quads, and its `triples` sees only the default graph.
    statements: list[Statement] = []
    try:
        for s, p, o, *context in cast(Iterable[Sequence[Node]], graph):
            name = getattr(context[0], "identifier", context[0]) if context else None
            graph_name = from_rdflib(name) if name and name != DATASET_DEFAULT_GRAPH_ID else ""
            statements.append((from_rdflib(s), from_rdflib(p), from_rdflib(o), graph_name))
    except ValueError as error:
        raise LdtuiError(f"the graph cannot be searched: {error}") from None
    return MemoryDocument("urn:ldtui:graph", statements)
