"""Runs the search, and the two baselines that it is measured against."""

import asyncio
import json
import subprocess
import time
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from benchmarks.data import ROOT
from ldtui.compare.fast_forward import FastForwardLoop
from ldtui.net.messages import Response
from ldtui.net.options import NetOptions
from ldtui.plan.single_path import read_query
from ldtui.schedule.events import Provisional, Summary
from ldtui.schedule.run import Run
from ldtui.schedule.settings import Settings
from ldtui.schedule.work import Report
from ldtui.search.astar import LowestFirst
from ldtui.search.choice import work_for
from ldtui.search.context import SearchContext
from ldtui.search.one_ended import OneEnded
from ldtui.search.results import Result as Found
from ldtui.serve.latency import Latency
from ldtui.sources.options import WebOptions
from ldtui.sources.web import Web
from ldtui.support.request_log import Request
from testbed.oxigraph import installed

NO_LIMITS = ("--max-answers", "0", "--max-triples", "0", "--max-time", "0")


class FirstInFirstOut(OneEnded):
    """Plain A*: ties in f and g go to the node that was opened first."""

    def _new_order(self):
        return LowestFirst(self._level)


class WholeBatches(OneEnded):
    """The paper's scheduling: k requests start together, and the next k when all have ended."""

    _filling = True

    def take(self, window, wanted):
        if self._filling or not window.fetches:
            self._filling = super().take(window, wanted)
        return self._filling


class SiteTransport:
    """Answers from memory, for counts of requests, which do not depend on the wire."""

    def __init__(self, site, latency):
        self._site = site
        self._latency = latency

    async def exchange(self, url, headers, form, **_):
        path = url[len(ROOT) - 1 :]
        await asyncio.sleep(self._latency.of(path))
        body = self._site.document(path)
        return Response(
            url, 404 if body is None else 200, {"content-type": "text/turtle"}, body or b""
        )

    async def close(self):
        pass


class Result(NamedTuple):
    summary: Summary
    answers: list
    requests: list
    offers: list

    def requests_until(self, rank):
        return self.answers[min(rank, len(self.answers)) - 1].requests


async def run(query, work=work_for, transport=None, endpoints=None, **settings):
    options = WebOptions(
        endpoints or {}, via="endpoint" if endpoints else "auto", net=NetOptions(use_proxies=False)
    )
    web = Web(options, print, transport)
    try:
        return await run_on(web, query, work, **settings)
    finally:
        await web.close()


async def run_on(source, query, work=work_for, **settings):
    settings, events = Settings(**{"max_triples": 0, "max_time": 0, **settings}), []
    parsed = read_query(query)
    search = work(
        source.begin(parsed) if parsed.path else parsed, SearchContext(source, settings, Report())
    )
    search.begin()
    running = Run(search, settings, events.append)
    running.start()
    await running.halted()
    await running.close()
    kinds = Found, Request, Provisional
    of_kind = ([each for each in events if isinstance(each, kind)] for kind in kinds)
    return Result(running.summary(), *of_kind)


def simulate(site, query, work=work_for, **settings):
    latency = Latency(0.1 * (settings["parallel"] > 1), long_tail=True)
    with asyncio.Runner(loop_factory=FastForwardLoop) as runner:
        return runner.run(run(query, work, SiteTransport(site, latency), **settings))


def in_turns(*trials, rounds=3):
    """The mean of each trial's figures, the largest trial last.

    The machine's speed drifts, so they take turns, with the small ones on both sides of the
    large. The least of several would favour short trials, which fit into a fast spell.
    """
    *small, large = trials
    figures = {trial: [] for trial in trials}
    for trial in [*small, *[*small, large, *small] * rounds, *small]:
        figures[trial].append(trial())
    return [mean(each) for each in figures.values()]


class Measured(NamedTuple):
    stats: dict
    wall: float
    megabytes: float


def command(data, query, *flags):
    """One `ldtui run`, with its answers thrown away."""
    stats = data.scratch / "stats.json"
    arguments = [installed("ldtui"), "run", query, "--stats", stats, *flags]
    began = time.monotonic()
    with subprocess.Popen(
        arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        kilobytes = 0
        while process.poll() is None:
            kilobytes = max(kilobytes, _peak_kilobytes(process.pid))
            time.sleep(0.02)
    return Measured(json.loads(stats.read_text()), time.monotonic() - began, kilobytes / 1024)


def _peak_kilobytes(pid):
    """From Linux's own high-water mark; 0 elsewhere."""
    try:
        status = Path(f"/proc/{pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0])
    except (OSError, IndexError):
        return 0
