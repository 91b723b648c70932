"""Saves the app's runs as they go, and sets a saved one going again."""

import asyncio
import shutil
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any, BinaryIO, NamedTuple

from ldtui.query.needs import EVERYTHING, Needs
from ldtui.rdf.terms import Term, is_blank
from ldtui.schedule.events import Phase
from ldtui.schedule.replay import Past
from ldtui.schedule.run import Run
from ldtui.schedule.source import Description
from ldtui.search.results import Result
from ldtui.sources.remembered import Memory
from ldtui.support.errors import LdtuiError
from ldtui.support.request_log import Request
from ldtui.user.runs.journal import Journal, read_journal
from ldtui.user.runs.loose_replies import LooseReplies
from ldtui.user.runs.same_sources import are_same_sources
from ldtui.user.runs.store import RunStore, SavedRun, time_since

_WRITE_EVERY = 0.25
_PRUNINGS_TO_FILL = 32


class Restored(NamedTuple):
    run: SavedRun
    journal: Journal
    memory: Memory
    damaged: bool


def restore(store: RunStore, run: SavedRun, report: Callable[[float], None]) -> Restored:
    """Raises LdtuiError."""
    try:
        return Restored(run, *read_journal(store.data_of(run.name), report))
    except FileNotFoundError:
        return Restored(run, Journal(), Memory(), True)
    except OSError as error:
        raise LdtuiError(f"cannot read the saved run {run.name}: {error.strerror}") from None


class Keeper:
    def __init__(
        self,
        store: RunStore,
        flags: dict[str, Any],
        *,
        demo_only: bool = False,
        restored: Restored | None = None,
    ) -> None:
        self._store, self._flags, self._demo_only = store, flags, demo_only
        self._restored = restored
        self._resumed: _Saver | None = None
        self._savers: list[_Saver] = []
        self._own: set[str] = {restored.run.name} if restored else set()

    @property
    def saves(self) -> bool:
        return self._store.most_bytes > 0

    @property
    def restoring(self) -> tuple[int, int] | None:
        """How many of the saved descriptions are back, and of how many."""
        return self._resumed.restoring if self._resumed else None

    @property
    def data_age(self) -> str | None:
        return f"{time_since(self._resumed.head.began)} old" if self._resumed else None

    def saved(self) -> list[SavedRun]:
        """Those of other processes, the latest first."""
        own = self._own | {saver.head.name for saver in self._savers}
        return [run for run in self._store.all() if run.name not in own]

    def has_same_sources(self, run: SavedRun) -> bool:
        """If not, resuming it takes the whole session to other data."""
        return run.demo_only == self._demo_only and are_same_sources(self._flags, run.flags)

    def to_offer(self) -> SavedRun | None:
        return next(filter(self.has_same_sources, self.saved()), None)

    def follow(self, run: Run) -> None:
        """Call it before the run's first step."""
        restored, self._restored = self._restored, None
        if restored is not None and restored.run.query == run.query.text:
            saver = self._resumed = _Saver(self._store, run, restored.run, restored.journal)
            saver.catch_up(restored)
        elif self.saves:
            head = SavedRun("", run.query.text, self._flags, self._demo_only)
            # What a resumed run brought back serves the later runs too.
            head.began = self._resumed.head.began if self._resumed else head.began
            saver = _Saver(self._store, run, head, Journal())
            run.keep(saver)
        else:
            return
        saver.changed()
        # A run that has been stopped for good is not kept in memory for this alone.
        self._own.update(each.head.name for each in self._savers)
        self._savers = [each for each in self._savers if each.is_open] + [saver]

    def close(self) -> None:
        for saver in self._savers:
            saver.write()
            saver.release()


class _Saver:
    def __init__(self, store: RunStore, run: Run, head: SavedRun, journal: Journal) -> None:
        self.head = head
        self.restoring: tuple[int, int] | None = None
        self._store, self._run, self._journal = store, run, journal
        self._file: BinaryIO | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._takes_data = self._takes_anything = store.most_bytes > 0
        self._next_pruning = 0
        self._written: SavedRun | None = None
        self._under_way: list[Request] = []
        self._replies = LooseReplies(journal.replies)

    @property
    def is_open(self) -> bool:
        return self._file is not None or self._timer is not None

    def catch_up(self, restored: Restored) -> None:
        head, journal = self.head, self._journal
        self.restoring = 0, restored.memory.size
        walked = bool(journal.described)
        past = Past(journal.answers, journal.key, journal.turn, head.requests, head.seconds, walked)
        self._run.keep(self, past)
        if restored.damaged:
            self._run.say(f"Saved run {head.name} is damaged. What it lost is asked for again.")
        if self._run.source.local:
            self._run.say(f"Resumed run {head.name}, on the files as they are now.")
        else:
            age = time_since(head.began)
            self._run.say(f"Resumed run {head.name}. Its data is {age} old; F fetches it anew.")

    def caught_up(self) -> None:
        self.restoring = None
        self.changed()

    def asked(self, request: Request) -> None:
        if self._takes_data:
            self._under_way.append(request)
            request.archive = self._replies

    def read(self, term: Term, needs: Needs, description: Description) -> None:
        source = self._run.source
        if self.restoring:
            self.restoring = min(self.restoring[0] + 1, self.restoring[1]), self.restoring[1]
        elif not source.local:
            requests = list(map(source.request_for, description.documents))
            self._replies.note(requests, whole=description.whole)
            if self._may_take(requests) and description.whole:
                self._note_undescribed(description)
                self._journal.add_description(term, needs, description)
            self.changed()

    def answered(self, found: Result) -> None:
        if not self.restoring and self._may_take(()):
            self._journal.add_answer(found)
            self.changed()

    def changed(self) -> None:
        if self._timer is None and self._takes_anything:
            self._timer = asyncio.get_running_loop().call_later(_WRITE_EVERY, self.write)

    def write(self) -> None:
        if self._timer is None:
            return
        self._timer.cancel()
        self._timer = None
        try:
            if not self.restoring:
                self._write()
        except OSError as error:
            self._takes_data = self._takes_anything = False
            self._run.say(f"This run is no longer being saved: {error.strerror or error}.")
            self.release()

    def release(self) -> None:
        file, self._file = self._file, None
        if file is not None:
            # Closing tries once more to write what a full disk refused.
            with suppress(OSError):
                file.close()

    def _note_undescribed(self, description: Description) -> None:
        """An endpoint's reply may mention blank nodes that it does not describe."""
        for document in description.documents:
            if document.pooled and document not in self._journal.documents:
                for blank in filter(is_blank, document.nodes()):
                    for failure in self._run.source.recall(blank, EVERYTHING).failures[:1]:
                        self._journal.add_undescribed(blank, failure)

    def _may_take(self, sources: Iterable[Request | None]) -> bool:
        """Rows that an endpoint sent have no document, so the run's own requests count too."""
        private = any(each and each.credential for each in (*sources, *self._under_way))
        if private and self._takes_data and not self._store.keeps_private:
            # All that follows, public or not, would tell of what the private data links to.
            self._takes_data = False
            self._run.say("This run is not saved past the first thing read with a credential.")
        self._under_way = [each for each in self._under_way if each.seconds is None]
        return self._takes_data

    def _write(self) -> None:
        store, journal, now = self._store, self._journal, self._run.progress()
        file = self._file = self._file or self._open()
        takes_data = self._may_take(())
        for key, reply in self._replies.due():
            if takes_data:
                journal.add_reply(key, reply)
        if line := journal.next_line():
            file.write(line)
            file.flush()
        if journal.size >= self._next_pruning:
            self._next_pruning = journal.size + store.most_bytes // _PRUNINGS_TO_FILL
            if store.prune() > store.most_bytes and self._takes_data:
                self._takes_data = False
                self._run.say(
                    "Saved runs have reached their size, so this one is saved no further."
                )
        # Quitting stops a run, and is no reason not to go on with it.
        ended = now.stopped in ("exhausted", "target") or now.answers == self._run.query.limit
        cut_off = now.phase is Phase.FINISHED and not ended
        head = replace(
            self.head,
            settings=asdict(now.settings),
            state="paused" if cut_off else str(now.phase),
            answers=now.answers,
            requests=now.requests,
            seconds=now.seconds,
        )
        # Quitting stops the earlier runs too, which must not make one of them the latest.
        if head != self._written:
            head.touched = time.time()
        self.head = self._written = head
        store.write(head)
        if now.phase is Phase.FINISHED:
            self.release()

    def _open(self) -> BinaryIO:
        store, old = self._store, self.head.name
        file = store.claim(old) if old else None
        while file is None:
            # After a dropped connection the old ldtui may live on, and it keeps its own file.
            self.head = replace(self.head, name=store.new_name())
            if old:
                shutil.copyfile(store.data_of(old), store.data_of(self.head.name))
            file = store.claim(self.head.name)
        if file.seek(0, 2) < self._journal.size:
            file.close()
            raise OSError("its file has been removed")
        file.truncate(self._journal.size)
        return file
