"""One line: the keys that matter most just now, or else a short message."""

from collections.abc import Iterable, Iterator

from ldtui.schedule.events import Phase
from ldtui.tui.canvas import Canvas
from ldtui.tui.cells import Line, clipped, fit, spread, width_of
from ldtui.tui.keys import EVERYWHERE, KEYS, Key
from ldtui.tui.model.many_paths import ManyPaths
from ldtui.tui.model.workspace import LIMITS, Workspace

_GENERAL = {key.action: key for key in KEYS[EVERYWHERE]}
_IN_PATH = {key.action: key for key in KEYS["path"]}
_FIRST_OF_A_PANE = 2


class Footer(Canvas):
    def __init__(self, workspace: Workspace, many: ManyPaths) -> None:
        super().__init__(id="footer")
        self.pane = "query"
        self.message = ""
        self._workspace = workspace
        self._many = many

    def lines(self, width: int, height: int) -> list[Line]:
        if self.message:
            return [((" " + fit(self.message, width - 1), "warn"),)]
        ending = self._hints([_GENERAL["help"], _GENERAL["app.quit"]], width)
        own = [key for key in KEYS[self.pane] if key.brief]
        first, rest = own[:_FIRST_OF_A_PANE], own[_FIRST_OF_A_PANE:]
        keys = [*self._offers(), *first, *self._timely(), *rest, *KEYS[EVERYWHERE][:-2]]
        by_action: dict[str, Key] = {}
        for key in keys:
            by_action.setdefault(key.action, key)
        hints = self._hints(by_action.values(), width - width_of(ending) - 1)
        return [spread(hints, ending, width)]

    def _offers(self) -> Iterator[Key]:
        watch = self._workspace.watch
        if watch is not None and watch.cure:
            yield _GENERAL["cure"]._replace(brief=f"try {clipped(watch.cure.label, 30)}")
        if watch is not None and watch.has_gap_in_a_pod:
            yield _GENERAL["widen"]._replace(brief="linked pods")
        if watch is not None and len(watch.columns or ()) > 1 and self.pane == "answers":
            yield Key("h/l", "sideways", "column", "")
        if self.pane == "path" and self._many.showing:
            yield Key("←↑↓→", "move", "move", "")
            brief = {"answer": "all shortest", "rows": "all answers", None: ""}
            yield _IN_PATH["picture"]._replace(brief=brief[self._many.following])
            if watch is not None and watch.is_connection:
                yield _IN_PATH["leave_out(False)"]._replace(brief="without node")
            yield _GENERAL["export"]
            return
        is_pair = watch is not None and (watch.has_target or watch.is_connection)
        if is_pair and self.pane in ("answers", "path"):
            yield _IN_PATH["picture"]
        if watch is not None and watch.is_connection and self.pane == "path":
            yield _IN_PATH["leave_out(False)"]._replace(brief="without node")
            yield _IN_PATH["leave_out(True)"]._replace(brief="without predicate")

    def _timely(self) -> Iterator[Key]:
        now = self._workspace.progress()
        if now is None or self.pane == "query":
            yield from (_GENERAL["open_query"], _GENERAL["connect"], _GENERAL["find"])
            return
        if now.phase is Phase.RUNNING:
            yield _GENERAL["pause_or_resume"]._replace(brief="pause")
        elif now.phase is Phase.PAUSED and now.stopped in LIMITS:
            yield _GENERAL["more"]._replace(brief="more")
        elif now.phase is Phase.PAUSED:
            yield _GENERAL["pause_or_resume"]._replace(brief="resume")
        if self.pane == "answers":
            yield _GENERAL["show('query')" if now.phase is Phase.FINISHED else "settings"]
            if self._workspace.watch is not self._workspace.watches[0]:
                yield _GENERAL["turn_run(-1)"]._replace(brief="run before")
            elif now.phase is Phase.FINISHED:
                yield _GENERAL["connect"]

    def _hints(self, keys: Iterable[Key], width: int) -> Line:
        line: Line = ()
        for key in keys:
            typing = self.pane == "query" and key not in KEYS["query"]
            if key.brief and (spelling := key.spelling(typing=typing)):
                hint = ((f" {spelling} ", "key"), (f"{key.brief} ", "dim"))
                if width_of(line + hint) > width:
                    break
                line += hint
        return line
