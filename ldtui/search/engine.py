"""One run of a query: it expands, dispatches and reports in short slices of the event loop."""

import asyncio
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf
from time import monotonic
from typing import Any

from ldtui.query.parser import Query
from ldtui.rdf.terms import plain_value
from ldtui.search.dispatch import Dispatcher
from ldtui.search.events import Event, Found, Notice, Phase, PhaseChange, Stopped, Summary
from ldtui.search.expander import Expander
from ldtui.search.ledger import Ledger
from ldtui.search.node import TAKEN, Node
from ldtui.search.plan import Plan
from ldtui.search.settings import ADJUSTABLE, Settings
from ldtui.search.source import Description, Source
from ldtui.search.two_ended import TwoEndedPlan
from ldtui.search.window import Job, Window
from ldtui.support.clock import Stopwatch
from ldtui.support.errors import LdtuiError
from ldtui.support.request_log import Failure

_SLICE_SECONDS = 0.003


class Engine:
    def __init__(
        self, query: Query, source: Source, settings: Settings, listener: Callable[[Event], None]
    ) -> None:
        self.query = query
        self.settings = settings
        self.phase = Phase.PAUSED
        self.stopped: Stopped | None = "interrupted"
        self.clock = Stopwatch()
        self.ledger = Ledger(query.target, settings)
        self.window = Window(settings, listener, self._land, self._wake)
        self._loop = asyncio.get_running_loop()
        self._source = source
        self._listener = listener
        self._notices: dict[str, None] = {}
        self.plan = self._new_plan()
        self.expander = Expander(source, settings, self.plan, self.ledger, self.tell)
        self._dispatcher = Dispatcher(source, self.window)
        self._expansion: Iterator[None] | None = None
        self._faults: dict[Node, Description] = {}
        self._query_limit = min(
            inf if query.limit is None else query.limit, 1 if query.target else inf
        )
        self._pump_due = False
        self._timers: dict[str, asyncio.TimerHandle] = {}
        self._cancelled: list[asyncio.Task[None]] = []
        self._halted = asyncio.Event()
        self._crash: Exception | None = None

    def start(self) -> None:
        for text in self.query.notices:
            self.tell(Notice(text))
        self.plan.begin()
        self.resume()

    def tell(self, event: Event) -> None:
        if isinstance(event, Notice):
            if event.text in self._notices:
                return
            self._notices[event.text] = None
        self._listener(event)

    def pause(self) -> None:
        if self.phase is Phase.RUNNING:
            self._enter(Phase.PAUSED, "interrupted")

    def resume(self) -> None:
        """Goes on, unless a limit is still reached."""
        if self.phase is Phase.PAUSED:
            limit = self._limit_reached()
            self._enter(Phase.PAUSED if limit else Phase.RUNNING, limit)

    def stop(self) -> None:
        if self.phase is not Phase.FINISHED:
            self._enter(Phase.FINISHED, "interrupted")

    def update(self, **changes: Any) -> None:
        """Takes effect at once. Raising the limit that paused the run resumes it."""
        if fixed := sorted(changes.keys() - set(ADJUSTABLE)):
            raise LdtuiError(f"{fixed[0]} cannot be changed during a run")
        self.settings = self.window.settings = replace(self.settings, **changes)
        if self.phase is Phase.RUNNING:
            self._enter(Phase.RUNNING, None)
        elif self.stopped != "interrupted":
            self.resume()

    @property
    def can_retry(self) -> bool:
        return self.phase is not Phase.FINISHED or self.stopped == "exhausted"

    def retry_failed(self) -> None:
        if self.can_retry and self.expander.failures:
            self.expander.retry()
            if self.phase is Phase.FINISHED:
                self.phase = Phase.PAUSED
                self.resume()
            self._wake()

    async def halted(self) -> None:
        """Returns when the run is paused or finished."""
        await self._halted.wait()
        if self._crash is not None:
            raise self._crash

    async def close(self) -> None:
        """Ends the run for good. A run that had paused keeps the reason."""
        if self.phase is not Phase.FINISHED:
            self._enter(Phase.FINISHED, self.stopped or "interrupted")
        await asyncio.gather(*self._cancelled, return_exceptions=True)

    @property
    def cost(self) -> int:
        return self.window.requests + self.expander.reused

    @property
    def frontier_size(self) -> int:
        return sum(sum(walk.unfinished_by_state) for walk in self.plan.walks)

    @property
    def start_unreadable(self) -> bool:
        return 0 < len(self.query.starts) == len(self.expander.unreadable_starts)

    def summary(self) -> Summary:
        failures = tuple(self.expander.failures)
        return Summary(
            answers=len(self.ledger.reported),
            requests=self.window.requests,
            triples=self.expander.triples,
            seconds=round(self.clock.seconds, 3),
            stopped=self.stopped,
            failures=failures,
            complete=self.stopped in ("exhausted", "target") and not failures,
            notices=tuple(self._notices),
        )

    def _new_plan(self) -> Plan:
        query, settings = self.query, self.settings
        if query.target and settings.ordered and settings.scope == "own" and not settings.one_ended:
            return TwoEndedPlan(query, self._source, settings, self.ledger, self.tell)
        return Plan(query, self._source, settings, self.ledger)

    def _enter(self, phase: Phase, stopped: Stopped | None) -> None:
        changed = (phase, stopped) != (self.phase, self.stopped)
        self.phase, self.stopped = phase, stopped
        running = self.window.running = phase is Phase.RUNNING
        self.clock.run(running)
        timed = running and self.settings.max_time
        self._set_timer("time", self.settings.max_time - self.clock.seconds if timed else inf)
        if running:
            self._halted.clear()
            self.window.open_gate()
            self._wake()
        else:
            self._halted.set()
        if phase is Phase.FINISHED:
            self._set_timer("pace", inf)
            self._cancelled += self.window.cancel()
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

    def _land(self, job: Job) -> None:
        if job.fault is not None:
            for node in job.nodes:
                failure = Failure(plain_value(node.term), job.fault)
                self._faults[node] = Description(failures=(failure,))
        self._dispatcher.ready.extend(job.nodes)
        self._wake()

    def _pump(self) -> None:
        self._pump_due = False
        deadline = monotonic() + _SLICE_SECONDS
        try:
            while self.phase is Phase.RUNNING and self._step():
                if monotonic() > deadline:
                    self._wake()
                    break
        except Exception as error:  # Raised from `halted`; the event loop would only log it.
            self._crash = error
            self.tell(Notice(f"An internal error stopped the search: {error!r}"))
            self.stop()

    def _step(self) -> bool:
        """Does one small piece of work. False when there is none until something lands."""
        ledger, bound = self.ledger, self.plan.bound()
        wanted = min(self.settings.max_answers or inf, self._query_limit)
        if ledger.held and len(ledger.reported) < wanted and (node := ledger.release(bound)):
            self._report(node)
        elif len(ledger.reported) >= self._query_limit:
            self._enter(Phase.FINISHED, "target" if self.query.target else "answers")
        elif bound == inf and not ledger.held and self._expansion is None:
            self._enter(Phase.FINISHED, "exhausted")
        elif len(ledger.reported) >= wanted:
            self._enter(Phase.PAUSED, "answers")
        elif self._out_of_time():
            self._enter(Phase.PAUSED, "time")
        elif self._expansion is not None:
            self._continue(self._expansion)
        elif self._dispatcher.ready:
            self._expand_next()
        else:
            return self._dispatch(wanted)
        return True

    def _report(self, node: Node) -> None:
        reported = self.ledger.reported
        ends = self.plan.forward.ends_like(node) if self.settings.all_paths else [node]
        found = Found(
            node.term, ends, len(reported) + 1, self.window.requests, self.cost, self.clock.seconds
        )
        reported[node.term] = found
        self._listener(found)

    def _expand_next(self) -> None:
        ready = self._dispatcher.ready
        node = ready[0]
        if node.status != TAKEN:
            ready.popleft()
            return
        description = self._faults.get(node) or self._source.recall(node.term, node.state.needs)
        # The rest of a batch is already counted, so the limit on triples does not hold it up.
        if self._out_of_triples() and not self.expander.documents.issuperset(description.documents):
            self._enter(Phase.PAUSED, "triples")
            return
        self._faults.pop(node, None)
        self._continue(self.expander.expand(ready.popleft(), description))

    def _continue(self, expansion: Iterator[None]) -> None:
        self._expansion = expansion if next(expansion, True) is None else None

    def _dispatch(self, wanted: float) -> bool:
        if self._out_of_triples():
            self._enter(Phase.PAUSED, "triples")
            return False
        agenda = self.plan.agenda()
        if agenda and self._dispatcher.advance(agenda, self.ledger.bound_that_frees(wanted)):
            return True
        if self.window.out_of_requests and self.window.stalled:
            self._enter(Phase.PAUSED, "requests")
        else:
            self._set_timer("pace", self._dispatcher.next_chance)
        return False

    def _out_of_time(self) -> bool:
        return 0 < self.settings.max_time <= self.clock.seconds

    def _out_of_triples(self) -> bool:
        return 0 < self.settings.max_triples <= self.expander.triples

    def _limit_reached(self) -> Stopped | None:
        if 0 < self.settings.max_answers <= len(self.ledger.reported):
            return "answers"
        if self._out_of_time():
            return "time"
        if self.stopped == "triples" and self._out_of_triples():
            return "triples"
        if self.stopped == "requests" and self.window.out_of_requests:
            return "requests"
        return None
