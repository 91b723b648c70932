"""Always in view: the state of the run, and the progress towards each limit."""

from collections.abc import Callable

from ldtui.search import ALGORITHM_NAMES, Phase, Progress
from ldtui.support.text import counted
from ldtui.tui.canvas import Canvas
from ldtui.tui.cells import Line, Span, clipped, compact, spread, width_of
from ldtui.tui.model.workspace import LIMITS, Workspace
from ldtui.tui.terminal import infinity

_ENDINGS = {
    "exhausted": "FINISHED",
    "target": "FINISHED: target found",
    "answers": "FINISHED at the query's LIMIT",
    "interrupted": "STOPPED",
}
_SHORT = {" answers ": " ans ", " triples ": " tri ", " time ": " ", " requests ": " req "}


class Status(Canvas):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(id="status")
        self._workspace = workspace
        self.starting = False

    def lines(self, width: int, height: int) -> list[Line]:
        roomy = self._limits(width, "{:,.0f}".format)
        if width_of(roomy) > width and width_of(roomy := self._limits(width, compact)) > width:
            roomy = tuple((_SHORT.get(text, text), role) for text, role in roomy)
        return [self._state(width), roomy]

    def _state(self, width: int) -> Line:
        watch, settings = self._workspace.watch, self._workspace.settings
        algorithm = ALGORITHM_NAMES[settings.algorithm]
        if watch is None:
            badge = " STARTING " if self.starting else " READY "
            return ((badge, "badge"), (f" {algorithm}  {settings.parallel} in parallel", ""))
        now = watch.run.progress()
        if now.settings.algorithm != settings.algorithm:
            algorithm = f"{ALGORITHM_NAMES[now.settings.algorithm]} (next {algorithm})"
        frontier = sum(stage.open for stage in now.outlook.stages)
        flight = f"{now.in_flight}/{settings.parallel} in flight"
        line: Line = (
            (f" {_phase(now)} ", "badge"),
            (
                f" {algorithm}  {flight}  frontier {compact(frontier)}",
                "",
            ),
        )
        if failures := now.failures:
            line += ((f"  {counted(failures, 'failure')}", "bad"),)
        if now.phase is Phase.RUNNING and (waited := watch.hosts.waited_for()):
            host, seconds, reason = waited
            room = width - width_of(line) - 2
            why = f"{host} waits {seconds:.0f} s: {reason}"
            why = why if len(why) <= room else f"wait {seconds:.0f} s: {reason}"
            return (*line, (f"  {clipped(why, room)}", "warn"))
        watches = self._workspace.watches
        place = f"run {watch.number} of {watches[-1].number} " if len(watches) > 1 else ""
        return spread(line, ((place, "dim"),), width)

    def _limits(self, width: int, spell: Callable[[float], str]) -> Line:
        settings, spent = self._workspace.settings, self._workspace.spent()
        bar = max(0, min(12, (width - 88) // 4))
        line: list[Span] = []
        for name, setting in LIMITS.items():
            limit = getattr(settings, setting)
            reached = 0 < limit <= spent[name]
            figure = f"{spell(spent[name])}/{_limit(limit)}"
            figure += " s" if name == "time" else ""
            line += [(f" {name} ", "dim"), (figure, "warn" if reached else ""), (" ", "")]
            if bar > 2 and limit:
                filled = min(bar, int(bar * spent[name] / limit))
                line += [
                    ("█" * filled, "warn" if reached else "good"),
                    ("░" * (bar - filled) + " ", "dim"),
                ]
        return tuple(line)


def _limit(limit: float) -> str:
    return f"{limit:g}" if limit % 1 else compact(limit) if limit else infinity()


def _phase(now: Progress) -> str:
    if now.phase is Phase.RUNNING:
        return "RUNNING"
    if now.phase is Phase.PAUSED:
        return "PAUSED" if now.stopped == "interrupted" else f"PAUSED: limit on {now.stopped}"
    return (
        "FAILED: start unreadable"
        if now.outlook.start_unreadable
        else _ENDINGS.get(now.stopped or "", "STOPPED")
    )
