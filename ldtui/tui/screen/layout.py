"""Which panes are in view, and how large, for a run and a terminal's size."""

from typing import NamedTuple

from textual.content import Content
from textual.geometry import Size
from textual.screen import Screen

from ldtui.tui.keys import key_for
from ldtui.tui.model.many_paths import ManyPaths
from ldtui.tui.model.watch import Watch
from ldtui.tui.model.workspace import Workspace

TITLES = {
    "overview": "0 Overview",
    "query": "1 Query",
    "answers": "2 Answers",
    "path": "3 Path",
    "requests": "4 Requests",
    "plot": "5 Plot",
    "plan": "6 Plan",
    "hosts": "7 Hosts",
}
_MIDDLE = ("answers", "path")
_BESIDE_LOG = ("plan", "plot", "hosts")
_LOWER = ("requests", *_BESIDE_LOG)
_BORDER_AND_HEAD = 3
_ALL_IT_CAN_GET = 999


class _Contents(NamedTuple):
    """What the run has for the lower panes."""

    requests: bool
    steps: int = 0
    states: int = 0
    curve: bool = False
    hosts: int = 0


class Layout:
    """A lower pane shows if it has something to say and there is room, or if the user chose it."""

    def __init__(self, screen: Screen[None], workspace: Workspace, many: ManyPaths) -> None:
        self.zoomed: str | None = None
        self.has_overview = False
        """Whether it stands in for the answers and the path."""
        self._screen = screen
        self._workspace = workspace
        self._many = many
        self._extras: dict[str, str] = {}
        self._focused = "query"
        self._chosen: str | None = None
        """It keeps its place until another query is run."""
        self._watch: Watch | None = None
        self._applied: object = None

    def bring_up(self, pane: str) -> None:
        self._focused = pane
        if pane in ("overview", *_MIDDLE):
            self.has_overview = pane == "overview"
        elif pane in _BESIDE_LOG or (pane == "requests" and not self._contents().requests):
            self._chosen = pane
        self.zoomed = self.zoomed and pane

    def apply(self, size: Size) -> None:
        """It is called for each frame, and touches the widgets only if something has changed."""
        watch, contents = self._follow_run(), self._contents()
        lower, low = self._lower_panes(contents, size), size.height < 32
        middle = ("overview",) if self.has_overview else _MIDDLE
        if self.has_overview and self._focused not in _LOWER:
            lower = ["requests"] * (contents.requests and not low)
        elif self._many.showing and self._focused == "path":
            middle, lower = ("path",), [] if low else lower
        shown = [self.zoomed] if self.zoomed else ["query", *middle, *lower]
        classes = {
            "zoomed": bool(self.zoomed),
            "narrow": size.width < 116,
            "busy-below": self._focused in _LOWER,
            "wide-side": size.width < 116
            or bool(contents.steps and "plan" in lower and self._focused != "requests"),
            "folded": watch is not None and self._focused != "query" and size.height < 44,
            "wide-answers": watch is not None and len(watch.columns or ()) > 1,
            "wide-path": bool(watch and watch.has_target)
            or (self._focused == "path" and size.width < 116),
        }
        hidden = [name for name in self._with_news(contents) if name not in shown]
        heights = self._heights(shown, contents, size)
        if self._applied != (state := (shown, hidden, heights, classes)):
            self._applied = state
            self._show(shown, [] if self.has_overview else hidden, heights)
            self._screen.set_classes([name for name, applies in classes.items() if applies])

    def _follow_run(self) -> Watch | None:
        before, watch = self._watch, self._workspace.watch
        if before and watch and before is not watch and self._focused != self._chosen:
            self._chosen = self._chosen if before.query.question == watch.query.question else None
        self._watch = watch
        return watch

    def _contents(self) -> _Contents:
        workspace, watch = self._workspace, self._workspace.watch
        on_the_web = not workspace.session.is_local
        if watch is None:
            return _Contents(on_the_web)
        now, path = watch.run.progress(), watch.query.path
        has_curve = len(watch.answers) > 1 and now.requests > 1 and not now.outlook.sent_to
        return _Contents(
            requests=on_the_web or now.requests > 0,
            steps=0 if now.outlook.sent_to else len(now.outlook.plan),
            states=len(path.automaton.states) if path and not now.outlook.sent_to else 0,
            curve=has_curve or len(workspace.rivals()) > 1,
            hosts=len(watch.hosts.sites),
        )

    def _with_news(self, contents: _Contents) -> list[str]:
        """The lower panes that have something to say, the most telling first."""
        # On local data, the automaton of a plain `p+` says no more than the status line does.
        has_states = contents.states > (0 if contents.requests else 2)
        news = (
            ("requests", contents.requests),
            ("plan", contents.steps > 1),
            ("plot", contents.curve),
            ("plan", has_states),
            ("hosts", contents.hosts > 0),
        )
        return list(dict.fromkeys(name for name, has_news in news if has_news))

    def _lower_panes(self, contents: _Contents, size: Size) -> list[str]:
        news = dict.fromkeys([*filter(None, [self._chosen]), *self._with_news(contents)])
        log, side = ["requests"] * ("requests" in news), [n for n in news if n in _BESIDE_LOG]
        if size.width >= 140 and size.height >= 44:
            # A long plan is worth more than the others.
            most = 1 if contents.steps > size.height // 5 else 2 if contents.steps > 1 else 3
            return log + side[:most]
        if size.width >= 116 and log:
            return log + side[:1]
        if self._focused == "requests":
            return log
        wanted = (n for n in side if n == self._chosen or (n == "plan" and contents.steps > 1))
        return log + [*wanted][:1]

    def _heights(self, shown: list[str], contents: _Contents, size: Size) -> dict[str, int]:
        """The most lines that each is given. A list gets what it needs, and no more."""
        if self.zoomed:
            return dict.fromkeys(("lower", *_BESIDE_LOG), _ALL_IT_CAN_GET)
        usual = size.height // 3 if size.height >= 32 else size.height // 4 - 1
        usual = size.height // 2 if self._focused in ("requests", "plot") else usual
        # The last lines of the plan and the hosts are about the selected row.
        remarks = {name: 1 + (self._focused == name) for name in ("plan", "hosts")}
        needs = {
            "plan": _BORDER_AND_HEAD + max(contents.steps or contents.states, 1),
            "plot": max(usual // 2, 9),
            "hosts": _BORDER_AND_HEAD + max(contents.hosts, 1) + remarks["hosts"],
        }
        needs["plan"] += remarks["plan"] if contents.steps or not contents.states else 0
        side = [name for name in _BESIDE_LOG if name in shown]
        if len(side) > 1 and self._focused != "hosts":
            needs["hosts"] = min(needs["hosts"], size.height // 6)
        lower = sum(needs[name] for name in side)
        if "requests" in shown or "plot" in shown:
            lower = max(lower, usual)
        fills = "plot" if "plot" in side else next(iter(side), "plot")
        return {**needs, fills: _ALL_IT_CAN_GET, "lower": lower}

    def _show(self, shown: list[str], hidden: list[str], heights: dict[str, int]) -> None:
        find = self._screen.get_widget_by_id
        # The widest of the lower panes names those that are out of view.
        signpost = next((n for n in ("plan", "requests", "plot", "answers") if n in shown), "")
        for name, title in TITLES.items():
            pane = find(name)
            pane.display = name in shown
            extra = "  ".join(sorted(TITLES[other] for other in hidden)) if name == signpost else ""
            extra = f"zoomed; {key_for('zoom')} to go back" if self.zoomed else extra
            if self._extras.get(name) != extra:
                self._extras[name] = extra
                pane.border_title = Content.assemble(
                    title, (f"  {extra}" if extra else "", "dim not bold")
                )
        groups = {"middle": ("overview", *_MIDDLE), "lower": _LOWER, "side": _BESIDE_LOG}
        for name, panes in groups.items():
            find(name).display = any(pane in shown for pane in panes)
        for name, most in heights.items():
            find(name).styles.max_height = most
