"""Answers against requests or time, with the other runs of the same query laid under it."""

from ldtui.output.plot import MARKS, draw
from ldtui.tui.bindings import bindings
from ldtui.tui.braille import draw_lines
from ldtui.tui.canvas import SERIES, Canvas
from ldtui.tui.cells import Line, width_of, wrapped
from ldtui.tui.keys import KEYS, key_for
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.terminal import has_braille


class Plot(Canvas, can_focus=True):
    BINDINGS = bindings(KEYS["plot"])

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(id="plot", classes="pane")
        self._workspace = workspace
        self._braille = has_braille()
        self.axis = "seconds" if workspace.session.is_local else "requests"

    def lines(self, width: int, height: int) -> list[Line]:
        watches = self._workspace.rivals()[-len(SERIES) :]
        if not watches:
            keys = f"{key_for('algorithm')} and {key_for('run')}"
            hint = f"Run a query. Then press {keys} to lay another algorithm over it."
            return wrapped(hint, width, "dim", 1)
        curves = [watch.curve(self.axis) for watch in watches]
        # The run in front has the first colour, whichever others are there.
        roles = SERIES[: len(curves)][::-1]
        marks = ["⠤⠤"] * len(curves) if self._braille else MARKS
        legend = _flowed(
            [
                ((f" {mark} run {watch.number}: {curve.label} ", role),)
                for mark, watch, curve, role in zip(marks, watches, curves, roles, strict=False)
            ],
            width,
        )
        room = height - len(legend)
        if self._braille:
            plot = draw_lines(curves, [str(w.number) for w in watches], self.axis, width, room)
        else:
            plot = draw(curves, self.axis, width, room + 1)[:-1]
        return [
            *(tuple((text, "dim" if n is None else roles[n]) for text, n in line) for line in plot),
            *legend,
        ]

    def action_next_axis(self) -> None:
        self.axis = "seconds" if self.axis == "requests" else "requests"
        self.redraw()


def _flowed(entries: list[Line], width: int) -> list[Line]:
    lines: list[Line] = []
    for entry in entries:
        if lines and width_of(lines[-1] + entry) <= width:
            lines[-1] += entry
        else:
            lines.append(entry)
    return lines
