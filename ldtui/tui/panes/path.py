"""Path drill-down: from an answer to its steps, to a node's triples, to a neighbour, and back."""

from ldtui.rdf.terms import Term, is_literal, plain_value
from ldtui.search import Route
from ldtui.support.text import counted
from ldtui.tui.cells import Line, clipped, fit, short_url, spread, width_of, wrapped
from ldtui.tui.dialogs.text import TextDialog
from ldtui.tui.keys import KEYS, bindings
from ldtui.tui.messages import Say, ShowPane, ShowRequest
from ldtui.tui.model.pages import NodePage, PathPage, Place
from ldtui.tui.model.views import Row
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes.pane import NodePane


class PathPane(NodePane):
    BINDINGS = bindings(KEYS["path"])

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "path")
        self._path: PathPage | None = None
        self._trail: list[tuple[NodePage, int, int]] = []
        """Each opened node, with the cursor and scroll position to go back to."""

    @property
    def page(self) -> PathPage | NodePage | None:
        return self._trail[-1][0] if self._trail else self._path

    @property
    def selected(self) -> Place | None:
        return self.page.place(self.cursor) if self.page and self.cursor < len(self.page) else None

    def selected_term(self) -> Term | None:
        if self.selected:
            return self.selected.term
        return self._trail[-1][0].term if self._trail else None

    def selected_route(self) -> Route | None:
        return self._path.route if self._path else None

    def show_answer(self, row: Row | None) -> None:
        watch, path = self.workspace.watch, self._path
        same_row = row is (path.row if path else None)
        if same_row and not (
            path and row and row.found and row.found.ends is not path.ends and not self._trail
        ):
            return
        self._path = PathPage(row, watch.run.progress().settings) if row and watch else None
        self._trail = []
        self.cursor = self.top = 0
        self.redraw()

    def redraw(self) -> None:
        if self._trail:
            self._trail[-1][0].update()
        super().redraw()

    def count(self) -> int:
        return len(self.page or ())

    def row_height(self) -> int:
        return 1 if self._trail else 2

    def head(self, width: int) -> list[Line]:
        page, naming = self.page, self.workspace.naming
        if isinstance(page, NodePage):
            title: Line = ((f" {'‹' * min(len(self._trail), 5)} ", "dim"),)
            title += ((clipped(naming.shown(page.term), width - 8), "strong"),)
            return [
                spread(title, self.position(), width),
                ((" " + fit(page.term, width - 1), "dim"),),
            ]
        if page is None:
            return []
        length = counted(len(page) - 1, "step")
        return [spread(((f" {length}", "strong"),), ((page.numbering(), "key"),), width)]

    def foot(self, width: int) -> list[Line]:
        page = self.page
        if not isinstance(page, NodePage):
            return []
        if page.term in self.workspace.lookups.opening:
            return [((" fetching…", "warn"),)]
        if shortfall := page.shortfall():
            return wrapped(shortfall, width, "warn", 1)[:3]
        step = self.selected.step if self.selected else None
        return [((" in " + fit(short_url(step.document.url), width - 4), "dim"),) if step else ()]

    def row(self, index: int, width: int) -> list[Line]:
        assert self.page is not None
        term, step = self.page.place(index)
        naming = self.workspace.naming
        name = naming.shown(term, step.document if step else None)
        if step is None:
            return [(("start", "dim"),), (("● ", "dim"), (fit(name, width - 2), ""))]
        predicate = clipped(
            naming.predicate(step.predicate), width * 2 // 5 if self._trail else width * 2 // 3
        )
        link: Line = ((f"{'←' if step.inverse else '→'} {predicate} ", "link"),)
        room = width - width_of(link)
        if self._trail:
            return [(*link, (fit(name, room), ""))]
        source = ("in " + fit(short_url(step.document.url), room - 3), "dim")
        return [(*link, source), (("● ", "dim"), (fit(name, width - 2), ""))]

    def when_empty(self, width: int) -> list[Line]:
        if self.page is None:
            return wrapped("The selected answer's path shows here.", width, "dim", 1)
        fetching = self._trail[-1][0].term in self.workspace.lookups.opening
        return [] if fetching else wrapped("No triples are known about it.", width, "dim", 1)

    def action_open(self) -> None:
        watch, place = self.workspace.watch, self.selected
        if watch is None or place is None:
            return
        page = NodePage(place.term, watch.source, self.workspace.naming.languages)
        if is_literal(place.term) and len(page) <= 1:
            self.app.push_screen(TextDialog("Literal", [(plain_value(place.term), "", 0)]))
            return
        if not page.known:
            self.workspace.lookups.describe(watch.source, place.term)
        self._trail.append((page, self.cursor, self.top))
        self.cursor = self.top = 0
        self.redraw()

    def action_back(self) -> None:
        if self._trail:
            _, self.cursor, self.top = self._trail.pop()
            self.redraw()
        else:
            self.post_message(ShowPane("answers"))

    def action_fetch(self) -> None:
        term = self._trail[-1][0].term if self._trail else self.selected_term()
        if term and (watch := self.workspace.watch):
            self.workspace.lookups.describe(watch.source, term)
            if term not in self.workspace.lookups.opening:
                self.post_message(Say("There is nothing more to fetch about this node."))
            self.redraw()

    def action_show_request(self) -> None:
        step = self.selected.step if self.selected else None
        if step is None:
            self.post_message(Say("Move to a step first: no request supplied the start."))
        elif (watch := self.workspace.watch) and (
            request := watch.source.request_for(step.document)
        ):
            self.post_message(ShowRequest(request))
        else:
            self.post_message(Say(f"This step is from {step.document.url}, with no request."))

    def action_turn(self, pages: int) -> None:
        if self._path is not None and not self._trail:
            self._path.turn(pages)
            if not self._path.numbering():
                self.post_message(
                    Say("No other path is known. In the settings (s), paths can be all-shortest.")
                )
            self.redraw()
