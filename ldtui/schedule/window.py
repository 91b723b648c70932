"""The sliding window: which requests may start, and the count of those that did."""

from __future__ import annotations

import asyncio
from collections import Counter, deque
from collections.abc import Awaitable, Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from math import inf

from ldtui.query.needs import Needs
from ldtui.rdf.terms import Term, plain_value
from ldtui.schedule.settings import Settings
from ldtui.schedule.source import Lane
from ldtui.schedule.tasks import TAKEN, Task
from ldtui.support.clock import now
from ldtui.support.request_log import Failure, Permit, Request

_SLOW_SECONDS = 5.0


class Fetch:
    """One call on a lane, with the tasks that wait for it. It is the call's Permit."""

    __slots__ = ("_window", "job", "lane", "request", "started", "tasks", "wants")

    job: asyncio.Task[None]

    def __init__(self, window: Window, lane: Lane) -> None:
        self._window = window
        self.lane = lane
        self.tasks: list[Task] = []
        self.wants: dict[Term, Needs] = {}
        self.request: Request | None = None
        self.started = now()

    def want(self, task: Task) -> None:
        needs = task.needs
        self.wants[task.term] = (
            needs.union(self.wants[task.term]) if task.term in self.wants else needs
        )
        task.take()
        self.tasks.append(task)

    def fork(self, work: Callable[[Permit], Awaitable[None]]) -> asyncio.Task[None] | None:
        """Starts more work for the same lane in a slot of its own, if one is free."""
        window = self._window
        if window.free_slots <= 0 or window.out_of_requests or not window.admits(self.lane, ()):
            return None
        return window.start_job(self.lane, work)

    def log(self, request: Request) -> None:
        self.request = request
        self._window.asked += 1
        self._window.on_request(request)

    async def ready(self, *, counted: bool) -> None:
        while not self._window.may_send(counted):
            await self._window.wait_at_gate()

    def sent(self, *, counted: bool) -> None:
        self._window.in_flight += 1
        self._window.requests += counted

    def landed(self) -> None:
        self._window.in_flight -= 1
        self._window.open_gate()

    @contextmanager
    def parked(self) -> Iterator[None]:
        window = self._window
        window.parked.append(self)
        window.on_change()
        try:
            yield
        finally:
            window.parked.remove(self)


class Window:
    def __init__(
        self,
        settings: Settings,
        on_request: Callable[[Request], None],
        on_change: Callable[[], None],
    ) -> None:
        self.settings = settings
        self.on_request = on_request
        self.on_change = on_change
        self.running = False
        self.from_memory = False
        """While a saved run is brought back, only tasks that need no request are taken."""
        self.was_walked = False
        self.requests = 0
        self.asked = 0
        """The rows of the log, which count what the cache answered too."""
        self.in_flight = 0
        self.ready: deque[Task] = deque()
        """The taken tasks whose descriptions have arrived."""
        self.faults: dict[Task, Failure] = {}
        self.next_chance = inf
        """The seconds until a paced lane, which has work, takes a request again."""
        self.fetches: set[Fetch] = set()
        self.parked: list[Fetch] = []
        self.turns: Counter[Lane] = Counter()
        self.slow_lanes: set[Lane] = set()
        self._loop = asyncio.get_running_loop()
        self._by_address: dict[tuple[Lane, str], Fetch] = {}
        self._by_lane: Counter[Lane] = Counter()
        self._at_gate: list[asyncio.Future[None]] = []

    @property
    def free_slots(self) -> int:
        return self.settings.parallel - len(self.fetches) + len(self.parked)

    @property
    def out_of_requests(self) -> bool:
        return 0 < self.settings.max_requests <= self.requests

    @property
    def stalled(self) -> bool:
        """Whether every fetch is waiting to send, so that none will land by itself."""
        return len(self._at_gate) + len(self.parked) >= len(self.fetches)

    def skip(self, task: Task) -> None:
        """Takes a task that needs no request."""
        task.take()
        self.ready.append(task)

    def fetch_for(self, lane: Lane, term: Term) -> Fetch | None:
        return self._by_address.get((lane, lane.address(term)))

    def admits(self, lane: Lane, rivals: Iterable[Lane | None]) -> bool:
        """Slots are kept for idle `rivals`, since a host shows that it hangs only by hanging."""
        fetches, parallel = self._by_lane[lane], self.settings.parallel
        if not fetches:
            return True
        if (
            fetches >= lane.capacity()
            or sum(fetch.lane is lane for fetch in self.parked) >= parallel
        ):
            return False
        idle = (rival for rival in rivals if rival and not (self._by_lane[rival] or rival.delay()))
        return self.free_slots > len(list(islice(idle, max(1, parallel // 4))))

    def start(self, fetch: Fetch) -> None:
        lane = fetch.lane
        self.fetches.add(fetch)
        self.turns[lane] += 1
        self._by_lane[lane] += 1
        addresses = {(lane, lane.address(term)) for term in fetch.wants}
        for address in addresses:
            self._by_address[address] = fetch
        fetch.job = self._loop.create_task(self._run(fetch, addresses))

    def start_job(
        self, lane: Lane, work: Callable[[Permit], Awaitable[None]]
    ) -> asyncio.Task[None]:
        """Gives a slot to requests that fetch no task's description, such as a SERVICE call."""
        fetch = Fetch(self, lane)

        async def run() -> None:
            try:
                await work(fetch)
            finally:
                self._by_lane[lane] -= fetch in self.fetches
                self.fetches.discard(fetch)
                self.on_change()

        self.fetches.add(fetch)
        self._by_lane[fetch.lane] += 1
        fetch.job = self._loop.create_task(run())
        return fetch.job

    def may_send(self, counted: bool) -> bool:
        has_room = self.running and self.in_flight < self.settings.parallel
        return has_room and not (counted and self.out_of_requests)

    async def wait_at_gate(self) -> None:
        opened = self._loop.create_future()
        self._at_gate.append(opened)
        self.on_change()
        await opened

    def most_urgent(self) -> tuple[float, Request | None]:
        """Of the requests on their way, the one whose task has the lowest f, and that f."""
        blocking = [
            (fetch.tasks[0].f, fetch.started, fetch.request)
            for fetch in self.fetches
            if fetch.request and fetch.tasks and fetch.tasks[0].status == TAKEN
        ]
        f, _, request = min(blocking, key=lambda each: each[:2], default=(inf, 0, None))
        return f, request

    def open_gate(self) -> None:
        while self._at_gate:
            if not (waiter := self._at_gate.pop(0)).done():
                waiter.set_result(None)

    def cancel(self) -> list[asyncio.Task[None]]:
        """A retry may go on from here, and then finds their tasks unread and asks again."""
        jobs = [fetch.job for fetch in self.fetches]
        for fetch in self.fetches:
            fetch.job.cancel()
            self.ready.extend(fetch.tasks)
        self.fetches.clear()
        self._by_address.clear()
        self._by_lane.clear()
        return jobs

    async def _run(self, fetch: Fetch, addresses: set[tuple[Lane, str]]) -> None:
        lane = fetch.lane
        try:
            await lane.fetch(fetch.wants, fetch)
        except Exception as error:  # A fault of ours on one odd document must not end the run.
            for task in fetch.tasks:
                self.faults[task] = Failure(plain_value(task.term), f"internal error: {error!r}")
        self.fetches.discard(fetch)
        self._by_lane[lane] -= 1
        for address in addresses:
            del self._by_address[address]
        if now() - fetch.started > _SLOW_SECONDS:
            self.slow_lanes.add(lane)
        else:
            self.slow_lanes.discard(lane)
        self.ready.extend(fetch.tasks)
        self.on_change()
