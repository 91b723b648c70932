"""Path drill-down: from an answer to its steps, to a node's triples, to a neighbour, and back."""

from collections.abc import Iterator

from ldtui.output.path_text import terms_of
from ldtui.rdf.terms import Term, is_literal, plain_value
from ldtui.search.astar import Step
from ldtui.search.paths import routes_to
from ldtui.search.results import Result, Witness
from ldtui.tui.bindings import bindings
from ldtui.tui.cells import Line, clipped, fit, spread, wrapped
from ldtui.tui.dialogs.text import Paragraph, TextDialog
from ldtui.tui.keys import KEYS, key_for
from ldtui.tui.messages import LeaveOut, Say, ShowPane, ShowRequest
from ldtui.tui.model.many_paths import ManyPaths
from ldtui.tui.model.pages import ActionRow, Entry, NodePage, PathPage, Place, Proof, Remark
from ldtui.tui.model.picture import Cursor
from ldtui.tui.model.proving import Proving
from ldtui.tui.model.views import Row
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes.pane import NodePane
from ldtui.tui.panes.path_lines import Sources, action_row, on_one_line, on_two_lines
from ldtui.tui.panes.picture_lines import count_of_paths, picture_page

_MOST_SOURCE_LINES = 3
_MOST_COMPARED = 200
_WIDE = 100
"""From this width on, a step and its source share a line even where there is room for two."""


class PathPane(NodePane):
    BINDINGS = bindings(KEYS["path"])

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "path")
        self._path: PathPage | None = None
        self._shown: tuple[Row | None, object] = None, None
        self._roomy = False
        self._sources = Sources()
        self._proving: Proving | None = None
        self._proofs_shown = 0
        self._opened: list[tuple[NodePage, int, int]] = []
        """Each opened node, with the cursor and scroll position to go back to."""
        self._parents: list[Entry] = []
        self._ties_shown: object = None
        self._keeps_picture = False
        self.many = ManyPaths(workspace)

    @property
    def shows_picture(self) -> bool:
        return bool(self.many.showing) and not self._opened

    @property
    def _in_picture(self) -> Cursor | None:
        return self.many.cursor if self.shows_picture else None

    @property
    def page(self) -> PathPage | NodePage | None:
        return self._opened[-1][0] if self._opened else self._path

    @property
    def entries(self) -> list[Entry]:
        entries = self.page.entries if self.page and not self.shows_picture else []
        return [*entries, *self._parents] if entries and not self._opened else entries

    @property
    def selected(self) -> Place | None:
        if cursor := self._in_picture:
            before, step = cursor.link_in or ("", None)
            return Place(cursor.term, step, before)
        entry = self.entries[self.cursor] if self.cursor < self.count() else None
        return entry if isinstance(entry, Place) else None

    def selected_term(self) -> Term | None:
        if self.selected:
            return self.selected.term
        return self._opened[-1][0].term if self._opened else None

    def selected_proof(self) -> Proof:
        return self._path.proof if self._path else ()

    def begin_run(self) -> None:
        if not self._keeps_picture:
            self.many.show(None)
        self._keeps_picture = False

    def show_answer(self, row: Row | None, parents: dict[Term, Step]) -> None:
        self._parents = [Remark("its other parents", "key")] if parents else []
        self._parents += (
            Place(term, step._replace(inverse=not step.inverse, node=term), step.node)
            for term, step in parents.items()
        )
        # An answer gets new ends when it is given a shorter path.
        ends = row.result.ends if row and row.node and row.result else None
        if row is self._shown[0] and (ends is self._shown[1] or self._opened):
            return
        self._shown, self._path, self._proving = (row, ends), None, None
        self.workspace.lookups.cancel("proof")
        watch = self.workspace.watch
        self.many.select(row.result if row and ends and watch and not watch.provisional else None)
        if row is not None:
            self._path = PathPage(self._proofs(row))
        self._opened = []
        self.cursor = self.top = 0
        self.redraw()

    def redraw(self) -> None:
        self.follow_run()
        watch = self.workspace.watch
        self.many.keep_up(wants_count=self.has_focus or bool(watch and watch.has_target))
        if self.many.ties is not self._ties_shown:
            self._ties_shown = self.many.ties
            if self._path and self._shown[1] and (shown := self._shown[0]):
                index, self._path = self._path.index, PathPage(self._proofs(shown))
                self._path.turn(index)
        if self._opened:
            self._opened[-1][0].update()
        elif self._proving is None and self.has_focus and (row := self._unproved()):
            self._proving, self._proofs_shown = self.workspace.prove(row), 0
        if self._proving and self._path and len(self._proving.proofs) > self._proofs_shown:
            index, self._proofs_shown = self._path.index, len(self._proving.proofs)
            self._path = PathPage(
                iter(self._proving.proofs[:]), noun="member", ahead=self._proofs_shown
            )
            self._path.turn(index)
        super().redraw()

    def count(self) -> int:
        return len(self.entries)

    def lines(self, width: int, height: int) -> list[Line]:
        if self.shows_picture:
            self._rows_by_y = {}
            return picture_page(self.many, self.workspace, width, height)
        self._roomy = not self._opened and width < _WIDE and 2 * self.count() + 2 <= height
        entries = self.entries[max(0, self.cursor - _MOST_COMPARED) : self.cursor + _MOST_COMPARED]
        steps = [each.step for each in entries if isinstance(each, Place) and each.step]
        self._sources = Sources(steps, self.workspace.origin.url)
        return super().lines(width, height)

    def head(self, width: int) -> list[Line]:
        page, naming = self.page, self.workspace.naming
        if isinstance(page, NodePage):
            title: Line = ((f" {'‹' * min(len(self._opened), 5)} ", "dim"),)
            title += ((clipped(naming.shown(page.term), width - 8), "strong"),)
            return [
                spread(title, self.position(), width),
                ((" " + fit(page.term, width - 1), "dim"),),
            ]
        if page is None or not page.proof:
            return []
        numbering = page.numbering(count_of_paths(self.many))
        if (watch := self.workspace.watch) and watch.provisional:
            numbering = "~ provisional"
        return [spread(((f" {page.title()}", "strong"),), ((numbering, "key"),), width)]

    def foot(self, width: int) -> list[Line]:
        page = self.page
        if isinstance(page, NodePage):
            if self.workspace.lookups.is_running(page.term):
                return [((" fetching…", "warn"),)]
            if shortfall := page.shortfall():
                return wrapped(shortfall, width, "warn", 1)[:3]
        elif self._proving and self._proving.state and self.count():
            return wrapped(self._proving.state, width, "warn", 1)[:3]
        step = self.selected.step if self.selected else None
        if step is None or self._sources.are_named:
            return []
        source = wrapped(f"in {step.document.url[:400]}", width, "dim", 1, by_words=False)
        fits = len(source) <= _MOST_SOURCE_LINES
        return source if fits else [((f" {key_for('in_full')} shows the source in full", "dim"),)]

    def row(self, index: int, width: int) -> list[Line]:
        entry, naming = self.entries[index], self.workspace.naming
        if isinstance(entry, Remark):
            return [((fit(entry.text, width, keep_end=False), entry.role),)]
        if isinstance(entry, ActionRow):
            return [action_row(entry, naming, width)]
        sources = Sources() if self._opened else self._sources
        if self._roomy:
            return on_two_lines(entry, naming, width, sources)
        return [on_one_line(entry, naming, width, sources)]

    def when_empty(self, width: int) -> list[Line]:
        if not self._opened and self._proving:
            return wrapped(self._proving.state, width, "warn", 1)
        if not self._opened and self._unproved():
            return wrapped(f"{key_for('open')} finds the paths behind this row.", width, "dim", 1)
        if not self._opened:
            return wrapped("The selected answer's path shows here.", width, "dim", 1)
        fetching = self.workspace.lookups.is_running(self._opened[-1][0].term)
        return [] if fetching else wrapped("No triples are known about it.", width, "dim", 1)

    def action_open(self) -> None:
        watch, place = self.workspace.watch, self.selected
        if place is None and isinstance(self.page, NodePage) and self.count():
            self.page.toggle_fold()
            self.redraw()
        if watch is None or place is None:
            return
        page = NodePage(place.term, watch.source, self.workspace.naming.languages)
        if is_literal(place.term) and len(page.entries) <= 1:
            self.app.push_screen(TextDialog("Literal", [(plain_value(place.term), "", 0)]))
            return
        if not page.known:
            self.workspace.lookups.describe(watch.source, place.term)
        self._opened.append((page, self.cursor, self.top))
        self.cursor = self.top = 0
        self.redraw()

    def action_back(self) -> None:
        if self._opened:
            _, self.cursor, self.top = self._opened.pop()
            self.redraw()
        elif self.many.showing:
            self.many.show(None)
            self.post_message(ShowPane("path"))
        else:
            self.post_message(ShowPane("answers"))

    def action_picture(self) -> None:
        if self.workspace.watch is None:
            self.post_message(Say("There are no paths yet."))
            return
        if not (self._opened and self.many.showing):
            self.many.show(self.many.following)
        self._opened, self.cursor, self.top = [], 0, 0
        self.post_message(ShowPane("path"))

    def action_sideways(self, direction: int) -> None:
        if not self.shows_picture:
            return self.action_open() if direction > 0 else self.action_back()
        if cursor := self._in_picture:
            cursor.across(direction)
        return self.redraw()

    def action_move(self, rows: int) -> None:
        if cursor := self._in_picture:
            for _ in range(abs(rows)):
                cursor.along(1 if rows > 0 else -1)
        super().action_move(rows)

    def action_first(self) -> None:
        self.action_move(-len(cursor.picture.layers) if (cursor := self._in_picture) else 0)
        super().action_first()

    def action_last(self) -> None:
        self.action_move(len(cursor.picture.layers) if (cursor := self._in_picture) else 0)
        super().action_last()

    def action_fetch(self) -> None:
        if self.shows_picture and self.many.showing == "answer" and self.many.read_the_rest():
            return
        term = self._opened[-1][0].term if self._opened else self.selected_term()
        if term and (watch := self.workspace.watch):
            self.workspace.lookups.describe(watch.source, term)
            if not self.workspace.lookups.is_running(term):
                self.post_message(Say("There is nothing more to fetch about this node."))
            self.redraw()

    def action_leave_out(self, is_predicate: bool) -> None:
        place = self.selected
        if place is None or place.step is None:
            self.post_message(Say("Move to a step first."))
        else:
            term = place.step.predicate if is_predicate else place.term
            self._keeps_picture = self.shows_picture
            self.post_message(LeaveOut(term, is_predicate))

    def action_show_source(self) -> None:
        place = self.selected
        if self.entries and isinstance(row := self.entries[self.cursor], ActionRow):
            cells = [(f"?{name} {term}", "", 0) for name, term in row.values.items()]
            self.app.push_screen(TextDialog("The action's row", cells))
            return
        if place is None or place.step is None:
            self.post_message(Say("Move to a step first: only a step has a source."))
            return
        text: list[Paragraph] = [("Stated in", "strong", 0), (place.step.document.url, "", 2)]
        text += [("\nStatement", "strong", 0), *((term, "", 2) for term in place.triple())]
        self.app.push_screen(TextDialog("Source", text))

    def action_show_request(self) -> None:
        step = self.selected.step if self.selected else None
        if step is None:
            self.post_message(Say("Move to a step first: no request supplied the start."))
        elif (watch := self.workspace.watch) and (
            request := watch.source.request_for(getattr(step.document, "whole", step.document))
        ):
            self.post_message(ShowRequest(request))
        else:
            self.post_message(Say(f"This step is from {step.document.url}, with no request."))

    def action_turn(self, pages: int) -> None:
        if self._path is not None and not self._opened:
            self._path.turn(pages)
            ties = self.many.ties
            if ties and not self._path.numbering():
                look = f"{key_for('picture')} and {key_for('fetch')} look for another"
                none = "It has no other" if ties.complete else look
                self.post_message(Say(f"{none} shortest path."))
            self.redraw()

    def _proofs(self, row: Row) -> Iterator[Proof]:
        """The one that came with the row, and then those that tie with it."""
        own = row.proof()
        yield from filter(None, [own])
        for route in routes_to(list(self.many.ties.ends)) if self.many.ties else ():
            if terms_of(route) != terms_of(own[0].route):
                yield (Witness("", route.with_sources(), 0),)

    def _unproved(self) -> Result | None:
        """The selected row, if it came with no paths."""
        result = self._shown[0].result if self._shown[0] else None
        return None if self.selected_proof() else result
