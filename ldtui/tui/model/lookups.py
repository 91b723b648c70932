"""Requests made for the screen and not for the search: labels, names, opened nodes, advice."""

import asyncio
from collections.abc import Callable, Coroutine, Hashable, Iterable
from functools import partial
from math import inf
from typing import TypeVar

from ldtui.guide.budget import RequestBudget
from ldtui.guide.labels import label_needs
from ldtui.query.needs import EVERYTHING, Needs
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Lane, Source
from ldtui.support.background import is_long, maybe_in_background
from ldtui.support.request_log import Request

T = TypeVar("T")

_PAUSE_IN_TYPING = 0.3
_LABEL_REQUESTS_AT_ONCE = 2
_LABELS_IN_A_QUERY = 60
_ROUNDS = 3
"""Enough for a fragment server's form and both directions, or an endpoint and then the document."""


class Lookups:
    """Jobs in the background, one of each name. The search's limits do not bind their requests."""

    def __init__(
        self,
        on_request: Callable[[Request], None],
        on_change: Callable[[], None],
        on_fault: Callable[[str], None],
    ) -> None:
        self._budget = RequestBudget(on_request)
        self._on_change = on_change
        self._on_fault = on_fault
        self._jobs: dict[Hashable, asyncio.Task[None]] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._labelling: set[Term] = set()
        self._label_fetches = 0

    @property
    def requests(self) -> int:
        return self._budget.requests

    @property
    def busy(self) -> bool:
        return bool(self._tasks)

    def budget(self, parallel: int = 4) -> RequestBudget:
        """Its requests are logged and counted with the others."""
        part = self._budget.part(inf)
        part.parallel = parallel
        return part

    def start(self, name: Hashable, work: Coroutine[None, None, None]) -> asyncio.Task[None]:
        self.cancel(name)
        task = self._jobs[name] = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(partial(self._done, name))
        self._on_change()
        return task

    def analyse(
        self, name: str, text: str, work: Callable[[str], T], use: Callable[[T], None]
    ) -> None:
        """Passes `work(text)` to `use`: at once, or for a long text at a pause in the typing."""

        async def later() -> None:
            await asyncio.sleep(_PAUSE_IN_TYPING)
            use(await maybe_in_background(True, lambda: work(text)))

        self.cancel(name)
        if is_long(text):
            self.start(name, later())
        else:
            use(work(text))

    def is_running(self, name: Hashable) -> bool:
        return name in self._jobs

    def cancel(self, name: Hashable) -> None:
        if task := self._jobs.pop(name, None):
            task.cancel()

    def describe(self, source: Source, term: Term) -> None:
        """Fetches the term's description, or its next pages. The term names the job."""
        if not self.is_running(term) and not source.recall(term, EVERYTHING).whole:
            self.start(term, self._describe(source, term))

    def fetch_labels(self, source: Source, terms: Iterable[Term]) -> None:
        """Starts on the first of `terms`. The rest are asked for again if they stay in view."""
        batches: dict[Lane, dict[Term, Needs]] = {}
        for term in terms:
            lane = source.lane(term, EVERYTHING)
            if lane is not None and term not in self._labelling and not lane.delay():
                needs = label_needs(lane)
                lane = source.lane(term, needs) or lane
                if not source.recall(term, needs).whole:
                    batches.setdefault(lane, {})[term] = needs
        for lane, wants in batches.items():
            size, queue = min(lane.batch_size(99), _LABELS_IN_A_QUERY), list(wants.items())
            while queue and self._label_fetches < min(_LABEL_REQUESTS_AT_ONCE, lane.capacity()):
                batch, queue = dict(queue[:size]), queue[size:]
                self._label_fetches += 1
                self._labelling.update(batch)
                self.start(tuple(batch), self._label(lane, batch))

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def _done(self, name: Hashable, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        if self._jobs.get(name) is task:
            del self._jobs[name]
        if not task.cancelled() and task.exception():
            self._on_fault(f"An internal error stopped a lookup: {task.exception()!r}")
        self._on_change()

    async def _describe(self, source: Source, term: Term) -> None:
        for _ in range(_ROUNDS):
            lane = source.lane(term, EVERYTHING)
            if lane is None or source.recall(term, EVERYTHING).whole:
                break
            await lane.fetch({term: EVERYTHING}, self._budget)

    async def _label(self, lane: Lane, wants: dict[Term, Needs]) -> None:
        try:
            await lane.fetch(wants, self._budget)
        finally:
            self._label_fetches -= 1
        # After a fault of ours the terms stay marked, so that they are not asked for endlessly.
        self._labelling.difference_update(wants)
