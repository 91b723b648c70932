"""The work of a query with several patterns."""

from collections import deque
from collections.abc import Iterator
from functools import partial
from math import inf

from ldtui.execute.context import Context
from ldtui.execute.executor import Executor
from ldtui.execute.given_rows import GivenRows
from ldtui.execute.operators.modifiers import Gathering, Slice
from ldtui.execute.pipeline import Row, Scope
from ldtui.execute.provenance import witnesses
from ldtui.execute.so_far import preview_of, rows_of
from ldtui.plan.planner import Plan
from ldtui.query.parsed import Form, Query
from ldtui.query.scope import needs_every_row
from ldtui.query.sorting import is_sorted
from ldtui.schedule.events import Outlook, Provisional, Stopped
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import Task
from ldtui.schedule.window import Window
from ldtui.schedule.work import Work
from ldtui.search.results import Result
from ldtui.support.notices import Caveat

_UNFINISHED = "Sorting and grouping need every row first, so "
_NO_ROWS = Caveat(
    f"{_UNFINISHED}a run that stops before that gives none: raise the limit, narrow the query, "
    "or take the rows so far with --provisional."
)
_NO_FINAL_ROWS = Caveat(
    f"{_UNFINISHED}any rows so far are provisional: raise the limit, or narrow the query."
)


class Joins(Work):
    def __init__(self, query: Query, plan: Plan, context: Context) -> None:
        super().__init__(query, context.source, context.report)
        self._plan, self._context = plan, context
        self._needs_everything = needs_every_row(query.pattern)
        limit = inf if query.limit is None else query.limit
        self._limit = min(limit, 1) if query.form is Form.ASK else limit
        self._reported = 0
        self._given = GivenRows(ordered=is_sorted(query.pattern))
        self._can_fail = not self.source.local or any(s.kind == "service" for s in plan.lines)
        self._set_up()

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
            self._given.add(values)
        return Result(values, partial(witnesses, provenance))

    def rows_so_far(self, most: int | None) -> Iterator[Provisional | None]:
        if self._rows or self._is_over or self._given.awaited or self.query.form is Form.ASK:
            return
        preview = preview_of(self._plan, self._executor.built)
        if preview and (preview.is_rest or not self._reported):
            reported = self._reported
            for offer in rows_of(preview, self._plan, self._context, self.query.variables, most):
                if self._reported > reported:
                    return
                yield offer

    def ending(self) -> Stopped | None:
        if self._reported >= self._limit:
            if self._needs_everything or self.query.form is Form.ASK:
                # After a retry, the rows that fill the limit have to be found again.
                if self._given.awaited and not self._is_over:
                    return None
                self._check_given()
            if self.query.form is Form.ASK and self._reported:
                return "target"
            return "exhausted" if self._needs_everything else "answers"
        return "exhausted" if self._is_over and not self._rows else None

    def take(self, window: Window, wanted: float) -> bool:
        given, missing = self._reported, min(wanted, self._limit) - self._reported
        last = self._executor.inner
        if isinstance(last, Slice):
            given, missing = last.seen, missing + max(0, last.offset - last.seen)
        needs_all = self._needs_everything or (self._given.awaited and missing <= 0)
        return self._executor.work(window, given, inf if needs_all else missing)

    def process(self, task: Task, description: Description) -> Iterator[None]:
        return self._executor.process(task, description)

    def retry(self, failed: list[Task]) -> None:
        """What failed may have turned any row, so all is matched again, from memory."""
        if self._context.web and self.source.local and self._can_fail:
            self._context.web().forget_failures()
        self._start_over()

    def _start_over(self) -> None:
        self._given.begin_again()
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
        unfinished = _NO_FINAL_ROWS if self._context.settings.provisional else _NO_ROWS
        caveat = unfinished if is_gathering else None
        return Outlook(stages, held, caveat=caveat, plan=self._plan.lines)

    def _set_up(self) -> None:
        self._rows: deque[Row] = deque()
        self._is_over = False
        self._executor = Executor(self._plan, self._context, self._on_row, self._on_end)
        if not self._can_fail and self.query.form is not Form.ASK:
            self._executor.on_rows = self._rows.extend

    def _on_row(self, row: Row, _: Scope) -> None:
        if self.query.form is Form.ASK:
            row = {}, row[1]
        if self._given.is_new(row[0]):
            self._rows.append(row)

    def _on_end(self, _: Scope) -> None:
        self._is_over = True
        was_cut = self._reported + len(self._rows) >= self._limit and not self._needs_everything
        if not was_cut:
            self._check_given()

    def _check_given(self) -> None:
        if failure := self._given.failure():
            self.report.fail(failure)
