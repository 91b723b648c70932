"""The live answers: a path's as a table or a tree, and a query's rows as a grid."""

from collections.abc import Callable

from ldtui.output.path_text import path_in
from ldtui.output.provisional import so_far
from ldtui.rdf.terms import Term
from ldtui.search.astar import Step
from ldtui.tui.bindings import bindings
from ldtui.tui.cells import Line, fit, spread, wrapped
from ldtui.tui.dialogs.prompt import Prompt
from ldtui.tui.dialogs.text import Paragraph, TextDialog
from ldtui.tui.keys import KEYS
from ldtui.tui.messages import Say, ShowPane, ShowPicture
from ldtui.tui.model.dead_links import MARK, failure_of
from ldtui.tui.model.ordering import Order
from ldtui.tui.model.pages import Proof
from ldtui.tui.model.parents import OtherParents
from ldtui.tui.model.tree import TreeView
from ldtui.tui.model.views import ListView, Row
from ldtui.tui.model.watch import Watch
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes import answer_lines, answer_notes
from ldtui.tui.panes.grid import Grid
from ldtui.tui.panes.pane import NodePane
from ldtui.tui.panes.welcome import welcome


class Answers(NodePane):
    BINDINGS = bindings(KEYS["answers"])

    def __init__(
        self, workspace: Workspace, on_select: Callable[[Row | None, dict[Term, Step]], None]
    ) -> None:
        """`on_select` is told the row, and in a tree its other parents."""
        super().__init__(workspace, "answers")
        self.filter_text = ""
        self.order = Order()
        self.as_tree = False
        self.view = ListView([], workspace.naming, "", self.order)
        self._on_select = on_select
        self._grid: Grid | None = None
        self._settled = self._catching_up = self._was_provisional = False
        self._built_for: object = None
        self._left: dict[Watch | None, tuple[str, Order, Row | None]] = {}
        self._height = 0
        self._parents: OtherParents | None = None

    @property
    def selected(self) -> Row | None:
        rows = self.view.rows
        return rows[self.cursor] if self.cursor < len(rows) else None

    @property
    def _sole_predicate(self) -> Term | None:
        predicates = self.view.predicates if isinstance(self.view, TreeView) else set()
        return min(predicates) if len(predicates) == 1 else None

    def selected_term(self) -> Term | None:
        row = self.selected
        if row is not None and self._grid is not None and row.result:
            return row.result.values.get(self._grid.column)
        return row.node.term if row and row.node else None

    def selected_proof(self) -> Proof:
        return self.selected.proof() if self.selected else ()

    def leave_run(self) -> None:
        if self._watch_shown is not None:
            self._left[self._watch_shown] = self.filter_text, self.order, self.selected

    def begin_run(self) -> None:
        watch, watches = self.workspace.watch, self.workspace.watches
        self._left = {each: left for each, left in self._left.items() if each in watches}
        self.filter_text, self.order, row = self._left.get(watch, ("", Order(), None))
        columns = watch.columns if watch else None
        self._grid = Grid(watch, self.workspace.naming) if watch and columns is not None else None
        self.as_tree &= columns is None
        self._rebuild(keep=row)

    def redraw(self) -> None:
        self.follow_run()
        if self._built_for != self._inputs():
            place = self.cursor, self.top
            self._rebuild(self.selected)
            if self._grid is not None and self._was_provisional:
                # Each offer is made of new rows, so the cursor keeps its place and not its row.
                self.view.sought, (self.cursor, self.top) = None, place
        self._was_provisional = bool(self.workspace.watch and self.workspace.watch.provisional)
        self._catch_up()
        self._find_parents()
        self.workspace.fetch_names(self.view.names_wanted())
        super().redraw()
        self._on_select(self.selected, self._other_parents(self.selected))
        is_behind = self.view.behind or (self._parents and self._parents.behind)
        if is_behind and not self._catching_up:
            self._catching_up = True
            self.set_timer(0.01, self._go_on)

    def moved(self) -> None:
        self.view.sought = None
        super().moved()

    def count(self) -> int:
        return len(self.view.rows)

    def lines(self, width: int, height: int) -> list[Line]:
        self._height, watch = height, self.workspace.watch
        if watch is None:
            return welcome(self.workspace, width)
        if watch.query.is_ask:
            return answer_notes.verdict(watch, width)
        if self._grid is not None:
            self.keep_cursor_in_view(height - 2)
            rows = self.view.rows[self.top : self.top + height - 2]
            in_view = [row.result for row in rows if row.result]
            self._grid.lay_out(in_view, len(watch.shown), width - 1)
        return super().lines(width, height)

    def head(self, width: int) -> list[Line]:
        assert self.workspace.watch is not None
        if self._grid is not None:
            return [self._grid.head(self.order)]
        notes = [f"/{self.filter_text}"] if self.filter_text else []
        if self.as_tree:
            sole, naming = self._sole_predicate, self.workspace.naming
            title = f" tree by {naming.predicate(sole)}" if sole else " tree of paths"
            return [((fit(" ".join([title, *notes]), width), "strong"),)]
        notes += [] if self.order == Order() else [f"by {self.order}"]
        return [answer_lines.table_head(self.workspace.watch, " ".join(["answer", *notes]), width)]

    def row(self, index: int, width: int) -> list[Line]:
        row, watch, naming = self.view.rows[index], self.workspace.watch, self.workspace.naming
        assert watch is not None
        if self._grid is not None and row.result:
            return [
                self._grid.line(row.result, with_cursor=index == self.cursor and self.has_focus)
            ]
        if self.as_tree:
            others, varies = len(self._other_parents(row)), not self._sole_predicate
            return [answer_lines.branch(watch, row, others, naming, width, with_predicate=varies)]
        return [answer_lines.table_line(watch, row, naming, width)]

    def with_cursor(self, line: Line, width: int) -> Line:
        if self._grid is None:
            return super().with_cursor(line, width)
        return tuple((text, role or "marked") for text, role in line)

    def foot(self, width: int) -> list[Line]:
        watch = self.workspace.watch
        assert watch is not None
        names = answer_notes.missing_names(self.view, fetching=self.workspace.fetches_labels)
        line: Line = ((f" {names}", "warn"),) if names else answer_notes.trust(watch, width)
        term = self.selected_term() if self.has_focus else None
        if term and (failure := failure_of(watch, self.workspace.naming, term)):
            line = ((fit(f" {MARK}{failure.reason}", width, keep_end=False).rstrip(), "bad"),)
        if self._grid is not None and self.filter_text:
            line = ((f" /{self.filter_text}", "strong"), *line)
        spare = max(0, self._height - 3 - self.count()) if watch.answers else 0
        if watch.provisional:
            return wrapped(f"~ provisional: {so_far(watch.provisional)}", width, "warn", 1)
        return [*answer_notes.advice(watch, width)[:spare], spread(line, self.position(), width)]

    def when_empty(self, width: int) -> list[Line]:
        watch = self.workspace.watch
        assert watch is not None
        if watch.shown:
            return answer_notes.no_match(watch, self.view, width)
        return answer_notes.no_answers(watch, width)

    def action_open(self) -> None:
        if self.selected:
            self.post_message(ShowPane("path"))

    def action_picture(self) -> None:
        self.post_message(ShowPicture())

    def action_show_in_full(self) -> None:
        row, naming = self.selected, self.workspace.naming
        if row is not None:
            cells = row.result.values if row.result else {}
            terms = {f"?{name}": term for name, term in cells.items()}
            text: list[Paragraph] = []
            for name, term in ({"Node": row.node.term} if row.node else terms).items():
                said = naming.name(term) if path_in(term) else naming.in_words(term)
                said = said or naming.label(term)
                text += [(f"{name}  {said or ''}", "strong", 0), (term, "", 2)]
            self.app.push_screen(TextDialog("Answer", text or [("Nothing is bound.", "dim", 0)]))

    def action_filter(self) -> None:
        before = self.filter_text
        prompt = Prompt("Filter the answers", before, on_edit=self._set_filter, low=True)
        self.app.push_screen(
            prompt, lambda text: self._set_filter(before if text is None else text)
        )

    def action_clear_filter(self) -> None:
        self._set_filter("")

    def action_next_sort(self) -> None:
        self.order = self.order.following(self._grid.column if self._grid else None)
        self.as_tree = False
        self._rebuild(keep=None)
        self.redraw()

    def action_toggle_tree(self) -> None:
        if self._grid is not None:
            self.post_message(Say("Only the answers of a single path make a tree."))
            return
        self.as_tree = not self.as_tree
        self._rebuild(self.selected)
        self.redraw()

    def action_sideways(self, direction: int) -> None:
        view, row, folded = self.view, self.selected, direction < 0
        if self._grid is not None:
            self._grid.move(direction)
        elif not isinstance(view, TreeView) or row is None:
            return None if folded else self.action_open()
        elif folded and (row.folded or not row.children) and row.depth and row.parent:
            return self.go_to(view.index_of(row.parent))
        else:
            view.fold(row, folded)
        return self.redraw()

    def _find_parents(self) -> None:
        watch = self.workspace.watch
        if not (self.as_tree and watch and watch.answers):
            self._parents = None
            return
        search = watch.answers[0].ends[0].search
        if self._parents is None or self._parents.search is not search:
            self._parents = OtherParents(search, watch.run.source)
        self._parents.catch_up()

    def _other_parents(self, row: Row | None) -> dict[Term, Step]:
        return self._parents.of(row.node) if self._parents and row and row.node else {}

    def _set_filter(self, text: str) -> None:
        if text.strip() != self.filter_text:
            self.filter_text = text.strip()
            self._rebuild(self.selected)
            self.redraw()

    def _inputs(self) -> object:
        """What the view was built on, apart from the user's choices in this pane."""
        now, watch = self.workspace.progress(), self.workspace.watch
        by_name = self.order != Order() or self.filter_text
        return (
            now and self.as_tree and now.outlook.shortened,
            by_name and self.workspace.naming.mode,
            watch and watch.provisional and watch.provisional.results,
        )

    def _rebuild(self, keep: Row | None) -> None:
        answers = self.workspace.watch.shown if self.workspace.watch else []
        naming, text = self.workspace.naming, self.filter_text
        self.view = (
            TreeView(answers, naming, text)
            if self.as_tree
            else ListView(answers, naming, text, self.order)
        )
        self.view.sought = keep.result if keep else None
        self.cursor = self.top = 0
        self._settled, self._built_for = False, self._inputs()
        self._catch_up()

    def _catch_up(self) -> None:
        """Takes in new answers, and keeps the cursor on its row and that row in its place."""
        view, row = self.view, self.selected
        view.catch_up()
        if view.sought_row is not None:
            self.cursor, view.sought_row = view.index_of(view.sought_row), None
            self.top = max(0, self.cursor - self._page // 2)
        elif row is not None and (self._settled or self.cursor):
            shift = view.index_of(row) - self.cursor
            self.cursor, self.top = self.cursor + shift, self.top + shift
        self._settled = self._settled or not (view.behind or view.unnamed)

    def _go_on(self) -> None:
        self._catching_up = False
        self.redraw()
