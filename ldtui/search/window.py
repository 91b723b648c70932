"""The sliding window: which requests may start, and the count of those that did."""

from __future__ import annotations

import asyncio
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ldtui.query.needs import Needs
from ldtui.rdf.terms import Term
from ldtui.search.node import Node
from ldtui.search.settings import Settings
from ldtui.search.source import Lane
from ldtui.support.clock import now
from ldtui.support.request_log import Request

_SLOW_SECONDS = 5.0


class Job:
    """One fetch, with the nodes that wait for it. It is the fetch's Permit."""

    __slots__ = ("_window", "fault", "lane", "nodes", "request", "started", "task", "wants")

    task: asyncio.Task[None]

    def __init__(self, window: Window, lane: Lane) -> None:
        self._window = window
        self.lane = lane
        self.nodes: list[Node] = []
        self.wants: dict[Term, Needs] = {}
        self.request: Request | None = None
        self.fault: str | None = None
        self.started = now()

    def want(self, node: Node) -> None:
        needs = node.state.needs
        self.wants[node.term] = (
            needs.union(self.wants[node.term]) if node.term in self.wants else needs
        )
        self.nodes.append(node)

    def log(self, request: Request) -> None:
        self.request = request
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
        on_landing: Callable[[Job], None],
        on_change: Callable[[], None],
    ) -> None:
        self.settings = settings
        self.on_request = on_request
        self.on_change = on_change
        self.running = False
        self.requests = 0
        self.in_flight = 0
        self.jobs: set[Job] = set()
        self.parked: list[Job] = []
        self.turns: Counter[Lane] = Counter()
        self.slow_lanes: set[Lane] = set()
        self._loop = asyncio.get_running_loop()
        self._on_landing = on_landing
        self._by_address: dict[tuple[Lane, str], Job] = {}
        self._jobs_by_lane: Counter[Lane] = Counter()
        self._at_gate: list[asyncio.Future[None]] = []

    @property
    def free_slots(self) -> int:
        return self.settings.parallel - len(self.jobs) + len(self.parked)

    @property
    def out_of_requests(self) -> bool:
        return 0 < self.settings.max_requests <= self.requests

    @property
    def stalled(self) -> bool:
        """Whether every job is waiting to send, so that none will land by itself."""
        return len(self._at_gate) + len(self.parked) >= len(self.jobs)

    def job_for(self, lane: Lane, term: Term) -> Job | None:
        return self._by_address.get((lane, lane.address(term)))

    def admits(self, lane: Lane, rivals: list[Lane | None]) -> bool:
        """Slots are kept for idle `rivals`, since a host shows that it hangs only by hanging."""
        jobs, parallel = self._jobs_by_lane[lane], self.settings.parallel
        if not jobs:
            return True
        if jobs >= lane.capacity() or sum(job.lane is lane for job in self.parked) >= parallel:
            return False
        idle = sum(
            rival is not None and not self._jobs_by_lane[rival] and not rival.delay()
            for rival in rivals
        )
        return self.free_slots > min(idle, max(1, parallel // 4))

    def start(self, job: Job) -> None:
        lane = job.lane
        self.jobs.add(job)
        self.turns[lane] += 1
        self._jobs_by_lane[lane] += 1
        addresses = {(lane, lane.address(term)) for term in job.wants}
        for address in addresses:
            self._by_address[address] = job
        job.task = self._loop.create_task(self._run(job, addresses))

    def may_send(self, counted: bool) -> bool:
        has_room = self.running and self.in_flight < self.settings.parallel
        return has_room and not (counted and self.out_of_requests)

    async def wait_at_gate(self) -> None:
        opened = self._loop.create_future()
        self._at_gate.append(opened)
        self.on_change()
        await opened

    def open_gate(self) -> None:
        while self._at_gate:
            if not (waiter := self._at_gate.pop(0)).done():
                waiter.set_result(None)

    def cancel(self) -> list[asyncio.Task[None]]:
        tasks = [job.task for job in self.jobs]
        for task in tasks:
            task.cancel()
        self.jobs.clear()
        return tasks

    async def _run(self, job: Job, addresses: set[tuple[Lane, str]]) -> None:
        lane = job.lane
        try:
            await lane.fetch(job.wants, job)
        except Exception as error:  # A fault of ours on one odd document must not end the run.
            job.fault = f"internal error: {error!r}"
        self.jobs.discard(job)
        self._jobs_by_lane[lane] -= 1
        for address in addresses:
            del self._by_address[address]
        if now() - job.started > _SLOW_SECONDS:
            self.slow_lanes.add(lane)
        else:
            self.slow_lanes.discard(lane)
        self._on_landing(job)
