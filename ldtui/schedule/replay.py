"""What a run tells whoever saves it, and how a saved run catches up with itself."""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from heapq import heappop, heappush
from math import inf
from typing import Any, NamedTuple, Protocol

from ldtui.query.needs import Needs
from ldtui.query.sorting import is_sorted
from ldtui.rdf.terms import Term
from ldtui.schedule.events import Answer, Outlook, Provisional, Stopped
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import Task
from ldtui.schedule.window import Window
from ldtui.schedule.work import Work, Wrapper
from ldtui.support.request_log import Request


class Diary(Protocol):
    def asked(self, request: Request) -> None: ...

    def read(self, term: Term, needs: Needs, description: Description) -> None: ...

    def answered(self, found: Any) -> None: ...

    def changed(self) -> None:
        """The phase or the settings have."""

    def caught_up(self) -> None: ...


class Past(NamedTuple):
    answers: Sequence[tuple[str, int, int, float]]
    """Each one's key, with the requests, cost and seconds at which it came."""
    key: Callable[[Any], str]
    turn: Callable[[Term, Needs], float]
    """When a description was first read, as a place in their order."""
    requests: int
    seconds: float
    walked: bool


class Replay(Wrapper):
    """Work that first reads all that is in memory, and gives its old answers in their old order.

    Descriptions are read in their old order too, or a LIMIT would pick others among equals.
    """

    def __init__(
        self, work: Work, past: Past, window: Window, on_done: Callable[[float], None]
    ) -> None:
        super().__init__(work)
        self._past, self._window, self._on_done = past, window, on_done
        self._given = 0
        self._due = deque(past.answers)
        self._by_key: defaultdict[str, deque[Answer]] = defaultdict(deque)
        self._early: dict[Answer, None] = {}
        self._spare: deque[Answer] = deque()
        """Answers that the saved run had not yet given."""
        self._taken: list[tuple[float, int, Task]] = []
        self._memory_read, self._is_sorted = False, is_sorted(work.query.pattern)
        window.from_memory, window.was_walked = True, past.walked

    def answer(self) -> Answer | None:
        if self._window.from_memory:
            return self._old_answer()
        return self._spare.popleft() if self._spare else self.inner.answer()

    def provisional(self) -> Provisional | None:
        return self.inner.provisional()

    def ending(self) -> Stopped | None:
        ending = self.inner.ending()
        self._memory_read |= ending is not None
        return None if self._window.from_memory or self._spare else ending

    def take(self, window: Window, wanted: float) -> bool:
        if not window.from_memory:
            return bool(self._spare) or self.inner.take(window, wanted)
        if self._memory_read or (self.source.local and not self._due):
            # Local data is all in memory, so there the old answers alone mark the end.
            self._memory_read = True
        elif self.inner.take(window, inf):
            while window.ready and not self.source.local:
                task = window.ready.popleft()
                turn = self._past.turn(task.term, task.needs)
                heappush(self._taken, (turn, task.serial, task))
        elif self._taken:
            window.ready.append(heappop(self._taken)[2])
        else:
            self._memory_read = True
        return True

    def outlook(self) -> Outlook:
        outlook = self.inner.outlook()
        waiting = self._spare or self._early
        if first := next(iter(waiting), None):
            outlook = outlook._replace(complete_to=min(outlook.complete_to, first.length - 1))
        return outlook._replace(held=outlook.held + len(waiting))

    def _old_answer(self) -> Answer | None:
        while found := self.inner.answer():
            self._by_key[self._past.key(found)].append(found)
            self._early[found] = None
        while self._due and (self._due[0][0] in self._by_key or self._memory_read):
            key, requests, cost, seconds = self._due.popleft()
            alike = self._by_key.get(key)
            if alike and self._is_sorted and alike[0] is not next(iter(self._early)):
                # A retry had added rows that belong before this one.
                self._due.clear()
            elif alike:
                found = alike.popleft()
                if not alike:
                    del self._by_key[key]
                del self._early[found]
                found.rank = self._given = self._given + 1
                found.requests, found.cost, found.seconds = requests, cost, seconds
                return found
        if self._memory_read:
            self._spare, self._early, self._by_key = deque(self._early), {}, defaultdict(deque)
            self._window.ready.extend(task for _, _, task in sorted(self._taken))
            self._window.from_memory = False
            self._on_done(self._past.seconds)
        return None
