"""Draws curves of answers as lines of Braille dots, two across and four down in each cell."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from ldtui.output.plot import Curve, PlotLine, round_up

_BLANK = 0x2800
_DOTS = ((0x40, 0x04, 0x02, 0x01), (0x80, 0x20, 0x10, 0x08))
"""The bit of each dot, by its column and then its row from the bottom."""


def draw_lines(
    curves: Sequence[Curve], tags: Sequence[str], unit: str, width: int, height: int
) -> list[PlotLine]:
    """Each curve ends in its tag, so that colour is only a help. The last one lies on top."""
    top = round_up(max(len(curve.costs) for curve in curves))
    right = round_up(max(curve.end for curve in curves))
    margin = len(f"{top:,.0f}")
    columns, rows = max(2, width - margin - 2), max(1, height - 1)
    bits = [[0] * columns for _ in range(rows)]
    owners: list[list[int | None]] = [[None] * columns for _ in range(rows)]
    ends = []
    for number, curve in enumerate(curves):
        for x, y in _dots(curve, right / (2 * columns - 1), top / (4 * rows - 1)):
            bits[y // 4][x // 2] |= _DOTS[x % 2][y % 4]
            owners[y // 4][x // 2] = number
        ends.append((y // 4, x // 2))
    cells = [[chr(_BLANK + dots) if dots else " " for dots in row] for row in bits]
    for number, (row, column) in enumerate(ends):
        # The tags of curves that end together stand side by side.
        tag = tags[number]
        while column >= len(tag) and any(
            map(str.isalnum, cells[row][column - len(tag) : column + 2])
        ):
            column -= 1
        for place, character in enumerate(tag[:columns], max(0, column + 1 - len(tag))):
            cells[row][place], owners[row][place] = character, number
    lines: list[PlotLine] = []
    for row in reversed(range(rows)):
        tick = f"{top:,.0f}" if row == rows - 1 else "" if row else "0"
        lines.append([(f"{tick:>{margin}} {'┤' if tick else '│'}", None)])
        for owner, run in groupby(zip(owners[row], cells[row], strict=True), lambda cell: cell[0]):
            lines[-1].append(("".join(character for _, character in run), owner))
    axis = f" {right:,.10g} {unit}".rjust(columns, "─")
    return [*lines, [(f"{'':{margin}} └{axis}", None)]]


def _dots(curve: Curve, cost_a_dot: float, answers_a_dot: float) -> Iterator[tuple[int, int]]:
    before = 0
    for x in range(round(curve.end / cost_a_dot) + 1):
        y = round(curve.answers_at((x + 0.5) * cost_a_dot) / answers_a_dot)
        for passed in range(min(before + 1, y), y + 1):
            yield x, passed
        before = y
