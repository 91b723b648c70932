"""Requests made for the screen and not for the search: labels, and nodes that the user opens."""

import asyncio
from collections.abc import Callable, Coroutine, Iterable
from contextlib import AbstractContextManager, nullcontext

from ldtui.query.needs import EVERYTHING, Needs
from ldtui.rdf.terms import Term
from ldtui.search import Lane, Source
from ldtui.support.request_log import Request
from ldtui.tui.model.labels import LABEL_PREDICATES

_LABEL_REQUESTS_AT_ONCE = 2
_LABELS_IN_A_QUERY = 60
_ROUNDS = 3
"""Enough for a fragment server's form and both directions, or an endpoint and then the document."""


class Lookups:
    """It is the Permit of its own requests, which the search's limits do not bind."""

    def __init__(
        self, on_request: Callable[[Request], None], on_change: Callable[[], None]
    ) -> None:
        self.requests = 0
        self.opening: set[Term] = set()
        self._on_request = on_request
        self._on_change = on_change
        self._tasks: set[asyncio.Task[None]] = set()
        self._labelling: set[Term] = set()
        self._label_fetches = 0

    @property
    def busy(self) -> bool:
        return bool(self._tasks)

    def describe(self, source: Source, term: Term) -> None:
        """Fetches the term's description, or its next pages if it is a long one."""
        if term not in self.opening and not source.recall(term, EVERYTHING).whole:
            self.opening.add(term)
            self._spawn(self._describe(source, term))

    def fetch_labels(self, source: Source, terms: Iterable[Term]) -> None:
        """Starts on the first of `terms`. The rest are asked for again if they stay in view."""
        batches: dict[Lane, dict[Term, Needs]] = {}
        for term in terms:
            lane = source.lane(term, EVERYTHING)
            if lane is not None and term not in self._labelling and not lane.delay():
                needs = _label_needs(lane)
                lane = source.lane(term, needs) or lane
                if not source.recall(term, needs).whole:
                    batches.setdefault(lane, {})[term] = needs
        for lane, wants in batches.items():
            size, queue = min(lane.batch_size(99), _LABELS_IN_A_QUERY), list(wants.items())
            while queue and self._label_fetches < min(_LABEL_REQUESTS_AT_ONCE, lane.capacity()):
                batch, queue = dict(queue[:size]), queue[size:]
                self._label_fetches += 1
                self._labelling.update(batch)
                self._spawn(self._label(lane, batch))

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def log(self, request: Request) -> None:
        request.aside = True
        self._on_request(request)

    async def ready(self, *, counted: bool) -> None:
        """Always ready."""

    def sent(self, *, counted: bool) -> None:
        self.requests += counted

    def landed(self) -> None:
        """There is no slot to free."""

    def parked(self) -> AbstractContextManager[None]:
        return nullcontext()

    def _spawn(self, work: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._done)

    def _done(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        self._on_change()

    async def _describe(self, source: Source, term: Term) -> None:
        try:
            for _ in range(_ROUNDS):
                lane = source.lane(term, EVERYTHING)
                if lane is None or source.recall(term, EVERYTHING).whole:
                    break
                await lane.fetch({term: EVERYTHING}, self)
        finally:
            self.opening.discard(term)

    async def _label(self, lane: Lane, wants: dict[Term, Needs]) -> None:
        try:
            await lane.fetch(wants, self)
        finally:
            self._label_fetches -= 1
        # After a fault of ours the terms stay marked, so that they are not asked for endlessly.
        self._labelling.difference_update(wants)


def _label_needs(lane: Lane) -> Needs:
    # A fragment server takes one request for each predicate.
    return Needs(frozenset(LABEL_PREDICATES[:1] if lane.pays_by_predicate else LABEL_PREDICATES))
