"""The first screen when data or an endpoint is named: what it holds, with a query for each line."""

from typing import NamedTuple

from ldtui.guide.find.naming import names_in
from ldtui.guide.overview import KINDS, Item, Overview, has_overview, overviews
from ldtui.tui.bindings import bindings
from ldtui.tui.canvas import Rows
from ldtui.tui.cells import Line, fit, spread, wrapped
from ldtui.tui.keys import KEYS, key_for
from ldtui.tui.messages import Explore
from ldtui.tui.model.naming import says_more
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes.welcome import brief_welcome

_FEWEST_SHOWN = 1
_MOST_NOTICE_LINES = 3


class _Heading(NamedTuple):
    text: str
    counts: str = ""


class _Entry(NamedTuple):
    """With no item, it stands for the rest of its kind."""

    of: Overview
    kind: str
    item: Item | None
    more: int = 0


class OverviewPane(Rows):
    BINDINGS = bindings(KEYS["overview"])

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(id="overview", classes="pane")
        self._workspace = workspace
        self._entries: list[_Heading | _Entry] = []
        self._unfolded: set[tuple[str, str]] = set()
        self._built_for: object = None
        self._direction = 1
        self._found: list[Overview] = []
        self.is_available = has_overview(workspace.session)

    def prepare(self) -> None:
        """Takes the overview, the first time that it is wanted."""
        workspace, session = self._workspace, self._workspace.session

        async def look() -> None:
            if workspace.watch is None:
                workspace.naming.use(await session.source_for(()), names_in(session))
            self._found = await overviews(session, workspace.lookups.budget())

        if not (self._found or workspace.lookups.is_running("overview")):
            workspace.lookups.start("overview", look())

    def count(self) -> int:
        return len(self._entries)

    def lines(self, width: int, height: int) -> list[Line]:
        found = self._found
        if self._built_for != (inputs := (len(found), height, len(self._unfolded))):
            self._built_for = inputs
            self._arrange(found, height - len(self.head(width)) - len(self.foot(width)))
        self._step_off_headings()
        return super().lines(width, height)

    def head(self, width: int) -> list[Line]:
        lines = [] if self._workspace.watch else brief_welcome(self._workspace, width)
        if len(found := self._found) == 1:
            hint = f"{key_for('open')} runs a line's query "
            hint = hint if self.has_focus else "Tab comes here "
            title = fit(found[0].title(), width - 1).rstrip()
            lines.append(spread(((f" {title}", "strong"),), ((hint, "key"),), width))
        return lines

    def foot(self, width: int) -> list[Line]:
        found = self._found
        failures = [f"Failed: {reason}" for each in found for _, reason in each.failures]
        said = " ".join([*failures, *(notice for each in found for notice in each.notices[::-1])])
        role = "bad" if failures else "dim"
        return wrapped(said, width, role, 1)[:_MOST_NOTICE_LINES] if said else []

    def when_empty(self, width: int) -> list[Line]:
        return wrapped("Looking at what is in it…" * (not self._found), width, "dim", 1)

    def row(self, index: int, width: int) -> list[Line]:
        entry, naming = self._entries[index], self._workspace.naming
        left = min(width * 11 // 20, 64)
        if isinstance(entry, _Heading):
            if not entry.counts:
                return [((fit(entry.text, width), "strong"),)]
            example = "" if entry.text.endswith(("graph", "graphs")) else "  for example"
            return [((fit(entry.text, left - 10), "key"), (f"{entry.counts:>10}{example}", "dim"))]
        if (item := entry.item) is None:
            return [((f"  ▸ {entry.more:,} more", "dim"),)]
        name = naming.predicate(item.term) if item.kind == "predicate" else naming.shown(item.term)
        if name == "a" or (item.kind == "class" and not says_more(name, item.term)):
            name = naming.spelt(item.term)
        figure = f" {item.figure}"
        example = naming.shown(item.example) if item.example else ""
        return [
            (
                ("  " + fit(name, left - len(figure) - 2), ""),
                (figure, "good"),
                ("  " + fit(example, width - left - 2), "dim"),
            )
        ]

    def action_move(self, rows: int) -> None:
        self._direction = -1 if rows < 0 else 1
        super().action_move(rows)

    def keep_cursor_in_view(self, room: int) -> None:
        if self.cursor and isinstance(self._entries[self.cursor - 1], _Heading):
            self.top = min(self.top, self.cursor - 1)
        super().keep_cursor_in_view(room)

    def action_open(self) -> None:
        entry = self._entries[self.cursor] if self._entries else None
        if isinstance(entry, _Entry) and entry.item:
            text = entry.of.query_for(entry.item, names_in(self._workspace.session))
            self.post_message(Explore(text, as_tree=entry.kind == "root"))
        elif isinstance(entry, _Entry):
            self._unfolded.add((entry.of.name, entry.kind))
            self.redraw()

    def _step_off_headings(self) -> None:
        places = range(self.cursor, -1, -1) if self._direction < 0 else ()
        for place in (*places, *range(self.cursor, self.count())):
            if place < self.count() and isinstance(self._entries[place], _Entry):
                self.cursor = place
                return

    def _arrange(self, found: list[Overview], room: int) -> None:
        """Each kind gets a like share of the room, so that all of them are in view at first."""
        sizes = [len(items) for each in found for items in each.items.values() if items]
        share = _FEWEST_SHOWN + 1
        while share < room and sum(1 + min(size, share + 1) for size in sizes) <= room:
            share += 1
        self._entries = []
        for each in found:
            self._entries += [_Heading(each.title())] if len(found) > 1 else []
            for kind, (_, counts) in KINDS.items():
                if items := each.items.get(kind):
                    is_whole = len(items) <= share or (each.name, kind) in self._unfolded
                    shown = items if is_whole else items[: share - 1]
                    self._entries.append(_Heading(each.heading(kind), counts))
                    self._entries += (_Entry(each, kind, item) for item in shown)
                    more = len(items) - len(shown)
                    self._entries += [_Entry(each, kind, None, more)] if more else []
