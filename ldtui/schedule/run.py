"""One run of a query: its phases and limits. Commands go in; events and progress come out."""

import asyncio
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from math import inf
from time import monotonic
from typing import Any

from ldtui.query.parsed import Query
from ldtui.rdf.terms import Term
from ldtui.schedule.events import (
    Answer,
    Event,
    Notice,
    Phase,
    PhaseChange,
    Progress,
    Provisional,
    Stopped,
    Summary,
)
from ldtui.schedule.intake import Intake
from ldtui.schedule.previews import Previews
from ldtui.schedule.replay import Diary, Past, Replay
from ldtui.schedule.settings import ADJUSTABLE, Settings
from ldtui.schedule.tasks import TAKEN
from ldtui.schedule.window import Window
from ldtui.schedule.work import Work
from ldtui.support.clock import Stopwatch
from ldtui.support.errors import LdtuiError
from ldtui.support.request_log import Request

# The work is done in slices of the event loop this long, so that the screen stays live.
_SLICE_SECONDS = 0.003


class Run:
    def __init__(self, work: Work, settings: Settings, listener: Callable[[Event], None]) -> None:
        self._work, self.source, self._listener = work, work.source, listener
        self._report, self.say = work.report, work.report.say
        self.dead_links = work.report.dead_links
        self._settings = settings
        self._phase = Phase.PAUSED
        self._stopped: Stopped | None = "interrupted"
        self._clock = Stopwatch()
        self._window = Window(settings, self._log, self._wake)
        self._intake = Intake(work.source, self._window, self._report)
        self._answers = 0
        self._diary: Diary | None = None
        self._loop = asyncio.get_running_loop()
        self._processing: Iterator[None] | None = None
        self._pump_due = False
        self._timers: dict[str, asyncio.TimerHandle] = {}
        self._cancelled: list[asyncio.Task[None]] = []
        self._halted = asyncio.Event()
        self._crash: Exception | None = None
        self.previews = Previews(self._rows_so_far, self._offer, self.say)

    @property
    def query(self) -> Query:
        return self._work.query

    def start(self, seconds: float = 0) -> None:
        """The work has begun. Reading and planning the query took `seconds` of the run's time."""
        self._clock = Stopwatch(seconds)
        self._report.listener = self._listener
        told: list[Event] = [*map(Notice, self._report.notices), *self._report.failures]
        for event in told:
            self._listener(event)
        self._enter(Phase.RUNNING, None)

    def keep(self, diary: Diary, past: Past | None = None) -> None:
        """Call it before the run's first step. With a `past`, the run first catches up with it."""
        self._diary = diary
        if past is not None:
            self._window.requests += past.requests
            self._work = Replay(self._work, past, self._window, self._caught_up)
            self._set_timer("time", inf)

    def watch(
        self,
        on_action: Callable[[Any], None] | None = None,
        on_move: Callable[..., None] | None = None,
    ) -> None:
        """Passes on each action's rows and a search's every move. Call it before the first step."""
        self._report.on_action = on_action or self._report.on_action
        self._report.on_move = on_move

    def add_requests(self, count: int) -> None:
        """Counts those that were made on the run's behalf, such as for advice."""
        self._window.requests += count

    def pause(self) -> None:
        if self._phase is Phase.RUNNING:
            self._enter(Phase.PAUSED, "interrupted")

    def resume(self) -> None:
        """Goes on, unless a limit is still reached."""
        if self._phase is Phase.PAUSED:
            limit = self._limit_reached()
            self._enter(Phase.PAUSED if limit else Phase.RUNNING, limit)

    def stop(self) -> None:
        if self._phase is not Phase.FINISHED:
            self._enter(Phase.FINISHED, "interrupted")

    def update(self, **changes: Any) -> None:
        """Takes effect at once. Raising the limit that paused the run resumes it."""
        if fixed := sorted(changes.keys() - set(ADJUSTABLE)):
            raise LdtuiError(f"{fixed[0]} cannot be changed during a run")
        self._settings = self._window.settings = replace(self._settings, **changes)
        if self._phase is Phase.RUNNING:
            self._enter(Phase.RUNNING, None)
        elif self._stopped != "interrupted":
            self.resume()

    def retry_failed(self) -> bool:
        """False if the run is over for good."""
        if self._phase is Phase.FINISHED and self._stopped != "exhausted":
            return False
        if len(self._report.failures) > len(self._report.lasting):
            self._work.retry(self._intake.forget_failures())
            if self._phase is Phase.FINISHED:
                self._phase = Phase.PAUSED
                self.resume()
            self._wake()
        return True

    async def halted(self) -> None:
        """Returns when the run is paused or finished."""
        await self._halted.wait()
        if self._crash is not None:
            raise self._crash

    async def close(self) -> None:
        """Ends the run for good. A run that had paused keeps the reason."""
        if self._phase is not Phase.FINISHED:
            self._enter(Phase.FINISHED, self._stopped or "interrupted")
        self.previews.cancel()
        await asyncio.gather(*self._cancelled, return_exceptions=True)

    def progress(self) -> Progress:
        window, outlook = self._window, self._work.outlook()
        f, request = window.most_urgent()
        return Progress(
            phase=self._phase,
            stopped=self._stopped,
            settings=self._settings,
            answers=self._answers,
            requests=window.requests,
            reused=self._intake.reused,
            triples=self._triples,
            seconds=self._clock.seconds,
            failures=len(self._report.failures),
            in_flight=window.in_flight,
            fetching=frozenset().union(*(fetch.wants for fetch in window.fetches)),
            awaited=request if f < outlook.held_for else None,
            outlook=outlook,
            gaps=0 if self._phase is Phase.RUNNING else len(self._report.gaps.all()),
        )

    def reached(self) -> Sequence[Collection[Term]]:
        """For each stage, the terms that have come to it; nothing if the work keeps none."""
        return self._work.reached()

    def summary(self) -> Summary:
        gaps, has_ended = self._report.gaps.all(), self._stopped in ("exhausted", "target")
        return Summary(
            answers=self._answers,
            requests=self._window.requests,
            triples=self._triples,
            seconds=round(self._clock.seconds, 3),
            stopped=self._stopped,
            failures=tuple(self._report.failures),
            complete=has_ended and not (self._report.failures or gaps),
            gaps=gaps,
            dead_links=tuple(self.dead_links.by_node.values()),
            notices=tuple(self._report.notices),
            plan="send" if self._work.outlook().sent_to else "walk",
        )

    @property
    def _triples(self) -> int:
        """Those in the documents read, or for local data those looked at."""
        return self._work.links_read if self.source.local else self._intake.triples

    def _give(self, answer: Answer) -> None:
        self._answers += 1
        answer.stamp(self._answers, self._clock.seconds, self._window.requests, self._intake.reused)
        if self._diary is not None:
            self._diary.answered(answer)
        self._listener(answer)

    def _rows_so_far(self) -> Iterator[Provisional | None]:
        if not (most := self._settings.max_answers) or most > self._answers:
            yield from self._work.rows_so_far(most - self._answers if most else None)

    def _offer(self, offer: Provisional) -> None:
        for rank, answer in enumerate(offer.results, self._answers + 1):
            answer.stamp(rank, self._clock.seconds, self._window.requests, self._intake.reused)
        self._listener(offer)

    def _log(self, request: Request) -> None:
        if self._diary is not None:
            self._diary.asked(request)
        self._listener(request)

    def _caught_up(self, seconds: float) -> None:
        assert self._diary is not None
        self._diary.caught_up()
        self._clock = Stopwatch(seconds)
        self._enter(self._phase, self._stopped)

    def _enter(self, phase: Phase, stopped: Stopped | None) -> None:
        changed = (phase, stopped) != (self._phase, self._stopped)
        self._phase, self._stopped = phase, stopped
        running = self._window.running = phase is Phase.RUNNING
        self._clock.run(running)
        timed = running and self._settings.max_time
        self._set_timer("time", self._settings.max_time - self._clock.seconds if timed else inf)
        if running:
            self._halted.clear()
            self._window.open_gate()
        else:
            self._halted.set()
        self._wake()
        if phase is Phase.FINISHED:
            self._set_timer("pace", inf)
            self._cancelled += self._window.cancel()
        cut_short = changed and not running and stopped not in ("exhausted", "target")
        if cut_short and (caveat := self._work.outlook().caveat):
            self.say(caveat)
        if changed and not running:
            self._report.halt()
        if changed and self._settings.provisional and not self.query.path:
            self.previews.follow(running=running, cut_short=cut_short)
        if changed:
            self._listener(PhaseChange(phase, stopped))

    def _set_timer(self, name: str, seconds: float) -> None:
        if timer := self._timers.pop(name, None):
            timer.cancel()
        if seconds < inf:
            # The margin keeps a timer from firing just before the moment that it waits for.
            self._timers[name] = self._loop.call_later(seconds + 0.002, self._wake)

    def _wake(self) -> None:
        if not self._pump_due:
            self._pump_due = True
            self._loop.call_soon(self._pump)

    def _pump(self) -> None:
        self._pump_due = False
        deadline, late = monotonic() + _SLICE_SECONDS, self._out_of_time()
        try:
            if self._diary is not None and self._phase is not Phase.RUNNING:
                # What lands during a pause is not read until later, if the process lasts.
                for task in self._window.ready:
                    needs = task.needs
                    self._diary.read(task.term, needs, self.source.recall(task.term, needs))
            while self._phase is Phase.RUNNING and self._step(late):
                if monotonic() > deadline:
                    self._wake()
                    break
        except Exception as error:  # Raised from `halted`; the event loop would only log it.
            self._crash = error
            self.say(f"An internal error stopped the search: {error!r}")
            self.stop()

    def _step(self, out_of_time: bool) -> bool:
        """Does one small piece of work. False when there is none until something lands."""
        restoring = self._window.from_memory
        wanted = inf if restoring else self._settings.max_answers or inf
        if self._answers < wanted and (answer := self._work.answer()):
            self._give(answer)
        elif restoring and not self._window.from_memory:
            return False  # It has just caught up, and from the next slice the limits bind.
        elif self._report.ending:
            self._enter(Phase.FINISHED, self._report.ending)
        elif (ending := self._work.ending()) and (ending != "exhausted" or not self._processing):
            self._enter(Phase.FINISHED, ending)
        elif self._settings.provisional and (offer := self._work.provisional()):
            self._offer(offer)
        elif self._answers >= wanted:
            self._enter(Phase.PAUSED, "answers")
        elif out_of_time and not restoring:
            self._enter(Phase.PAUSED, "time")
        elif self._processing is not None:
            self._continue(self._processing)
        elif self._window.ready:
            self._process_next()
        else:
            return self._take(wanted)
        return True

    def _take(self, wanted: float) -> bool:
        if self._out_of_triples():
            self._enter(Phase.PAUSED, "triples")
        elif self._work.take(self._window, wanted):
            if self._window.ready:
                self._process_next()
            return True
        elif self._window.out_of_requests and self._window.stalled:
            self._enter(Phase.PAUSED, "requests")
        else:
            self._set_timer("pace", self._window.next_chance)
        return False

    def _process_next(self) -> None:
        ready, intake = self._window.ready, self._intake
        task = ready[0]
        if task.status != TAKEN:
            ready.popleft()
            return
        description = intake.describe(task)
        # The rest of a batch is already counted, so the limit on triples does not hold it up.
        if self._out_of_triples() and not intake.documents.issuperset(description.documents):
            self._enter(Phase.PAUSED, "triples")
            return
        intake.count(ready.popleft(), description)
        for text in description.notices:
            self.say(text)
        if self._diary is not None:
            self._diary.read(task.term, task.needs, description)
        self._continue(self._work.process(task, description))

    def _continue(self, processing: Iterator[None]) -> None:
        self._processing = processing if next(processing, True) is None else None

    def _out_of_time(self) -> bool:
        return 0 < self._settings.max_time <= self._clock.seconds

    def _out_of_triples(self) -> bool:
        # Large batches spare waits at a paced endpoint, and must not end a run that small ones
        # would finish.
        limit = 0 if self._window.from_memory else self._settings.max_triples
        return 0 < limit <= self._triples - min(self._intake.triples_ahead, limit // 2)

    def _limit_reached(self) -> Stopped | None:
        if 0 < self._settings.max_answers <= self._answers:
            return "answers"
        if self._out_of_time():
            return "time"
        if self._stopped == "triples" and self._out_of_triples():
            return "triples"
        if self._stopped == "requests" and self._window.out_of_requests:
            return "requests"
        return None
