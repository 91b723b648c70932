"""Starts runs that are saved, and resumes them in another session."""

import asyncio
from contextlib import asynccontextmanager
from typing import NamedTuple

import pytest

from ldtui.cli.options import open_session
from ldtui.cli.saved_runs import keeper_for, reopen
from ldtui.search.results import Result
from ldtui.user import folders
from ldtui.user.runs import keeper as keeping
from ldtui.user.runs.store import RunStore
from testbed.running import until


class Going(NamedTuple):
    run: object
    keeper: object
    events: list

    @property
    def answers(self):
        found = [each for each in self.events if isinstance(each, Result)]
        return [(f.term if f.ends else f.values, f.rank, f.requests) for f in found]


@pytest.fixture(autouse=True)
def prompt_writing(monkeypatch):
    monkeypatch.setattr(keeping, "_WRITE_EVERY", 0.005)
    monkeypatch.setattr("ldtui.cli.saved_runs.collect_less_often", lambda: None)


def store():
    return RunStore(folders.saved_runs_folder())


@asynccontextmanager
async def going(session, keeper, text):
    events = []
    run = await session.start(session.parse(text), session.setup.settings, events.append)
    keeper.follow(run)
    try:
        async with asyncio.timeout(30):
            yield Going(run, keeper, events)
    finally:
        await run.close()
        await session.close()
        keeper.close()


def started(text, **flags):
    session = open_session(flags | {"no_cache": True})
    return going(session, keeper_for(session, flags | {"no_cache": True}), text)


def resumed(name=None):
    saved = store().find(name)
    return going(*reopen(saved), saved.query)


async def settled(going):
    await going.run.halted()
    await until(lambda: not going.run.progress().in_flight)
    await asyncio.sleep(0.02)
