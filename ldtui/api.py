"""The Python API: an async iterator of answers, in rdflib's terms."""

from __future__ import annotations

import asyncio
import os
import pathlib
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Self, TypeAlias, TypedDict, Unpack

from rdflib import Graph, URIRef
from rdflib.term import Identifier

from ldtui.rdf.document import Document
from ldtui.rdf.rdflib_terms import from_rdflib, to_rdflib
from ldtui.search import Event, Found, Notice, Phase, PhaseChange, Route, Run, Summary
from ldtui.serve.demo_web import DemoWeb
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.support.background import maybe_in_background
from ldtui.support.errors import LdtuiError
from ldtui.support.request_log import Failure
from ldtui.user.config import Options, make_setup, read_config

__all__ = ["Answer", "Failure", "Path", "Search", "Step", "Summary"]

_File: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True)
class Step:
    predicate: URIRef
    inverse: bool
    node: Identifier
    source: str
    """The URL of the document or endpoint that stated the link."""


@dataclass(frozen=True)
class Path:
    start: Identifier
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Answer:
    term: Identifier
    length: int
    requests: int
    seconds: float
    _found: Found = field(repr=False, compare=False)
    _most_paths: int = field(repr=False, compare=False)

    @property
    def path(self) -> Path:
        """A path that proves the answer; under A* and BFS, a shortest one."""
        return _path(self._found.route())

    def paths(self) -> Iterator[Path]:
        """With `paths="all-shortest"`, every shortest path up to `max_paths`; else the one."""
        return map(_path, self._found.routes(self._most_paths))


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
        data: Graph | _File | Iterable[_File] | None = None,
        config: _File | None = None,
        **options: Unpack[Options],
    ) -> None:
        self.notices: list[str] = []
        """Advice from the search, such as that an endpoint may help."""
        self._text = query
        self._data = data
        stored = {} if config is None else read_config(pathlib.Path(config))
        if config is None:
            options.setdefault("cache", options.get("offline", False))
        self._setup = make_setup(options, stored, local=data is not None)
        self._running: Run | None = None
        self._unread: deque[Found] = deque()
        self._news = asyncio.Event()

    async def __aenter__(self) -> Self:
        if self._running is not None:
            raise LdtuiError("a Search runs once; make another")
        data = await maybe_in_background(self._data is not None, self._load)
        self._session = Session(self._setup, data, DemoWeb())
        query = self._session.parse(self._text)
        self._running = await self._session.start(
            query, self._setup.settings_for(query), self._hear
        )
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._run.close()
        await self._session.close()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Answer:
        while not self._unread:
            if self._run.progress().phase is not Phase.RUNNING:
                await self._run.halted()
                raise StopAsyncIteration
            self._news.clear()
            await self._news.wait()
        found, most = self._unread.popleft(), self._setup.settings.max_paths
        return Answer(
            to_rdflib(found.term), found.length, found.requests, found.seconds, found, most
        )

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

    @property
    def _run(self) -> Run:
        if self._running is None:
            raise LdtuiError("the search has not begun; enter it with `async with`")
        return self._running

    def _hear(self, event: Event) -> None:
        if isinstance(event, Found):
            self._unread.append(event)
        elif isinstance(event, Notice):
            self.notices.append(event.text)
        if isinstance(event, Found | PhaseChange):
            self._news.set()

    def _load(self) -> LocalData | None:
        data = self._data
        if data is None:
            return None
        if isinstance(data, Graph):
            return LocalData([_document(data)])
        files = [data] if isinstance(data, str | os.PathLike) else data
        setup = self._setup
        return LocalData.from_files(
            map(pathlib.Path, files), setup.base, setup.web.net.cache_folder
        )


def _document(graph: Graph) -> Document:
    # Iterating a Dataset gives quads, and its `triples` sees only the default graph.
    try:
        triples = [(from_rdflib(s), from_rdflib(p), from_rdflib(o)) for s, p, o, *_ in graph]
    except ValueError as error:
        raise LdtuiError(f"the graph cannot be searched: {error}") from None
    return Document("urn:ldtui:graph", triples, pooled=True)


def _path(route: Route) -> Path:
    steps = (
        Step(URIRef(step.predicate[1:-1]), step.inverse, to_rdflib(step.node), step.document.url)
        for step in route.steps
    )
    return Path(to_rdflib(route.start), tuple(steps))
