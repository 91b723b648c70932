"""The work of a query with several patterns."""

from collections import Counter, deque
from collections.abc import Hashable, Iterator
from functools import partial
from math import inf

from ldtui.execute.context import Context, Values
from ldtui.execute.executor import Executor
from ldtui.execute.operators.modifiers import Gathering, Slice
from ldtui.execute.pipeline import Row, Scope
from ldtui.execute.provenance import witnesses
from ldtui.plan.planner import Plan
from ldtui.query.parsed import Form, Query
from ldtui.query.scope import needs_every_row
from ldtui.schedule.events import Outlook, Stopped
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import Task
from ldtui.schedule.window import Window
from ldtui.schedule.work import Work
from ldtui.search.results import Result
from ldtui.support.request_log import Failure
from ldtui.support.text import counted

_UNFINISHED = (
    "Sorting and grouping need every row first. A run that stops before that gives none of "
    "those rows, since they would be wrong: raise the limit, or narrow the query."
)
_MOST_NAMED = 5


class Joins(Work):
    def __init__(self, query: Query, plan: Plan, context: Context) -> None:
        super().__init__(query, context.source, context.report)
        self._plan, self._context = plan, context
        self._needs_everything = needs_every_row(query.pattern)
        limit = inf if query.limit is None else query.limit
        self._limit = min(limit, 1) if query.form is Form.ASK else limit
        self._reported = 0
        self._history: list[Values] = []
        """The rows so far, which a retry must not give again."""
        self._repeats: Counter[Hashable] = Counter()
        self._set_up()
        self._can_fail = not self.source.local or any(s.kind == "service" for s in plan.lines)

    @property
    def links_read(self) -> int:
        return self._context.links_read

    def begin(self) -> None:
        say, settings = self.report.say, self._context.settings
        for text in self._plan.notices:
            say(text)
        if settings.all_paths or (settings.scope == "all" and not self.source.local):
            option = "--paths all-shortest" if settings.all_paths else "--scope all"
            say(f"{option} applies to a query that is one path, so it is not used here.")
        self._executor.feed({}, self._context.data)

    def answer(self) -> Result | None:
        if not self._rows or self._reported >= self._limit:
            return None
        values, provenance = self._rows.popleft()
        self._reported += 1
        if self._can_fail:
            self._history.append(values)
        return Result(values, partial(witnesses, provenance))

    def ending(self) -> Stopped | None:
        if self._reported >= self._limit:
            if self.query.form is Form.ASK and self._reported:
                return "target"
            return "exhausted" if self._needs_everything else "answers"
        return "exhausted" if self._is_over and not self._rows else None

    def take(self, window: Window, wanted: float) -> bool:
        given, missing = self._reported, min(wanted, self._limit) - self._reported
        last = self._executor.inner
        if isinstance(last, Slice):
            given, missing = last.seen, missing + max(0, last.offset - last.seen)
        return self._executor.work(window, given, inf if self._needs_everything else missing)

    def process(self, task: Task, description: Description) -> Iterator[None]:
        return self._executor.process(task, description)

    def retry(self, failed: list[Task]) -> None:
        """What failed may have turned any row, so all is matched again, from memory."""
        if self._context.web and self.source.local and self._can_fail:
            self._context.web().forget_failures()
        self._start_over()

    def _start_over(self) -> None:
        self._repeats = Counter(frozenset(values.items()) for values in self._history)
        self._context.errors.clear()
        self._executor.abandon()
        self._set_up()
        self.begin()

    def outlook(self) -> Outlook:
        operators = self._executor.pipeline.operators
        held = sum(each.waiting for each in operators if isinstance(each, Gathering))
        stages = self._executor.stages()
        if self._is_over:
            ended = tuple(stage._replace(open=0) for stage in stages)
            unread = self._executor.frontier.could_read_nothing
            return Outlook(ended, start_unreadable=unread, plan=self._plan.lines)
        is_gathering = held or (self._needs_everything and not self._reported and not self._rows)
        caveat = _UNFINISHED if is_gathering else None
        return Outlook(stages, held, caveat=caveat, plan=self._plan.lines)

    def _set_up(self) -> None:
        self._rows: deque[Row] = deque()
        self._is_over = False
        self._executor = Executor(self._plan, self._context, self._on_row, self._on_end)

    def _on_row(self, row: Row, _: Scope) -> None:
        if self.query.form is Form.ASK:
            row = {}, row[1]
        if self._repeats and self._repeats[key := frozenset(row[0].items())]:
            self._repeats[key] -= 1
        else:
            self._rows.append(row)

    def _on_end(self, _: Scope) -> None:
        self._is_over = True
        was_cut = self._reported + len(self._rows) >= self._limit and not self._needs_everything
        if was_cut or not self._repeats.total():
            return
        stale = []
        for rank, values in enumerate(self._history, 1):
            if self._repeats[key := frozenset(values.items())]:
                self._repeats[key] -= 1
                stale.append(rank)
        ranks = ", ".join(map(str, stale[:_MOST_NAMED])) + ", …" * (len(stale) > _MOST_NAMED)
        what = f"{counted(len(stale), 'row')} given before the retry ({ranks})"
        reason = "no longer found; run the query again for a clean list"
        self.report.fail(Failure(what, reason))
