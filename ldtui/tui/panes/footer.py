"""One line: the keys that matter most just now, or else a short message."""

from collections.abc import Iterable, Iterator

from ldtui.schedule.events import Phase
from ldtui.tui.canvas import Canvas
from ldtui.tui.cells import Line, clipped, fit, spread, width_of
from ldtui.tui.keys import ACTIONS, EVERYWHERE, KEYS, Key, spelt
from ldtui.tui.model.many_paths import ManyPaths
from ldtui.tui.model.pages import PathPage
from ldtui.tui.model.workspace import LIMITS, Workspace
from ldtui.tui.panes.path import PathPane
from ldtui.tui.panes.query import QueryEditor

_FIRST_OF_A_PANE = 2
_ARROWS = {"left": "←", "up": "↑", "down": "↓", "right": "→"}
_IN_EDITOR = {key.name for key in KEYS["query"]}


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
        ending = self._hints([ACTIONS["help"], ACTIONS["quit"]], width)
        own = [key for key in KEYS[self.pane] if key.brief]
        first, rest = own[:_FIRST_OF_A_PANE], own[_FIRST_OF_A_PANE:]
        offers = self._in_editor() if self.pane == "query" else self._offers()
        by_name: dict[str, Key] = {}
        for key in [*offers, *first, *self._timely(), *rest, *KEYS[EVERYWHERE][:-2]]:
            by_name.setdefault(key.name, key)
        hints = self._hints(by_name.values(), width - width_of(ending) - 1)
        return [spread(hints, ending, width)]

    def _in_editor(self) -> Iterator[Key]:
        editor = self.screen.query_one(QueryEditor)
        if editor.has_several_lines:
            yield ACTIONS["run"]
            yield _hint("submit", "new line, or run if on an empty last line")
            yield _hint("new_line", "")
            yield _hint("go_to_error", "to the error" if editor.has_class("faulty") else "")
        else:
            yield _hint("run", "")

    def _offers(self) -> Iterator[Key]:
        watch = self._workspace.watch
        if watch is None:
            return
        if self.pane == "path" and not self._many.showing:
            page = self.screen.query_one(PathPane).page
            if isinstance(page, PathPage) and page.numbering():
                yield _hint("next_path", "next path")
        if watch.cure:
            yield _hint("cure", clipped(watch.cure.offer, 34))
        if watch.has_gap_in_a_pod:
            yield _hint("widen", "linked pods")
        if len(watch.columns or ()) > 1 and self.pane == "answers":
            yield _moves(("left", "right"), "column")
        if self.pane == "path" and self._many.showing:
            yield _moves(_ARROWS, "move")
            brief = {"answer": "all shortest", "rows": "all answers", None: ""}
            yield _hint("picture", brief[self._many.following])
            if watch.is_connection:
                yield _hint("without_node", "without node")
            yield ACTIONS["export"]
            return
        if (watch.has_target or watch.is_connection) and self.pane in ("answers", "path"):
            yield _hint("picture", "picture")
        if watch.is_connection and self.pane == "path":
            yield _hint("without_node", "without node")
            yield _hint("without_predicate", "without predicate")

    def _timely(self) -> Iterator[Key]:
        now = self._workspace.progress()
        if now is None or self.pane == "query":
            yield from (ACTIONS["open_query"], ACTIONS["connect"], ACTIONS["find"])
            return
        if now.phase is Phase.RUNNING:
            yield _hint("pause", "pause")
        elif now.phase is Phase.PAUSED and now.stopped in LIMITS:
            yield _hint("more", "more")
        elif now.phase is Phase.PAUSED:
            yield _hint("pause", "resume")
        if self.pane == "requests" and now.failures:
            yield _hint("retry", "retry")
        if self.pane == "answers":
            yield ACTIONS["edit" if now.phase is Phase.FINISHED else "settings"]
            if self._workspace.watch is not self._workspace.watches[0]:
                yield _hint("run_before", "run before")
            elif now.phase is Phase.FINISHED:
                yield ACTIONS["connect"]

    def _hints(self, keys: Iterable[Key], width: int) -> Line:
        line: Line = ()
        for key in keys:
            typing = self.pane == "query" and key.name not in _IN_EDITOR
            if key.brief and (spelling := key.spelling(typing=typing)):
                hint = ((f" {spelling} ", "key"), (f"{key.brief} ", "dim"))
                if width_of(line + hint) > width:
                    break
                line += hint
        return line


def _hint(name: str, brief: str) -> Key:
    """With no words, it keeps the action out of the footer."""
    return ACTIONS[name]._replace(brief=brief)


def _moves(names: Iterable[str], brief: str) -> Key:
    keys = (ACTIONS[name].keys[0] for name in names)
    return Key("moves", "".join(_ARROWS.get(key) or spelt(key) for key in keys), "", brief, "")
