"""Always in view: the state of the run, its source, and the progress towards each limit."""

from collections.abc import Callable, Iterator

from rich.cells import cell_len

from ldtui.schedule.events import Phase, Progress
from ldtui.schedule.settings import ALGORITHM_NAMES
from ldtui.support.text import counted
from ldtui.tui.canvas import Canvas
from ldtui.tui.cells import Line, Span, clipped, compact, fit, short_url, spread, width_of
from ldtui.tui.model.workspace import LIMITS, Workspace
from ldtui.tui.terminal import infinity

_ENDINGS = {
    "exhausted": "FINISHED",
    "target": "FINISHED: target found",
    "answers": "FINISHED at the query's LIMIT",
    "memory": "STOPPED: limit on memory",
}
_SHORT = {" answers ": " ans ", " triples ": " tri ", " time ": " ", " requests ": " req "}
_LEAST_FOR_A_SOURCE = 16


class Status(Canvas):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(id="status")
        self._workspace = workspace
        self.starting = False

    def lines(self, width: int, height: int) -> list[Line]:
        state, source = self._state(width), self._workspace.origin.name
        for facts in self._facts():
            if width_of(state) + len(facts) + 2 < width:
                break
        else:
            facts = ""
        both = f"{facts}  {source}".lstrip()
        if width_of(state) + cell_len(both) + 2 < width:
            return [spread(state, ((f"{both} ", "dim"),), width), self._fitted_limits(width)]
        # The source is always named, if need be beside the limits.
        limits = self._fitted_limits(width - min(cell_len(source), _LEAST_FOR_A_SOURCE) - 2)
        source = fit(source, width - width_of(limits) - 2, keep_end=False).rstrip()
        return [
            spread(state, ((f"{facts} ", "dim"),), width),
            spread(limits, ((f"{source} ", "dim"),), width),
        ]

    def _fitted_limits(self, width: int) -> Line:
        limits = self._limits(width, "{:,.0f}".format)
        if width_of(limits) > width and width_of(limits := self._limits(width, compact)) > width:
            return tuple((_SHORT.get(text, text), role) for text, role in limits)
        return limits

    def _facts(self) -> Iterator[str]:
        """Who is signed in, the data's age and the run's number: all, and then ever fewer."""
        workspace, facts = self._workspace, []
        if workspace.signed_in and not workspace.session.is_local:
            others = f" +{len(workspace.signed_in) - 1}" * (len(workspace.signed_in) > 1)
            facts.append(f"@{_account(workspace.signed_in[0])}{others}")
        if (watch := workspace.watch) is not None:
            if age := workspace.data_age:
                facts.append(f"data {age}")
            if len(workspace.watches) > 1:
                facts.append(f"run {watch.number} of {workspace.watches[-1].number}")
        for count in range(len(facts), 0, -1):
            yield "  ".join(facts[:count])

    def _state(self, width: int) -> Line:
        watch, settings = self._workspace.watch, self._workspace.settings
        algorithm = ALGORITHM_NAMES[settings.algorithm]
        if watch is None:
            badge = " STARTING " if self.starting else " READY "
            parallel = f"  {settings.parallel} in parallel" * (not self._workspace.session.is_local)
            return (badge, "badge"), (f" {algorithm}{parallel}", "")
        now = watch.run.progress()
        if now.settings.algorithm != settings.algorithm:
            algorithm = f"{ALGORITHM_NAMES[now.settings.algorithm]} (next {algorithm})"
        frontier = sum(stage.open for stage in now.outlook.stages)
        work = f"  {now.in_flight}/{settings.parallel} in flight"
        work = "" if watch.source.local and not now.requests else work
        work += f"  frontier {compact(frontier)}" if watch.columns is None else ""
        if now.phase is Phase.FINISHED:
            work = ""
        keeper = self._workspace.keeper
        if keeper is not None and (restoring := keeper.restoring):
            return (" RESTORING ", "badge"), (" {:,}/{:,} descriptions".format(*restoring), "")
        line: Line = (
            (f" {_phase(now)} ", "badge"),
            (" sent whole" if now.outlook.sent_to else f" {algorithm}{work}", ""),
        )
        if watch.provisional:
            line += (("  ~ provisional", "warn"),)
        if failures := now.failures:
            line += ((f"  {counted(failures, 'failure')}", "bad"),)
        if now.gaps:
            line += ((f"  {counted(now.gaps, 'gap')}", "warn"),)
        if now.phase is Phase.RUNNING and (waited := watch.hosts.waited_for()):
            host, seconds, reason = waited
            room = width - width_of(line) - 2
            why = f"{host} waits {seconds:.0f} s: {reason}"
            why = why if len(why) <= room else f"wait {seconds:.0f} s: {reason}"
            return (*line, (f"  {clipped(why, room)}", "warn"))
        return line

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


def _account(web_id: str) -> str:
    return short_url(web_id).partition("#")[0].removesuffix("/profile/card")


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
