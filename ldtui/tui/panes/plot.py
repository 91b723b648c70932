"""Answers against requests or time, with the earlier runs of the same query laid over it."""

from ldtui.output.plot import draw
from ldtui.tui.canvas import SERIES, Canvas
from ldtui.tui.cells import Line, wrapped
from ldtui.tui.keys import KEYS, bindings
from ldtui.tui.model.workspace import Workspace


class Plot(Canvas, can_focus=True):
    BINDINGS = bindings(KEYS["plot"])

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(id="plot", classes="pane")
        self._workspace = workspace
        self.axis = "seconds" if workspace.session.is_local else "requests"

    def lines(self, width: int, height: int) -> list[Line]:
        curves = self._workspace.curves(self.axis)
        if not curves:
            hint = "Run a query. Then press a and r to lay another algorithm over it."
            return wrapped(hint, width, "dim", 1)
        return [
            tuple((text, "dim" if series is None else SERIES[series]) for text, series in line)
            for line in draw(curves, self.axis, width, height)
        ]

    def action_next_axis(self) -> None:
        self.axis = "seconds" if self.axis == "requests" else "requests"
        self.redraw()
