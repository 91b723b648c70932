"""Requests made beside a search, on a budget of their own."""

import asyncio
from collections.abc import Callable, Coroutine, Iterable
from contextlib import AbstractContextManager, nullcontext, suppress
from itertools import islice
from math import inf

from ldtui.query.needs import Needs
from ldtui.rdf.terms import Term
from ldtui.schedule.run import Run
from ldtui.schedule.source import Lane, Source
from ldtui.support.request_log import Request

_LOOKED_OVER = 400
_LATE_TURN = 99
"""By then a lane's batches are as large as they get."""


class SpentError(asyncio.CancelledError):
    """The budget has run out. As a cancellation, no lane remembers it as the server's failure."""


class RequestBudget:
    """The Permit for at most `most` requests, `parallel` at a time."""

    def __init__(
        self,
        on_request: Callable[[Request], None] | None = None,
        most: float = inf,
        parallel: int = 4,
    ) -> None:
        self.requests = 0
        self.parallel = parallel
        self._most = most
        self._on_request = on_request
        self._whole: RequestBudget | None = None

    @property
    def left(self) -> float:
        return min(self._most - self.requests, self._whole.left if self._whole else inf)

    def part(self, most: float) -> "RequestBudget":
        """A smaller budget, whose requests count here too."""
        part = RequestBudget(self._on_request, most, self.parallel)
        part._whole = self
        return part

    def log(self, request: Request) -> None:
        request.aside = True
        if self._on_request:
            self._on_request(request)

    async def ready(self, *, counted: bool) -> None:
        if self.left <= 0:
            raise SpentError

    def sent(self, *, counted: bool) -> None:
        self.requests += counted
        if self._whole:
            self._whole.sent(counted=counted)

    def landed(self) -> None:
        """There is no slot to free."""

    def parked(self) -> AbstractContextManager[None]:
        return nullcontext()

    async def describe(
        self,
        source: Source,
        terms: Iterable[Term],
        needs: Needs,
        *,
        by_predicate: Needs | None = None,
        rounds: int = 4,
        on_done: Callable[[int], None] = lambda count: None,
    ) -> None:
        """Fetches until the terms' descriptions are whole, or each has had `rounds` fetches.

        `by_predicate` is asked instead where each predicate is a request of its own.
        `on_done` is told how many more terms will not be asked for again.
        """
        tries = dict.fromkeys(terms, 0)

        def batch() -> tuple[Lane, dict[Term, Needs]] | None:
            chosen: Lane | None = None
            wants: dict[Term, Needs] = {}
            for term in [*islice(tries, _LOOKED_OVER)]:
                lane, wanted = source.lane(term, needs), needs
                if by_predicate and lane and lane.pays_by_predicate:
                    lane, wanted = source.lane(term, by_predicate), by_predicate
                if lane is None or tries[term] >= rounds or source.recall(term, wanted).whole:
                    del tries[term]
                    on_done(1)
                elif lane is (chosen := chosen or lane):
                    wants[term] = wanted
                    if len(wants) >= lane.batch_size(_LATE_TURN):
                        break
            return (chosen, wants) if chosen else None

        async def work() -> None:
            while tries and self.left > 0:
                if next_batch := batch():
                    lane, wants = next_batch
                    taken = {term: tries.pop(term) for term in wants}
                    await lane.fetch(wants, self)
                    # A lane may answer only a part of a batch, which is no fault of the rest.
                    gained = any(source.recall(*want).whole for want in wants.items())
                    for term, wanted in wants.items():
                        if source.recall(term, wanted).whole:
                            on_done(1)
                        else:
                            tries[term] = taken[term] + (not gained)
                await asyncio.sleep(0)

        await together(work() for _ in range(self.parallel))


class RunBudget(RequestBudget):
    """Its requests count as the run's, and keep to the run's limit on requests."""

    def __init__(
        self, run: Run, on_request: Callable[[Request], None] | None = None, most: float = inf
    ) -> None:
        super().__init__(on_request, most, run.progress().settings.parallel)
        self._run = run

    @property
    def left(self) -> float:
        now = self._run.progress()
        return min(super().left, (now.settings.max_requests or inf) - now.requests)

    def sent(self, *, counted: bool) -> None:
        super().sent(counted=counted)
        self._run.add_requests(counted)


async def together(jobs: Iterable[Coroutine[None, None, None]]) -> None:
    """Runs the jobs at once. One that finds the budget spent just ends."""

    async def within_budget(job: asyncio.Task[None]) -> None:
        with suppress(SpentError):
            await job

    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        await asyncio.gather(*map(within_budget, tasks))
    finally:
        for task in tasks:
            task.cancel()
