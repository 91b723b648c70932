"""Drives one search to its end, and streams its answers."""

import asyncio
import os
import signal
import sys
from collections.abc import Callable

from ldtui.cli.progress import Progress
from ldtui.output.summary import totals
from ldtui.output.writer import Writer
from ldtui.query.parser import Query
from ldtui.search import Engine, Event, Found, Notice, Phase
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.sources.web import Web
from ldtui.support.errors import LdtuiError
from ldtui.support.garbage import collect_less_often
from ldtui.support.text import printable_lines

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
        self.progress = Progress()
        self.signal: int | None = None
        self.reader_left = False
        self._session = session
        self._write = write
        self._unwritten: list[Found] = []

    def run(self, query: Query, writer: type[Writer]) -> Engine:
        collect_less_often()
        return asyncio.run(self._run(query, writer))

    async def _run(self, query: Query, writer: type[Writer]) -> Engine:
        session = self._session
        source = await session.source_for(query.starts)
        engine = await session.start(query, session.setup.settings_for(query), self._hear)
        for number in _SIGNALS:
            # Under nohup a hang-up is meant to be ignored.
            if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:
                asyncio.get_running_loop().add_signal_handler(
                    number, self._interrupt, number, engine
                )
        try:
            await self._stream(engine, writer(engine.query, engine.settings), source)
        except BrokenPipeError:
            self.reader_left = True
        finally:
            self.progress.clear()
            await engine.close()
            await session.close()
        return engine

    async def _stream(self, engine: Engine, writer: Writer, source: Web | LocalData) -> None:
        await self._emit(writer.head())
        halted = asyncio.ensure_future(engine.halted())
        while engine.phase is Phase.RUNNING or self._unwritten:
            if not self._unwritten or (len(self._unwritten) < _ROWS_AT_ONCE and not halted.done()):
                await asyncio.wait([halted], timeout=_FLUSH_EVERY)
            rows = self._unwritten[:_ROWS_AT_ONCE]
            del self._unwritten[:_ROWS_AT_ONCE]
            await self._emit("".join(map(writer.row, rows)))
            if self.progress.visible:
                self.progress.show(_progress_line(engine, source))
        await halted
        await self._emit(writer.tail())

    async def _emit(self, text: str) -> None:
        if text:
            self.progress.clear()
            # A pager that stops reading must not stop the clock on the requests in flight.
            await asyncio.to_thread(self._write, text)

    def _hear(self, event: Event) -> None:
        if isinstance(event, Found):
            self._unwritten.append(event)
        elif isinstance(event, Notice):
            self.progress.say(event.text)

    def _interrupt(self, number: int, engine: Engine) -> None:
        self.signal = number
        signal.signal(number, signal.SIG_DFL)
        engine.stop()


def _progress_line(engine: Engine, source: Web | LocalData) -> str:
    line = f"{totals(engine.summary())}, {engine.window.in_flight} in flight"
    for host in source.hosts:
        if waiting := host.waiting():
            return f"{line}; waiting {waiting[0]:.0f} s for {host.origin}: {waiting[1]}"
    return line
