"""How a query's plan is written: each step, with the rows that wait at it and have left it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ldtui.schedule.events import Stage
from ldtui.tui.cells import Line, compact, fit, short_url
from ldtui.tui.model.naming import Naming
from ldtui.tui.model.watch import Watch

if TYPE_CHECKING:
    from ldtui.solve import PlanStep

HEAD: Line = (("    rows waiting  step", "strong"),)


def step_line(step: PlanStep, stage: Stage, width: int) -> Line:
    figures = f"{compact(stage.done):>7} {compact(stage.open) if stage.open else '':>7}  "
    text = "  " * step.depth + " ".join(step.text.split())
    role = "link" if step.kind == "path" else ""
    return (figures, ""), (fit(text, width - len(figures), keep_end=False), role)


def about(step: PlanStep, watch: Watch, naming: Naming) -> str:
    """Where the step starts, and which server it asks first."""
    if step.start is None:
        return "scans the data" if step.kind == "path" else ""
    doing = "tested" if step.tests else "walked backwards" if step.backwards else "walked"
    if not isinstance(step.start, str):
        return f"{doing} from each ?{step.start.name}"
    lane = watch.source.lane(step.start, step.needs)
    server = f", at {short_url(lane.name)}" if lane else ""
    return f"{doing} from {naming.name(step.start)}{server}"
