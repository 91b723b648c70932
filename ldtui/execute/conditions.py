"""The work of one path whose FILTER looks beyond an answer's own triples.

The path is searched as ever. Each answer then waits until it has been judged, and so do those
behind it, since answers come in order of length.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil, inf

from ldtui.execute.context import Context
from ldtui.execute.executor import Executor
from ldtui.execute.frontier import is_owned
from ldtui.execute.pipeline import Row, Scope
from ldtui.plan.planner import Plan
from ldtui.query.parsed import Query
from ldtui.schedule.events import Outlook, Stopped
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import Task
from ldtui.schedule.window import Window
from ldtui.schedule.work import Wrapper
from ldtui.search.choice import work_for
from ldtui.search.results import Result
from ldtui.support.request_log import Failure

_MOST_AT_ONCE = 512


@dataclass(eq=False)
class _Case:
    found: Result
    passes: bool = False
    judged: bool = False
    reported: bool = False


class Conditioned(Wrapper):
    def __init__(self, query: Query, plan: Plan, context: Context) -> None:
        path = query.path
        assert path is not None
        self._search = work_for(replace(query, path=replace(path, limit=None)), context)
        super().__init__(self._search)
        self.query, self._plan, self._context, self._target = query, plan, context, path.target
        self._limit = min(inf if path.limit is None else path.limit, 1 if path.target else inf)
        self._cases: list[_Case] = []
        self._queue: deque[_Case] = deque()
        self._reported = self._judged = self._passed = 0
        self._executor = self._new_executor()

    @property
    def links_read(self) -> int:
        return self._search.links_read + self._context.links_read

    def answer(self) -> Result | None:
        while len(self._cases) - self._judged < _MOST_AT_ONCE and (found := self._search.answer()):
            self._cases.append(_Case(found))
            self._judge(self._cases[-1])
        while self._queue and self._queue[0].judged and self._reported < self._limit:
            case = self._queue.popleft()
            if case.passes and not case.reported:
                case.reported = True
                self._reported += 1
                return case.found
        return None

    def ending(self) -> Stopped | None:
        if self._reported >= self._limit:
            return "target" if self._target else "answers"
        return "exhausted" if not self._queue and self._search.ending() else None

    def take(self, window: Window, wanted: float) -> bool:
        if self._executor.work(window, self._passed, inf):
            return True
        if self._search.ending():
            return False
        soonest, missing = window.next_chance, min(wanted, self._limit) - self._passed
        needed = self._judged + missing * (self._judged + 1) / (self._passed + 1)
        if len(self._cases) >= needed and self._queue and (window.fetches or soonest < inf):
            return False
        taken = self._search.take(window, needed if needed == inf else ceil(needed))
        window.next_chance = min(soonest, window.next_chance)
        return taken

    def process(self, task: Task, description: Description) -> Iterator[None]:
        if is_owned(task):
            return self._executor.process(task, description)
        return self._search.process(task, description)

    def retry(self, failed: list[Task]) -> None:
        self._search.retry([task for task in failed if not is_owned(task)])
        self._executor.abandon()
        self._executor = self._new_executor()
        self._queue.clear()
        self._judged = self._passed = 0
        for case in self._cases:
            case.passes = case.judged = False
            self._judge(case)

    def outlook(self) -> Outlook:
        outlook = self._search.outlook()
        if not self._queue:
            return outlook
        complete_to = min(outlook.complete_to, self._queue[0].found.length - 1)
        return outlook._replace(held=outlook.held + len(self._queue), complete_to=complete_to)

    def _new_executor(self) -> Executor:
        return Executor(self._plan, self._context, self._on_row, self._on_end)

    def _judge(self, case: _Case) -> None:
        self._queue.append(case)
        self._executor.feed(case.found.values, self._context.data, case)

    def _on_row(self, _: Row, own: Scope) -> None:
        case: _Case = own.state
        case.passes = True
        self._passed += 1

    def _on_end(self, own: Scope) -> None:
        case: _Case = own.state
        case.judged = True
        self._judged += 1
        if case.reported and not case.passes:
            reason = "it was given before the retry, and fails the FILTER after it"
            self.report.fail(Failure(case.found.term, reason))
