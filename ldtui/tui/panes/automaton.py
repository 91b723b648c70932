"""The automaton: each state's h, its open and expanded nodes, and its moves."""

from math import inf

from ldtui.query.automaton import Letter
from ldtui.query.node_filter import NodeTest
from ldtui.tui.cells import Line, fit
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes.pane import Pane
from ldtui.tui.terminal import infinity


class AutomatonPane(Pane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "automaton")

    def count(self) -> int:
        watch = self.workspace.watch
        return len(watch.run.query.automaton.states) if watch else 0

    def head(self, width: int) -> list[Line]:
        return [((" state       h    open expanded  moves", "strong"),)]

    def row(self, index: int, width: int) -> list[Line]:
        assert self.workspace.watch is not None
        run = self.workspace.watch.run
        state, now = run.query.automaton.states[index], run.progress()
        h = state.pathmax if now.settings.heuristic == "pathmax" else state.distance
        name = f"q{index}{' final' if state.final else ''}"
        unfinished, expanded = now.outlook.stages[index]
        figures = f"{name:<10}{infinity() if h == inf else h:>3} {unfinished:>7,} {expanded:>8,}  "
        moves = ", ".join(f"{self._letter(letter)} → q{to}" for letter, to in state.moves[:20])
        return [((figures, ""), (fit(moves, width - len(figures)), "link"))]

    def _letter(self, letter: Letter) -> str:
        if isinstance(letter, NodeTest):
            return f"[{letter.label}]"
        caret = "^" if letter.inverse else ""
        names = [
            caret + self.workspace.naming.predicate(each) for each in sorted(letter.predicates)
        ]
        return f"!({'|'.join(names)})" if letter.negated else "|".join(names)
