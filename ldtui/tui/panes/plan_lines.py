"""How a query's plan is written: each operator, with the rows that wait at it and have left it."""

from ldtui.plan.lines import PlanLine
from ldtui.schedule.events import Stage
from ldtui.tui.cells import Line, compact, fit, short_url
from ldtui.tui.model.naming import Naming
from ldtui.tui.model.watch import Watch

HEAD: Line = (("    rows waiting  step", "strong"),)


def plan_line(line: PlanLine, stage: Stage, width: int) -> Line:
    figures = f"{compact(stage.done):>7} {compact(stage.open) if stage.open else '':>7}  "
    text = "  " * line.depth + " ".join(line.text.split())
    role = "link" if line.kind == "path" else ""
    return (figures, ""), (fit(text, width - len(figures), keep_end=False), role)


def about(line: PlanLine, watch: Watch, naming: Naming) -> str:
    """Where the operator starts, and which server it asks first."""
    if line.start is None:
        return "scans the data" if line.kind == "path" else ""
    doing = "tested" if line.tests else "walked backwards" if line.backwards else "walked"
    why = f": {line.why}" if line.why else ""
    if not isinstance(line.start, str):
        return f"{doing} from each ?{line.start.name}{why}"
    lane = watch.source.lane(line.start, line.needs)
    server = f", at {short_url(lane.name)}" if lane else ""
    return f"{doing} from {naming.name(line.start)}{server}{why}"
