"""Runs the engine, and the two baselines that it is measured against."""

import asyncio
import json
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.data import ROOT
from ldtui.compare.fast_forward import FastForwardLoop
from ldtui.net.messages import Response
from ldtui.net.options import NetOptions
from ldtui.query.parser import parse_query
from ldtui.search.engine import Engine
from ldtui.search.settings import Settings
from ldtui.serve.latency import Latency
from ldtui.sources.options import WebOptions
from ldtui.sources.web import Web
from ldtui.support.request_log import Request
from testbed.oxigraph import installed

NO_LIMITS = ("--max-answers", "0", "--max-triples", "0", "--max-time", "0")


class FirstInFirstOut(Engine):
    """Plain A*: ties in f and g go to the node that was opened first."""

    def _new_plan(self):
        plan = super()._new_plan()
        plan._promise = None
        return plan


class WholeBatches(Engine):
    """The paper's scheduling: k requests start together, and the next k when all have ended."""

    _filling = True

    def _dispatch(self, wanted):
        if self._filling or not self.window.jobs:
            self._filling = super()._dispatch(wanted)
        return self._filling


class SiteTransport:
    """Answers from memory, for counts of requests, which do not depend on the wire."""

    def __init__(self, site, latency):
        self._site = site
        self._latency = latency

    async def exchange(self, url, headers, form, *, trusted):
        path = url[len(ROOT) - 1 :]
        await asyncio.sleep(self._latency.of(path))
        body = self._site.document(path)
        return Response(
            url, 404 if body is None else 200, {"content-type": "text/turtle"}, body or b""
        )

    async def close(self):
        pass


class Result(NamedTuple):
    engine: Engine
    requests: list

    def requests_until(self, rank):
        answers = list(self.engine.ledger.reported.values())
        return answers[min(rank, len(answers)) - 1].requests


async def run(query, engine_type=Engine, transport=None, endpoints=None, **settings):
    options = WebOptions(
        endpoints or {}, via="endpoint" if endpoints else "auto", net=NetOptions(use_proxies=False)
    )
    web, events = Web(options, print, transport), []
    limits = {"max_triples": 0, "max_time": 0, **settings}
    engine = engine_type(web.begin(parse_query(query)), web, Settings(**limits), events.append)
    engine.start()
    await engine.halted()
    await engine.close()
    await web.close()
    return Result(engine, [event for event in events if isinstance(event, Request)])


def simulate(site, query, engine_type=Engine, **settings):
    latency = Latency(0.1 * (settings["parallel"] > 1), long_tail=True)
    with asyncio.Runner(loop_factory=FastForwardLoop) as runner:
        return runner.run(run(query, engine_type, SiteTransport(site, latency), **settings))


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
