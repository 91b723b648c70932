"""Drives one search to its end, and streams its answers."""

from __future__ import annotations

import asyncio
import os
import signal
import sys
from asyncio import FIRST_COMPLETED
from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack
from dataclasses import replace
from functools import lru_cache, partial
from time import monotonic
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from ldtui.cli.action_pipe import action_pipe
from ldtui.cli.layout import Layout, check_extras
from ldtui.cli.notices import Notices
from ldtui.cli.stderr import Stderr
from ldtui.output.formats import (
    PATH_FORMATS,
    check_installed,
    is_nonstandard,
    mark_provisional,
    writer_for,
)
from ldtui.output.summary import totals
from ldtui.output.writer import Writer
from ldtui.query.algebra import Group, Service
from ldtui.query.parsed import Query
from ldtui.query.scope import everything_in
from ldtui.rdf.terms import Term
from ldtui.schedule.events import Event, Notice, Phase, Provisional
from ldtui.schedule.run import Run
from ldtui.search.fragment import Fragment, FragmentKind
from ldtui.search.results import Result
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.support.errors import LdtuiError
from ldtui.support.garbage import collect_less_often
from ldtui.support.notices import Caveat
from ldtui.support.text import counted, printable_lines

if TYPE_CHECKING:
    from ldtui.guide.labels import Labeller
    from ldtui.sources.web import Web

_FLUSH_EVERY = 0.05
_LONG_RUN = 2
"""The seconds after which a caveat does not wait for the end."""
_ROWS_AT_ONCE = 500
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_WAYS_MISSING = Caveat(
    "The search did not run to its end, so other ways to the answers may be missing."
)
_NONSTANDARD = "One path gives a set of answers; --standard gives SPARQL's own rows or boolean."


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


class Prepared(NamedTuple):
    query: Query
    requests: int = 0
    """Those that it took to write the query, which count as the run's."""
    notices: tuple[str, ...] = ()


Prepare: TypeAlias = Callable[[Session], Awaitable[Prepared]]


class HeadlessRun:
    def __init__(self, session: Session, write: Callable[[str], None]) -> None:
        self.stderr = Stderr()
        self.notices = Notices(self.stderr)
        self.signal: int | None = None
        self.reader_left = False
        self._session = session
        self._write = write
        self._unwritten: deque[Result] = deque()
        self._offers: list[Provisional] = []
        self._last_offered: object = ()
        self._said_left_out = False
        self._began = monotonic()
        self._caveat: str | None = None
        self._many: asyncio.Future[None] | None = None
        """Ends the wait for more rows, once there are enough to write."""
        self._labeller: Labeller | None = None
        self._aside: asyncio.Future[Any] | None = None

    def run(self, prepare: Prepare, layout: Layout) -> Run:
        collect_less_often()
        try:
            return asyncio.run(self._run(prepare, layout))
        except Exception:
            if run := self._session.front:
                self.notices.say_the_rest(run.summary().notices)
            raise

    async def _run(self, prepare: Prepare, layout: Layout) -> Run:
        session = self._session
        async with AsyncExitStack() as closing:
            closing.push_async_callback(session.close)
            check_installed(layout.format)
            prepared = await prepare(session)
            source = await session.source_for(prepared.query.starts)
            on_action = None
            if layout.on_action is not None:
                pipe = action_pipe(layout.on_action, self._say)
                on_action = await closing.enter_async_context(pipe)
            run = await self._start(prepared, layout)
            fragment = Fragment() if layout.fragment else None
            run.watch(on_action, fragment.note if fragment else None)
            closing.push_async_callback(run.close)
            closing.callback(self.stderr.clear)
            self._catch_signals(run)
            if layout.labels:
                from ldtui.guide.labels import Labeller

                self._labeller = Labeller(session, source, run)
            labels = self._labeller.labels if self._labeller else None
            name, settings = layout.format_for(run.query), run.progress().settings
            words = lru_cache(4096)(partial(self._blank_in_words, source))
            writer = writer_for(name, run.query, settings, labels, layout.steps, words)
            if layout.provisional:
                mark_provisional(name, run.query, writer)
            try:
                if fragment and layout.fragment:
                    await self._write_fragment(run, writer, source, fragment, layout.fragment)
                else:
                    await self._stream(run, writer, source)
            except BrokenPipeError:
                self.reader_left = True
            else:
                await self._advise(run)
        return run

    async def _start(self, prepared: Prepared, layout: Layout) -> Run:
        query, notices = prepared.query, [*prepared.notices]
        settings = self._session.setup.settings_for(query)
        format_name = layout.format_for(query)
        notices += check_extras(query, layout)
        settings = replace(settings, past_target=layout.fragment == "successful")
        settings = replace(settings, provisional=layout.provisional)
        if format_name == "steps" or (format_name in PATH_FORMATS and not query.is_graph):
            if settings.plan == "send":
                raise LdtuiError(f"{format_name} holds paths, and a query that is sent has none")
            settings = replace(settings, plan="walk")
            if any(isinstance(part, Group | Service) for part in everything_in(query.pattern)):
                notices.append(f"{format_name} holds only paths, and a group or SERVICE has none.")
        run = await self._session.start(query, settings, self._hear)
        run.add_requests(prepared.requests)
        run.previews.only_at_halts()
        if is_nonstandard(format_name, run.query):
            notices.append(_NONSTANDARD)
        for text in notices:
            run.say(text)
        return run

    def _catch_signals(self, run: Run) -> None:
        for number in _SIGNALS:
            # Under nohup a hang-up is meant to be ignored.
            if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:
                asyncio.get_running_loop().add_signal_handler(number, self._interrupt, number, run)

    async def _stream(self, run: Run, writer: Writer, source: Web | LocalData) -> None:
        await self._emit(writer.head())
        halted, unwritten = asyncio.ensure_future(_settled(run)), self._unwritten
        while not halted.done() or unwritten or self._offers:
            if not unwritten or (len(unwritten) < _ROWS_AT_ONCE and not halted.done()):
                self._many = many = asyncio.get_running_loop().create_future()
                await asyncio.wait(
                    [halted, many], timeout=_FLUSH_EVERY, return_when=FIRST_COMPLETED
                )
            rows = [unwritten.popleft() for _ in range(min(len(unwritten), _ROWS_AT_ONCE))]
            # A provisional path is written before the answer, and rows after any final ones.
            is_early = unwritten and not run.query.path
            offers, self._offers = ([], self._offers) if is_early else (self._offers, [])
            offered = [row for offer in offers for row in offer.results if isinstance(row, Result)]
            if (rows or offered) and self._labeller:
                terms = [term for row in (*offered, *rows) for term in writer.terms_in(row)]
                if self.signal is None:
                    await self._unless_interrupted(self._labeller.add(terms))
                await self._labeller.add(terms, fetch=False)
            marked = "".join(map(writer.provisional, offers)) if run.query.path else ""
            texts = [marked, writer.batch(rows)]
            texts += () if run.query.path else map(writer.provisional, offers)
            # Rows come while others are written, and must not pile up.
            due = monotonic() + _FLUSH_EVERY
            while len(unwritten) >= _ROWS_AT_ONCE and not self._labeller and monotonic() < due:
                texts.append(writer.batch([unwritten.popleft() for _ in range(_ROWS_AT_ONCE)]))
            await self._emit("".join(texts))
            if writer.left_out and not self._said_left_out:
                self._said_left_out = True
                run.say(writer.left_out)
            self._show_progress(run, source)
        await halted
        await self._emit(await asyncio.to_thread(writer.tail, finished=run.summary().complete))

    async def _write_fragment(
        self,
        run: Run,
        writer: Writer,
        source: Web | LocalData,
        fragment: Fragment,
        kind: FragmentKind,
    ) -> None:
        halted = asyncio.ensure_future(run.halted())
        while not (await asyncio.wait([halted], timeout=_FLUSH_EVERY))[0]:
            self._show_progress(run, source)
        await halted
        if kind == "successful" and run.progress().stopped != "exhausted":
            run.say(_WAYS_MISSING)
        answers = {found.term for found in self._unwritten}
        triples = fragment.triples(kind, answers)
        if self._labeller and self.signal is None:
            terms = [term for triple in triples for term in triple[::2]]
            await self._unless_interrupted(self._labeller.add(terms))
        await self._emit(writer.head() + writer.graph(triples) + writer.tail())

    def _show_progress(self, run: Run, source: Web | LocalData) -> None:
        if (
            self._caveat
            and monotonic() > self._began + _LONG_RUN
            and run.progress().phase is Phase.RUNNING
        ):
            self.notices.say_early(self._caveat)
            self._caveat = None
        if self.stderr.visible:
            self.stderr.show(_progress_line(run, source))

    def _blank_in_words(self, source: Web | LocalData, blank: Term) -> str | None:
        from ldtui.guide.blank_nodes import in_words
        from ldtui.guide.labels import best_label, languages_of, local_name

        languages = languages_of(self._session)

        def name(term: Term) -> str:
            documents = source.known_about(term) if self._labeller else ()
            return best_label(term, documents, languages) or local_name(term)

        return in_words(blank, source.known_about(blank), languages, name)

    def _say(self, text: str) -> None:
        (self._session.front or self.stderr).say(text)

    async def _advise(self, run: Run) -> None:
        from ldtui.guide.advice import explain

        if self._labeller:
            self._labeller.finish()
        if self.signal is None:
            await self._unless_interrupted(explain(self._session, run))

    async def _unless_interrupted(self, job: Awaitable[object]) -> None:
        self._aside = asyncio.ensure_future(job)
        await asyncio.wait([self._aside])
        if not self._aside.cancelled():
            self._aside.result()

    async def _emit(self, text: str) -> None:
        if text:
            self.stderr.clear()
            # A pager that stops reading must not stop the clock on the requests in flight.
            await asyncio.to_thread(self._write, text)

    def _hear(self, event: Event) -> None:
        if isinstance(event, Result):
            self._unwritten.append(event)
            if self._many and len(self._unwritten) >= _ROWS_AT_ONCE:
                self._many.set_result(None)
                self._many = None
        elif isinstance(event, Provisional) and event.results != self._last_offered:
            self._last_offered = event.results
            self._offers.append(event)
        elif isinstance(event, Notice) and isinstance(event.text, Caveat):
            self._caveat = self._caveat or event.text

    def _interrupt(self, number: int, run: Run) -> None:
        self.signal = number
        signal.signal(number, signal.SIG_DFL)
        run.stop()
        if self._aside:
            self._aside.cancel()


async def _settled(run: Run) -> None:
    await run.halted()
    await run.previews.settled()


def _progress_line(run: Run, source: Web | LocalData) -> str:
    now = run.progress()
    line = f"{totals(run.summary())}, {now.in_flight} in flight"
    if now.outlook.held and not run.query.path:
        line += f", {counted(now.outlook.held, 'row')} gathered"
    for host in source.hosts:
        if waiting := host.waiting():
            return f"{line}; waiting {waiting[0]:.0f} s for {host.origin}: {waiting[1]}"
    return line
