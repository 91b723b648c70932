"""The keys that work now: the pane's on one line, and those that work everywhere on the next."""

from collections.abc import Iterable

from ldtui.search import Phase
from ldtui.tui.canvas import Canvas
from ldtui.tui.cells import Line, fit, spread, width_of
from ldtui.tui.keys import EVERYWHERE, KEYS, Key
from ldtui.tui.model.workspace import LIMITS, Workspace

_ALWAYS_SHOWN = 2


class Footer(Canvas):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(id="footer")
        self.pane = "query"
        self.message = ""
        self._workspace = workspace

    def lines(self, width: int, height: int) -> list[Line]:
        typing = self.pane == "query"
        general = self._timely(KEYS[EVERYWHERE][:-_ALWAYS_SHOWN])
        ending = _hints(KEYS[EVERYWHERE][-_ALWAYS_SHOWN:], typing, width)
        below = _hints(general, typing, width - width_of(ending) - 1)
        left_over = general[len(below) // 2 :] if not typing else []
        above = _hints([*KEYS[self.pane], *left_over], False, width)
        message: Line = ((" " + fit(self.message, width - 1), "warn"),)
        return [message if self.message else above, spread(below, ending, width)]

    def _timely(self, keys: Iterable[Key]) -> list[Key]:
        """Names the pause key for what it will do, and at a limit puts `more` first."""
        now = self._workspace.progress()
        if now is None or now.phase is not Phase.PAUSED:
            return list(keys)
        if now.stopped in LIMITS:
            useful = (key for key in keys if key.action != "pause_or_resume")
            return sorted(useful, key=lambda key: key.action != "more")
        return [key._replace(brief="resume") if key.brief == "pause" else key for key in keys]


def _hints(keys: Iterable[Key], typing: bool, width: int) -> Line:
    line: Line = ()
    for key in keys:
        if spelling := key.spelling(typing=typing):
            hint = ((f" {spelling} ", "key"), (f"{key.brief} ", "dim"))
            if width_of(line + hint) > width:
                break
            line += hint
    return line
