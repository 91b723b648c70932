"""The live answers, as a table or as a tree of shared paths."""

from collections.abc import Callable
from math import inf

from ldtui.rdf.terms import Term
from ldtui.search import Phase, Progress
from ldtui.tui.cells import Line, clipped, fit, short_url, spread, width_of, wrapped
from ldtui.tui.dialogs.prompt import Prompt
from ldtui.tui.keys import KEYS, bindings
from ldtui.tui.messages import ShowPane
from ldtui.tui.model.pages import Proof
from ldtui.tui.model.views import SORTS, ListView, Row, TreeView
from ldtui.tui.model.watch import Watch
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes.pane import NodePane

_NARROW = 36
_WELCOME = (
    "Type a start and a path above, then press Enter:\n"
    "  dbr:Kevin_Bacon ^dbo:starring\n\n"
    "Or press Ctrl+O and pick a query. Those under demo/ need no network."
)


class Answers(NodePane):
    BINDINGS = bindings(KEYS["answers"])

    def __init__(self, workspace: Workspace, on_select: Callable[[Row | None], None]) -> None:
        super().__init__(workspace, "answers")
        self.filter_text = ""
        self.sort = next(iter(SORTS))
        self.as_tree = False
        self._on_select = on_select
        self._view = ListView([], workspace.naming, "", self.sort)
        self._settled = False
        self._catching_up = False
        self._shortened = 0
        self._left: dict[Watch | None, tuple[str, str, Row | None]] = {}

    @property
    def selected(self) -> Row | None:
        rows = self._view.rows
        return rows[self.cursor] if self.cursor < len(rows) else None

    def selected_term(self) -> Term | None:
        return self.selected.term if self.selected else None

    def selected_proof(self) -> Proof:
        return next(self.selected.proofs(1), ()) if self.selected else ()

    def leave_run(self) -> None:
        if self._watch_shown is not None:
            self._left[self._watch_shown] = self.filter_text, self.sort, self.selected

    def begin_run(self) -> None:
        self._left = {w: left for w, left in self._left.items() if w in self.workspace.watches}
        self.filter_text, self.sort, row = self._left.get(
            self.workspace.watch, ("", self.sort, None)
        )
        self._shortened = 0
        self._rebuild(keep=row)

    def redraw(self) -> None:
        watch = self.workspace.watch
        if (
            watch is not None
            and watch is self._watch_shown
            and watch.run.progress().outlook.shortened != self._shortened
        ):
            self._shortened = watch.run.progress().outlook.shortened
            if self.as_tree:
                self._rebuild(self.selected)
        self.follow_run()
        self._catch_up()
        super().redraw()
        self._on_select(self.selected)
        if self._view.behind and not self._catching_up:
            self._catching_up = True
            self.set_timer(0.01, self._go_on)

    def moved(self) -> None:
        self._view.sought = None
        super().moved()

    def count(self) -> int:
        return len(self._view.rows)

    def head(self, width: int) -> list[Line]:
        if self.workspace.watch is None:
            return []
        notes = [f"/{self.filter_text}"] if self.filter_text else []
        if self.as_tree:
            return [((fit(" ".join([" tree of paths", *notes]), width), "strong"),)]
        notes += [] if self.sort == "rank" else [f"by {self.sort}"]
        title = " ".join(["answer", *notes])
        return [
            ((" " + "".join(self._columns("#", title, "len", "req", "sec", width - 1)), "strong"),)
        ]

    def row(self, index: int, width: int) -> list[Line]:
        row = self._view.rows[index]
        name = self.workspace.naming.shown(row.term, row.step.document if row.step else None)
        if self.as_tree:
            return [self._branch(row, name, width)]
        found = row.found
        assert found is not None
        seconds = f"{found.seconds:.{int(found.seconds < 99)}f}"
        rank, answer, figures = self._columns(
            found.rank, name, found.length, found.requests, seconds, width
        )
        return [((rank, "dim"), (answer, ""), (figures, "dim"))]

    def foot(self, width: int) -> list[Line]:
        watch = self.workspace.watch
        if watch is None:
            return []
        now = watch.run.progress()
        line: Line = ((_guarantee(now), "dim"),)
        if (held := now.outlook.held) and now.phase is not Phase.FINISHED:
            lead = f"; {held:,} held" if line[0][0] else f" {held:,} held"
            if now.stopped == "answers":
                lead += " by the limit"
            elif request := now.awaited:
                room = width - width_of(line) - len(lead) - 5
                lead += f" for {clipped(short_url(request.url), room)}"
            line += ((lead, "warn"),)
        return [spread(line, self.position(), width)]

    def when_empty(self, width: int) -> list[Line]:
        watch = self.workspace.watch
        if watch is None:
            return wrapped(_WELCOME, width, indent=1)
        if watch.answers:
            return wrapped("Nothing matches; Esc clears the filter.", width, "dim", 1)
        run, now = watch.run, watch.run.progress()
        if now.outlook.start_unreadable:
            reasons = [f"{reason}: {url}" for url, reason in run.summary().failures]
            return wrapped("\n".join(["The start could not be read.", *reasons]), width, "bad", 1)
        none = "No path leads to the target." if run.query.target else "No answers."
        state = none if now.stopped == "exhausted" else "No answers yet."
        return wrapped("\n".join([state, *watch.notices]), width, "dim", 1)

    def action_open(self) -> None:
        if self.selected:
            self.post_message(ShowPane("path"))

    def action_filter(self) -> None:
        before = self.filter_text
        prompt = Prompt("Filter the answers", before, on_edit=self._set_filter, low=True)
        self.app.push_screen(
            prompt, lambda text: self._set_filter(before) if text is None else None
        )

    def action_clear_filter(self) -> None:
        self._set_filter("")

    def action_next_sort(self) -> None:
        sorts = list(SORTS)
        self.sort, self.as_tree = sorts[(sorts.index(self.sort) + 1) % len(sorts)], False
        self._rebuild(keep=None)
        self.redraw()

    def action_toggle_tree(self) -> None:
        self.as_tree = not self.as_tree
        self._rebuild(self.selected)
        self.redraw()

    def action_fold(self, folded: bool) -> None:
        view, row = self._view, self.selected
        if not isinstance(view, TreeView) or row is None:
            return None if folded else self.action_open()
        if folded and (row.folded or not row.children) and row.depth and row.parent:
            return self.go_to(view.index_of(row.parent))
        view.fold(row, folded)
        return self.redraw()

    def _set_filter(self, text: str) -> None:
        if text.strip() != self.filter_text:
            self.filter_text = text.strip()
            self._rebuild(self.selected)
            self.redraw()

    def _rebuild(self, keep: Row | None) -> None:
        answers = self.workspace.watch.answers if self.workspace.watch else []
        naming, text = self.workspace.naming, self.filter_text
        self._view = (
            TreeView(answers, naming, text)
            if self.as_tree
            else ListView(answers, naming, text, self.sort)
        )
        self._view.sought = keep.found if keep else None
        self.cursor = self.top = 0
        self._settled = False
        self._catch_up()

    def _catch_up(self) -> None:
        """Takes in new answers, and keeps the cursor on its row and that row in its place."""
        view, row = self._view, self.selected
        view.catch_up()
        if view.sought_row is not None:
            self.cursor, view.sought_row = view.index_of(view.sought_row), None
            self.top = max(0, self.cursor - self._page // 2)
        elif row is not None and (self._settled or self.cursor):
            shift = view.index_of(row) - self.cursor
            self.cursor, self.top = self.cursor + shift, self.top + shift
        self._settled = self._settled or not view.behind

    def _go_on(self) -> None:
        self._catching_up = False
        self.redraw()

    def _columns(
        self, rank: object, name: str, length: object, requests: object, seconds: str, width: int
    ) -> tuple[str, str, str]:
        watch = self.workspace.watch
        assert watch is not None
        last = watch.answers[-1] if watch.answers else None
        left = f"{rank:>{max(3, len(str(len(watch.answers))))}} "
        right = f" {length:>3} {requests:>{max(4, len(str(last and last.requests)))}} {seconds:>4}"
        if width < _NARROW:
            right = f" {length:>3}"
        return left, fit(name, width - len(left) - len(right)), right

    def _branch(self, row: Row, name: str, width: int) -> Line:
        indent = min(row.depth * (2 if width > 60 else 1), width // 3)
        marker = ("▸ " if row.folded else "▾ ") if row.children else "  "
        link = ""
        if row.step is not None:
            predicate = self.workspace.naming.predicate(row.step.predicate) if width > 60 else ""
            link = f"{'←' if row.step.inverse else '→'}{clipped(predicate, width // 4)} "
        lead: Line = ((" " * indent + marker, "dim"), (link, "link"))
        rank = f" #{row.found.rank}" if row.found else ""
        room = width - width_of(lead) - len(rank)
        return (*lead, (fit(name, room), "" if row.found else "dim"), (rank, "good"))


def _guarantee(now: Progress) -> str:
    if not now.settings.ordered:
        return " DFS: not shortest paths"
    if now.settings.scope == "all":
        return " shortest in what was read"
    length = now.outlook.complete_to
    if now.stopped == "target":
        return " a shortest path"
    if length == inf:
        return " all that could be read" if now.failures else " all found"
    return "" if length < 0 else f" complete to len {length:.0f}"
