"""A query's plan, with each step's rows; or a path's automaton, with each state's nodes."""

from math import inf

from ldtui.query.algebra import NodeTest
from ldtui.query.automaton import Letter, State
from ldtui.schedule.events import Phase
from ldtui.tui.cells import Line, fit, spread, wrapped
from ldtui.tui.model.empty_steps import where_rows_ran_out
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes.pane import Pane
from ldtui.tui.panes.plan_lines import PlanTable, about
from ldtui.tui.terminal import infinity


class PlanPane(Pane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "plan")
        self._table: PlanTable | None = None
        self._height = 0

    def begin_run(self) -> None:
        self._table = None

    def lines(self, width: int, height: int) -> list[Line]:
        self.follow_run()
        now, before = self.workspace.progress(), self._table
        self._table, self._height = None, height
        if now and (outlook := now.outlook).plan and not outlook.sent_to:
            is_done = now.stopped == "exhausted"
            ran_out = where_rows_ran_out(outlook.plan, outlook.stages) if is_done else None
            may_wait = now.phase is not Phase.FINISHED
            self._table = PlanTable(outlook, may_wait=may_wait, ran_out=ran_out)
            if ran_out is not None and (before is None or before.ran_out != ran_out):
                self.cursor = ran_out
        return super().lines(width, height)

    @property
    def _states(self) -> list[State]:
        watch = self.workspace.watch
        path = watch and not watch.run.progress().outlook.sent_to and watch.query.path
        return path.automaton.states if path else []

    def count(self) -> int:
        return len(self._table.lines if self._table else self._states)

    def head(self, width: int) -> list[Line]:
        if self._table or not self.count():
            return [spread(self._table.head(), self.position(), width)] if self._table else []
        return [((" state       h    open expanded  moves", "strong"),)]

    def foot(self, width: int) -> list[Line]:
        if self._table is None:
            return []
        text = self._about(self.cursor)
        if self.has_focus or self.count() + 3 <= self._height:
            return wrapped(text, width, "dim", 1)[:2]
        return [((" " + fit(text, width - 1, keep_end=False), "dim"),)]

    def when_empty(self, width: int) -> list[Line]:
        now = self.workspace.progress()
        if now is None or not now.outlook.sent_to:
            return wrapped("A query's steps and their rows show here.", width, "dim", 1)
        text = f"The whole query was sent to {now.outlook.sent_to}. To walk it, set the plan (s)."
        return wrapped(text, width, "", 1)

    def row(self, index: int, width: int) -> list[Line]:
        if self._table:
            return [self._table.row(index, self._about(index), width)]
        assert self.workspace.watch is not None
        now = self.workspace.watch.run.progress()
        state = self._states[index]
        h = state.pathmax if now.settings.heuristic == "pathmax" else state.distance
        name = f"q{index}{' final' if state.final else ''}"
        unfinished, expanded = now.outlook.stages[index]
        figures = f"{name:<10}{infinity() if h == inf else h:>3} {unfinished:>7,} {expanded:>8,}  "
        moves = ", ".join(f"{self._letter(letter)} → q{to}" for letter, to in state.moves[:20])
        return [((figures, ""), (fit(moves, width - len(figures), keep_end=False), "link"))]

    def _about(self, index: int) -> str:
        assert self._table is not None and self.workspace.watch is not None
        return about(self._table.lines[index], self.workspace.watch, self.workspace.naming)

    def _letter(self, letter: Letter) -> str:
        if isinstance(letter, NodeTest):
            return f"[{letter.label}]"
        caret = "~" if letter.any_subject else "^" * letter.inverse
        names = [
            caret + self.workspace.naming.predicate(each) for each in sorted(letter.predicates)
        ]
        return f"!({'|'.join(names)})" if letter.negated else "|".join(names)
