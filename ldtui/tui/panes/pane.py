"""What the panes that list part of a run have in common."""

from ldtui.output.lines import route_text
from ldtui.output.writer import escaped
from ldtui.rdf.terms import Term, plain_value
from ldtui.support.text import printable_lines
from ldtui.tui.canvas import Rows
from ldtui.tui.messages import Say, StartFrom
from ldtui.tui.model.pages import Proof
from ldtui.tui.model.watch import Watch
from ldtui.tui.model.workspace import Workspace


class Pane(Rows):
    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(id=name, classes="pane")
        self.workspace = workspace
        self._watch_shown: Watch | None = None

    def redraw(self) -> None:
        self.follow_run()
        super().redraw()

    def follow_run(self) -> None:
        if self._watch_shown is not self.workspace.watch:
            self.leave_run()
            self._watch_shown = self.workspace.watch
            self.cursor = self.top = 0
            self.begin_run()

    def leave_run(self) -> None:
        """Notes what is worth having back on a return to the run shown so far."""

    def begin_run(self) -> None:
        """Forgets what was shown of the run before."""


class NodePane(Pane):
    """A pane whose cursor is on a node."""

    def selected_term(self) -> Term | None:
        raise NotImplementedError

    def selected_proof(self) -> Proof:
        raise NotImplementedError

    def action_copy_node(self) -> None:
        if term := self.selected_term():
            self._copy(printable_lines(plain_value(term)), "the node")

    def action_copy_path(self) -> None:
        if (proof := self.selected_proof()) and (watch := self.workspace.watch):
            routes = (escaped(route_text(each.route, watch.run.query.names)) for each in proof)
            self._copy("\n".join(routes), "the path")

    def action_use_as_start(self) -> None:
        if term := self.selected_term():
            self.post_message(StartFrom(term))

    def _copy(self, text: str, what: str) -> None:
        self.app.copy_to_clipboard(text)
        self.post_message(Say(f"Copied {what}: {text}"))
