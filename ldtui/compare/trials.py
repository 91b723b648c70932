"""Runs queries under each algorithm and degree of parallelism."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ldtui.compare.fast_forward import FastForwardLoop
from ldtui.compare.recording import Recording
from ldtui.net.transport import HttpTransport
from ldtui.output.plot import Curve
from ldtui.query.parsed import Query
from ldtui.schedule.events import Event, Summary
from ldtui.schedule.settings import ALGORITHM_NAMES, Algorithm, Settings
from ldtui.search.results import Result
from ldtui.session import Session, new_run
from ldtui.sources.local.data import LocalData
from ldtui.sources.options import WebOptions
from ldtui.sources.web import Web

ALGORITHMS: tuple[Algorithm, ...] = ("astar", "bfs", "dfs")
AXES = ("requests", "seconds")


class Point(NamedTuple):
    requests: int
    seconds: float
    length: int


class Trial(NamedTuple):
    query: str
    algorithm: Algorithm
    parallel: int
    points: list[Point]
    """One for each answer."""
    summary: Summary
    start_unreadable: bool

    def curve(self, axis: str) -> Curve:
        costs = [getattr(point, axis) for point in self.points]
        end = max([getattr(self.summary, axis), *costs[-1:]])
        return Curve(ALGORITHM_NAMES[self.algorithm], costs, end)


class Comparison:
    def __init__(self, session: Session, algorithms: Sequence[Algorithm] = ALGORITHMS) -> None:
        self._algorithms = algorithms
        self.trials: list[Trial] = []
        self._session = session
        self._recordings: dict[bool, Recording] = {}
        self._transports: list[HttpTransport] = []

    @property
    def fetched(self) -> int:
        return sum(recording.fetched for recording in self._recordings.values())

    @property
    def replayed(self) -> int:
        return sum(recording.replayed for recording in self._recordings.values())

    def run(
        self, queries: Mapping[str, Query], degrees: Sequence[int], on_trial: Callable[[str], None]
    ) -> None:
        """`on_trial` is told what is about to run."""
        with asyncio.Runner(loop_factory=FastForwardLoop) as runner:
            runner.run(self._run_all(queries, degrees, on_trial))

    async def _run_all(
        self, queries: Mapping[str, Query], degrees: Sequence[int], on_trial: Callable[[str], None]
    ) -> None:
        try:
            for name, query in queries.items():
                # The most parallel runs go first, since they make the recording soonest.
                for parallel in sorted(degrees, reverse=True):
                    for algorithm in self._algorithms:
                        on_trial(f"{name}: {ALGORITHM_NAMES[algorithm]}, {parallel} in parallel")
                        settings = replace(
                            self._session.setup.settings_for(query),
                            algorithm=algorithm,
                            parallel=parallel,
                        )
                        self.trials.append(await self._trial(name, query, settings))
        finally:
            for transport in self._transports:
                await transport.close()
            await self._session.close()

    async def _trial(self, name: str, query: Query, settings: Settings) -> Trial:
        source = await self._fresh_source(query)
        events: list[Event] = []
        run = new_run(query, source, settings, events.append)
        run.start()
        try:
            await run.halted()
        finally:
            await run.close()
        answers = (event for event in events if isinstance(event, Result))
        points = [Point(found.requests, round(found.seconds, 4), found.length) for found in answers]
        return Trial(
            name,
            settings.algorithm,
            settings.parallel,
            points,
            run.summary(),
            run.progress().outlook.start_unreadable,
        )

    async def _fresh_source(self, query: Query) -> Web | LocalData:
        if self._session.is_local:
            return await self._session.source_for(query.starts)
        options = await self._session.web_options(query.starts)
        recording = self._recording(options)
        uncached = replace(options, net=replace(options.net, cache_folder=None))
        web = Web(uncached, lambda notice: None, recording)
        await recording.rewind(web.gap_for)
        return web

    def _recording(self, options: WebOptions) -> Recording:
        net, loop = options.net, asyncio.get_running_loop()
        assert isinstance(loop, FastForwardLoop)
        if net.use_proxies not in self._recordings:
            self._transports.append(HttpTransport(net.timeout, net.use_proxies))
            self._recordings[net.use_proxies] = Recording(self._transports[-1], loop)
        return self._recordings[net.use_proxies]
