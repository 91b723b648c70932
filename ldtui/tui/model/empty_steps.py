"""Which of a finished plan's steps left no rows, and which of those emptied the result."""

from collections.abc import Sequence

from ldtui.plan.lines import PlanLine
from ldtui.schedule.events import Stage

_PASS_ON_THEIR_PARTS = ("subquery", "graph", "documents", "service")


def where_rows_ran_out(lines: Sequence[PlanLine], stages: Sequence[Stage]) -> int | None:
    """The first step that gave none; or, if it only passes on rows, the part of it that did."""
    found, depth = None, 0
    for number, (line, stage) in enumerate(zip(lines, stages, strict=True)):
        if line.depth < depth:
            break
        if line.depth == depth and not stage.done:
            found, depth = number, depth + 1
            if line.kind not in _PASS_ON_THEIR_PARTS:
                break
    return found
