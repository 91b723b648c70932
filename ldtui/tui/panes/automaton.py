"""A path's automaton, with each state's h, nodes and moves; or a query's plan, with its rows."""

from math import inf

from ldtui.plan.lines import PlanLine
from ldtui.query.algebra import NodeTest
from ldtui.query.automaton import Letter, State
from ldtui.tui.cells import Line, fit, wrapped
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes import plan_lines
from ldtui.tui.panes.pane import Pane
from ldtui.tui.terminal import infinity


class AutomatonPane(Pane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "automaton")

    @property
    def _plan(self) -> tuple[PlanLine, ...]:
        now = self.workspace.progress()
        return now.outlook.plan if now and not now.outlook.sent_to else ()

    @property
    def _states(self) -> list[State]:
        watch = self.workspace.watch
        return watch.query.path.automaton.states if watch and watch.query.path else []

    def count(self) -> int:
        return len(self._plan or self._states)

    def head(self, width: int) -> list[Line]:
        if self._plan or not self.count():
            return [plan_lines.HEAD] if self._plan else []
        return [((" state       h    open expanded  moves", "strong"),)]

    def foot(self, width: int) -> list[Line]:
        watch, plan = self.workspace.watch, self._plan
        if watch is None or not plan or not self.has_focus:
            return []
        return wrapped(
            plan_lines.about(plan[self.cursor], watch, self.workspace.naming), width, "dim", 1
        )[:2]

    def when_empty(self, width: int) -> list[Line]:
        now = self.workspace.progress()
        if now is None or not now.outlook.sent_to:
            return []
        text = f"The whole query was sent to {now.outlook.sent_to}. To walk it, set the plan (s)."
        return wrapped(text, width, "", 1)

    def row(self, index: int, width: int) -> list[Line]:
        assert self.workspace.watch is not None
        now = self.workspace.watch.run.progress()
        if now.outlook.plan:
            return [plan_lines.plan_line(now.outlook.plan[index], now.outlook.stages[index], width)]
        state = self._states[index]
        h = state.pathmax if now.settings.heuristic == "pathmax" else state.distance
        name = f"q{index}{' final' if state.final else ''}"
        unfinished, expanded = now.outlook.stages[index]
        figures = f"{name:<10}{infinity() if h == inf else h:>3} {unfinished:>7,} {expanded:>8,}  "
        moves = ", ".join(f"{self._letter(letter)} → q{to}" for letter, to in state.moves[:20])
        return [((figures, ""), (fit(moves, width - len(figures), keep_end=False), "link"))]

    def _letter(self, letter: Letter) -> str:
        if isinstance(letter, NodeTest):
            return f"[{letter.label}]"
        caret = "~" if letter.any_subject else "^" * letter.inverse
        names = [
            caret + self.workspace.naming.predicate(each) for each in sorted(letter.predicates)
        ]
        return f"!({'|'.join(names)})" if letter.negated else "|".join(names)
