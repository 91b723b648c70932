"""Draws curves of answers with characters. Each has its own mark, so colour is only a help."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple, TypeAlias

MARKS = ("●", "o", "x", "+", "#", "=")

PlotLine: TypeAlias = list[tuple[str, int | None]]
"""Pieces of text, each with the number of its curve, or None for the frame."""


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


def draw(curves: Sequence[Curve], unit: str, width: int, height: int) -> list[PlotLine]:
    """`height` lines of at most `width` cells."""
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
    lines: list[PlotLine] = []
    for row in reversed(range(rows)):
        tick = f"{top * row / (rows - 1):,.0f}" if row in (0, rows - 1) else ""
        lines.append([(f"{tick:>{margin}} {'┤' if tick else '│'}", None)])
        for cell, run in groupby(cells[row]):
            lines[-1].append(((" " if cell is None else MARKS[cell]) * len(list(run)), cell))
    axis = f" {right:,.10g} {unit}".rjust(columns, "─")
    legend: PlotLine = [(" " * (margin + 2), None)]
    legend += [(f"{MARKS[n]} {curve.label}  ", n) for n, curve in enumerate(curves)]
    return [*lines, [(f"{'':{margin}} └{axis}", None)], legend]
