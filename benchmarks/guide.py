"""From a name to a connection."""

import asyncio
import time

from benchmarks.data import ROOT, serving
from ldtui.cli.options import open_session
from ldtui.guide.budget import RequestBudget
from ldtui.guide.connect import connection
from ldtui.guide.find import thing_named
from ldtui.search.results import Result
from testbed.oxigraph import Oxigraph

REAL_NAMES = ("kevin bacon", "mary pickford")
MADE_UP_NAMES = ("crimson capybara", "eager zebu")


def connect(data):
    """two names looked up on the films graph, and a shortest connection between them"""
    names, path = REAL_NAMES if data.real else MADE_UP_NAMES, data.file("bacon")
    yield _line("--data", names, data=[path], base=ROOT), None
    with serving(path) as url:
        yield _line("documents", names, base=url), None
    with Oxigraph() as server:
        server.load("".join(f"{s} {p} {o} .\n" for s, p, o in data.site("bacon").graph))
        yield _line("Oxigraph", names, endpoints={ROOT: server.url}), None


def _line(way, names, **flags):
    return f"{way}: {asyncio.run(_connect(open_session({'no_cache': True, **flags}), names))}"


async def _connect(session, names):
    budget, events, began = RequestBudget(), [], time.monotonic()
    ends = [(await thing_named(session, name, budget))[0].term for name in names]
    named = f"names {budget.requests} requests, {time.monotonic() - began:.2f} s"
    query = session.parse(connection(session, *ends))
    run = await session.start(query, session.setup.settings, events.append)
    await run.halted()
    await run.close()
    await session.close()
    lengths = [f"{each.length} steps" for each in events if isinstance(each, Result)]
    cost = f"{run.summary().requests:,} requests, {run.summary().seconds:.2f} s"
    return f"{named}; {next(iter(lengths), 'no path')} in {cost}"
