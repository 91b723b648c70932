"""How a query's plan is written: each step, with the rows that have left it and that wait at it."""

from ldtui.plan.lines import PlanLine
from ldtui.query.algebra import is_hidden
from ldtui.schedule.events import Outlook
from ldtui.support.text import counted
from ldtui.tui.cells import Line, compact, fit, short_url, width_of
from ldtui.tui.model.naming import Naming
from ldtui.tui.model.watch import Watch

_RAN_OUT, _RAN_OUT_IN_BRIEF = " ◀ the rows ran out here", " ◀ ran out"
_LEAST_FOR_A_REASON = 36


class PlanTable:
    def __init__(self, outlook: Outlook, *, may_wait: bool, ran_out: int | None) -> None:
        self.lines, self.ran_out = outlook.plan, ran_out
        self._stages, self._reordered = outlook.stages, outlook.reordered
        self._may_wait = may_wait
        self._widest = max(2 * line.depth + len(line.text) for line in self.lines)

    def head(self) -> Line:
        changes = f" (order changed {counted(self._reordered, 'time')})" * bool(self._reordered)
        return (f"{'rows':>7}{' waiting' * self._may_wait}  step", "strong"), (changes, "warn")

    def row(self, index: int, reason: str, width: int) -> Line:
        line, stage = self.lines[index], self._stages[index]
        figures = f"{compact(stage.done):>6}"
        figures += f" {compact(stage.open) if stage.open else '':>7}" * self._may_wait + "  "
        text, room = "  " * line.depth + " ".join(line.text.split()), width - len(figures)
        if index == self.ran_out:
            mark = _RAN_OUT if len(text + _RAN_OUT) <= room else _RAN_OUT_IN_BRIEF
            return ((figures + fit(text, room - len(mark), keep_end=False).rstrip() + mark, "bad"),)
        # The reasons stand in a column, if the steps leave room for one.
        column = self._widest + 2 if room - self._widest >= _LEAST_FOR_A_REASON else room
        role = "link" if line.kind == "path" else ""
        start: Line = (figures, ""), (fit(text, column, keep_end=False), role)
        return *start, (fit(reason, width - width_of(start), keep_end=False), "dim")


def about(line: PlanLine, watch: Watch, naming: Naming) -> str:
    """Where the step starts, why it has its place, and which server it asks first."""
    why = f": {line.why}" if line.why else ""
    if line.start is None:
        return f"scans the data{why}" if line.kind == "path" else ""
    if line.kind == "service":
        return "asked of that server"
    doing = "tested" if line.tests else "walked backwards" if line.backwards else "walked"
    if not isinstance(line.start, str):
        return f"{doing} from each {'[]' if is_hidden(line.start.name) else line.start}{why}"
    lane = watch.source.lane(line.start, line.needs)
    server = f", at {short_url(lane.name)}" if lane and lane.name != watch.origin.url else ""
    return f"{doing} from {naming.name(line.start)}{server}{why}"
