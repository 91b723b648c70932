"""What the panes that list part of a run have in common."""

from ldtui.output.lines import route_text
from ldtui.output.writer import escaped
from ldtui.rdf.terms import Term, plain_value
from ldtui.search import Route
from ldtui.support.text import printable_lines
from ldtui.tui.canvas import Rows
from ldtui.tui.messages import Say, StartFrom
from ldtui.tui.model.watch import Watch
from ldtui.tui.model.workspace import Workspace


class Pane(Rows):
    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(id=name, classes="pane")
        self.workspace = workspace
        self._watch_shown: Watch | None = None

    def redraw(self) -> None:
        if self._watch_shown is not self.workspace.watch:
            self._watch_shown = self.workspace.watch
            self.cursor = self.top = 0
            self.begin_run()
        super().redraw()

    def begin_run(self) -> None:
        """Forgets what was shown of the run before."""


class NodePane(Pane):
    """A pane whose cursor is on a node."""

    def selected_term(self) -> Term | None:
        raise NotImplementedError

    def selected_route(self) -> Route | None:
        raise NotImplementedError

    def action_copy_node(self) -> None:
        if term := self.selected_term():
            self._copy(printable_lines(plain_value(term)), "the node")

    def action_copy_path(self) -> None:
        if (route := self.selected_route()) and (watch := self.workspace.watch):
            self._copy(escaped(route_text(route, watch.run.query.names)), "the path")

    def action_use_as_start(self) -> None:
        if term := self.selected_term():
            self.post_message(StartFrom(term))

    def _copy(self, text: str, what: str) -> None:
        self.app.copy_to_clipboard(text)
        self.post_message(Say(f"Copied {what}: {text}"))
