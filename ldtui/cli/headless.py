"""Drives one search to its end, and streams its answers."""

from __future__ import annotations

import asyncio
import os
import signal
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from ldtui.cli.stderr import Stderr
from ldtui.output.summary import totals
from ldtui.output.writer import Writer
from ldtui.query.parser import Query
from ldtui.search import Event, Found, Notice, Phase, Run
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.support.errors import LdtuiError
from ldtui.support.garbage import collect_less_often
from ldtui.support.text import printable_lines

if TYPE_CHECKING:
    from ldtui.sources.web import Web

_FLUSH_EVERY = 0.05
_ROWS_AT_ONCE = 500
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def write_stdout(text: str) -> None:
    if sys.stdout.isatty():
        text = printable_lines(text.replace("\r\n", "\n").replace("\t", "    "))
    data = memoryview(text.encode(errors="replace"))
    try:
        while data:
            data = data[os.write(sys.stdout.fileno(), data) :]
    except BrokenPipeError:
        raise
    except OSError as error:
        raise LdtuiError(f"cannot write the answers: {error.strerror}") from None


class HeadlessRun:
    def __init__(self, session: Session, write: Callable[[str], None]) -> None:
        self.stderr = Stderr()
        self.signal: int | None = None
        self.reader_left = False
        self._session = session
        self._write = write
        self._unwritten: list[Found] = []

    def run(self, query: Query, writer: type[Writer]) -> Run:
        collect_less_often()
        return asyncio.run(self._run(query, writer))

    async def _run(self, query: Query, writer: type[Writer]) -> Run:
        session = self._session
        source = await session.source_for(query.starts)
        run = await session.start(query, session.setup.settings_for(query), self._hear)
        for number in _SIGNALS:
            # Under nohup a hang-up is meant to be ignored.
            if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:
                asyncio.get_running_loop().add_signal_handler(number, self._interrupt, number, run)
        try:
            await self._stream(run, writer(run.query, run.progress().settings), source)
        except BrokenPipeError:
            self.reader_left = True
        finally:
            self.stderr.clear()
            await run.close()
            await session.close()
        return run

    async def _stream(self, run: Run, writer: Writer, source: Web | LocalData) -> None:
        await self._emit(writer.head())
        halted = asyncio.ensure_future(run.halted())
        while run.progress().phase is Phase.RUNNING or self._unwritten:
            if not self._unwritten or (len(self._unwritten) < _ROWS_AT_ONCE and not halted.done()):
                await asyncio.wait([halted], timeout=_FLUSH_EVERY)
            rows = self._unwritten[:_ROWS_AT_ONCE]
            del self._unwritten[:_ROWS_AT_ONCE]
            await self._emit(writer.batch(rows))
            if self.stderr.visible:
                self.stderr.show(_progress_line(run, source))
        await halted
        await self._emit(writer.tail())

    async def _emit(self, text: str) -> None:
        if text:
            self.stderr.clear()
            # A pager that stops reading must not stop the clock on the requests in flight.
            await asyncio.to_thread(self._write, text)

    def _hear(self, event: Event) -> None:
        if isinstance(event, Found):
            self._unwritten.append(event)
        elif isinstance(event, Notice):
            self.stderr.say(event.text)

    def _interrupt(self, number: int, run: Run) -> None:
        self.signal = number
        signal.signal(number, signal.SIG_DFL)
        run.stop()


def _progress_line(run: Run, source: Web | LocalData) -> str:
    line = f"{totals(run.summary())}, {run.progress().in_flight} in flight"
    for host in source.hosts:
        if waiting := host.waiting():
            return f"{line}; waiting {waiting[0]:.0f} s for {host.origin}: {waiting[1]}"
    return line
