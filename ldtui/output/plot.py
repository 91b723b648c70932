"""Draws curves of answers with characters. Each has its own mark, so colour is only a help."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from rich.text import Text

MARKS = ("*", "o", "x", "+", "#", "=")
COLOURS = ("green", "yellow", "magenta", "cyan", "blue", "red")


class Curve(NamedTuple):
    label: str
    costs: Sequence[float]
    """What had been spent at each answer, in rising order."""
    end: float

    def answers_at(self, cost: float) -> int:
        return bisect_right(self.costs, cost)


def round_up(value: float) -> float:
    """The next round number, so that a live plot's axes seldom move."""
    scale = 10.0 ** (len(str(int(value))) - 1)
    return next(step * scale for step in (1, 1.5, 2, 3, 4, 6, 8, 10) if step * scale >= value)


def draw(curves: Sequence[Curve], unit: str, width: int, height: int) -> list[Text]:
    """`height` lines of at most `width` cells. The first curve is drawn on top."""
    top = round_up(max((len(curve.costs) for curve in curves), default=0))
    right = round_up(max((curve.end for curve in curves), default=0))
    margin = len(f"{top:,.0f}")
    columns, rows = max(2, width - margin - 2), max(2, height - 2)
    cells: list[list[int | None]] = [[None] * columns for _ in range(rows)]
    for number, curve in reversed(list(enumerate(curves))):
        before = 0
        for column in range(int(curve.end / right * (columns - 1)) + 1):
            row = round(curve.answers_at(right * (column + 1) / (columns - 1)) / top * (rows - 1))
            for passed in range(min(before + 1, row), row + 1):
                # Curves that overlap take turns, so that none is hidden.
                if cells[passed][column] is None or (column + passed) % len(curves) <= number:
                    cells[passed][column] = number
            before = row
    lines = []
    for row in reversed(range(rows)):
        tick = f"{top * row / (rows - 1):,.0f}" if row in (0, rows - 1) else ""
        line = Text.assemble((f"{tick:>{margin}} {'┤' if tick else '│'}", "dim"))
        for cell in cells[row]:
            line.append(*((" ",) if cell is None else _mark(cell)))
        lines.append(line)
    axis = f" {right:,.10g} {unit}".rjust(columns, "─")
    legend = Text(" " * (margin + 2))
    for number, curve in enumerate(curves):
        legend.append(*_mark(number)).append(f" {curve.label}  ")
    return [*lines, Text(f"{'':{margin}} └{axis}", "dim"), legend]


def _mark(number: int) -> tuple[str, str]:
    return MARKS[number % len(MARKS)], COLOURS[number % len(COLOURS)]
