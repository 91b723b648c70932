"""Which panes are in view, for a terminal's size."""

from textual.containers import Container
from textual.content import Content
from textual.geometry import Size
from textual.screen import Screen

from ldtui.tui.model.many_paths import ManyPaths
from ldtui.tui.model.workspace import Workspace

TITLES = {
    "overview": "0 Overview",
    "query": "1 Query",
    "answers": "2 Answers",
    "path": "3 Path",
    "requests": "4 Requests",
    "plot": "5 Plot",
    "automaton": "6 Automaton",
    "hosts": "7 Hosts",
}
_MIDDLE = ("answers", "path")
_LOWER = ("requests", "plot", "automaton", "hosts")


class Layout:
    """The lower panes share one, two or four places, and the last one chosen keeps its place."""

    def __init__(self, screen: Screen[None], workspace: Workspace, many: ManyPaths) -> None:
        self.zoomed: str | None = None
        self.has_overview = False
        """Whether it stands in for the answers and the path."""
        self._screen = screen
        self._workspace = workspace
        self._many = many
        self._extras: dict[str, str] = {}
        self._focused = "query"
        self._lower = "requests"
        self._beside_log = "plot"

    def bring_up(self, pane: str) -> None:
        self._focused = pane
        if pane in ("overview", *_MIDDLE):
            self.has_overview = pane == "overview"
        elif pane in _LOWER:
            self._lower = pane
            self._beside_log = pane if pane != "requests" else self._beside_log
        self.zoomed = self.zoomed and pane

    def apply(self, size: Size) -> None:
        lower = self._lower_panes(size)
        middle = ("overview",) if self.has_overview else _MIDDLE
        shown = {self.zoomed} if self.zoomed else {"query", *middle, *lower}
        if self.has_overview and self._focused not in _LOWER:
            shown -= set(lower if size.height < 32 or self._workspace.session.is_local else ())
        elif self._many.showing and self._focused == "path":
            shown -= {"answers", *(lower if size.height < 32 else ())}
        screen = self._screen
        for name, title in TITLES.items():
            pane = screen.get_widget_by_id(name)
            pane.display = name in shown
            hidden = [TITLES[other] for other in _LOWER if other not in lower]
            extra = "  ".join(hidden) if name == lower[-1] else ""
            extra = "zoomed; z to go back" if self.zoomed else extra
            if self._extras.get(name) != extra:
                self._extras[name] = extra
                pane.border_title = Content.assemble(
                    title, (f"  {extra}" if extra else "", "dim not bold")
                )
        for name, panes in (("middle", middle), ("lower", _LOWER)):
            screen.get_widget_by_id(name, Container).display = bool(shown.intersection(panes))
        watch, low = self._workspace.watch, size.height < 32
        has_target = watch is not None and watch.has_target
        classes = {
            "zoomed": bool(self.zoomed),
            "two-below": len(lower) == 2 and not self.zoomed,
            "four-below": len(lower) == 4 and not self.zoomed,
            "short": low,
            "busy-below": low and self._focused in _LOWER,
            "folded": watch is not None and self._focused != "query" and size.height < 44,
            "wide-answers": watch is not None and len(watch.columns or ()) > 1,
            "wide-path": has_target or (self._focused == "path" and size.width < 116),
        }
        screen.set_classes([name for name, applies in classes.items() if applies])

    def _lower_panes(self, size: Size) -> tuple[str, ...]:
        if size.width >= 140 and size.height >= 44:
            return _LOWER
        return ("requests", self._beside_log) if size.width >= 116 else (self._lower,)
