"""Lays out the panes, keeps them drawn, and carries out the keys that change only the view."""

from time import monotonic

from textual import events
from textual.app import ComposeResult
from textual.containers import Container
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Static

from ldtui.rdf.terms import Term
from ldtui.support.errors import LdtuiError
from ldtui.support.text import printable
from ldtui.tui.canvas import Canvas
from ldtui.tui.dialogs.help import help_dialog
from ldtui.tui.messages import Say, ShowHost, ShowPane, ShowRequest
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes.answers import Answers
from ldtui.tui.panes.footer import Footer
from ldtui.tui.panes.hosts import Hosts
from ldtui.tui.panes.overview import OverviewPane
from ldtui.tui.panes.path import PathPane
from ldtui.tui.panes.plan import PlanPane
from ldtui.tui.panes.plot import Plot
from ldtui.tui.panes.query import QueryEditor
from ldtui.tui.panes.requests import RequestLog, request_dialog
from ldtui.tui.panes.status import Status
from ldtui.tui.panes.suggestions import Suggestions
from ldtui.tui.screen.layout import Layout
from ldtui.tui.screen.toasts import toast_text

_FRAME_SECONDS = 0.25
_MESSAGE_SECONDS = 4.0
_TOAST_SECONDS = 12.0


class Frame(Screen[None]):
    AUTO_FOCUS = ""

    def __init__(self, workspace: Workspace, text: str | None) -> None:
        super().__init__()
        self.workspace = workspace
        self.suggestions = Suggestions(workspace)
        self.editor = QueryEditor(workspace, self.suggestions, (text or "").strip())
        self.path = PathPane(workspace)
        self.answers = Answers(workspace, self.path.show_answer)
        self.overview = OverviewPane(workspace)
        self.log_pane = RequestLog(workspace)
        self.status = Status(workspace)
        self.footer = Footer(workspace, self.path.many)
        self._complaint = Static(id="complaint")
        self._panes_layout = Layout(self, workspace, self.path.many)
        self._first_pane = "query" if text is None else "answers"
        self._stale = True
        self._labels_sought: dict[Term, None] = {}
        self._message_until = self._warned_at = 0.0
        self._warnings: list[str] = []
        """Those of the last toast."""
        workspace.on_change = self._note_change
        workspace.on_notice = self.warn

    def compose(self) -> ComposeResult:
        yield self.editor
        yield self._complaint
        yield Container(self.overview, self.answers, self.path, id="middle")
        side = Container(*(pane(self.workspace) for pane in (PlanPane, Plot, Hosts)), id="side")
        yield Container(self.log_pane, side, id="lower")
        yield self.status
        yield self.footer
        yield self.suggestions

    def on_mount(self) -> None:
        self._canvases = list(self.query(Canvas))
        self.complain(None)
        if self._first_pane == "query" and self.overview.is_available:
            self._panes_layout.bring_up("overview")
            self.call_after_refresh(self.overview.prepare)
        self.action_show(self._first_pane)
        self.set_interval(_FRAME_SECONDS, self._tick)

    def on_resize(self, event: events.Resize) -> None:
        self._panes_layout.apply(event.size)

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        pane = event.widget.id or "query"
        if event.widget is self.focused and pane != self.footer.pane:
            self._bring_up(pane)
            self.footer.redraw()

    def on_text_area_changed(self) -> None:
        self.complain(None)

    def redraw(self) -> None:
        # One more frame follows the last busy one, to show how things ended.
        self._stale = self.workspace.busy
        self._panes_layout.apply(self.app.size)
        self.workspace.naming.unlabelled.clear()
        for canvas in self._canvases:
            canvas.redraw()
        self._labels_sought = dict(self.workspace.naming.unlabelled)
        self.workspace.fetch_visible_labels()

    def say(self, text: str) -> None:
        self.footer.message, self._message_until = text, monotonic() + _MESSAGE_SECONDS
        self.redraw()

    def warn(self, text: str) -> None:
        is_showing = self._warned_at and monotonic() < self._warned_at + _TOAST_SECONDS
        self._warnings = list(dict.fromkeys([*(self._warnings if is_showing else ()), text]))
        self._warned_at = monotonic()
        shown = toast_text(self._warnings, self.app.size)
        # Through the app's own queue, so that it replaces a toast that is still on its way.
        self.app.call_later(self.app.clear_notifications)
        self.notify(shown, severity="warning", timeout=_TOAST_SECONDS, markup=False)

    def complain(self, error: LdtuiError | None) -> None:
        """Says under the editor why the query cannot run."""
        self._complaint.display = error is not None
        if error is not None:
            self._complaint.update(Content(printable(f"✗ {error}")))
            self.action_show("query")

    def on_key(self, event: events.Key) -> None:
        # A warning covers part of a pane, so it goes with the first key after it could be read.
        if self._warned_at and (event.key == "escape" or monotonic() > self._warned_at + 2):
            self._warned_at = 0.0
            self.app.clear_notifications()

    def on_say(self, message: Say) -> None:
        self.say(message.text)

    def on_show_pane(self, message: ShowPane) -> None:
        self.action_show(message.pane)

    def on_show_picture(self) -> None:
        self.path.many.show(None)
        self.path.action_picture()

    def on_show_host(self, message: ShowHost) -> None:
        self.log_pane.narrow(failures=False, host=message.name)
        self.action_show("requests")

    def on_show_request(self, message: ShowRequest) -> None:
        if self.log_pane.select(message.request):
            self.action_show("requests")
        else:
            self.app.push_screen(request_dialog(message.request, self.workspace))

    def action_show(self, pane: str) -> None:
        if pane == "answers" and self.workspace.watch is None and self._panes_layout.has_overview:
            pane = "overview"
        if pane == "overview":
            if not self.overview.is_available:
                self.say("An overview needs --data or --endpoint.")
                return
            self.overview.prepare()
        self._bring_up(pane)
        self.set_focus(self.get_widget_by_id(pane), scroll_visible=False)
        self.redraw()

    def action_zoom(self) -> None:
        self._panes_layout.zoomed = None if self._panes_layout.zoomed else self.footer.pane
        self._panes_layout.apply(self.app.size)

    def action_next_naming(self) -> None:
        self.workspace.naming.next_mode()
        self.say(f"Showing {self.workspace.naming.mode}.")

    def action_toggle_label_fetching(self) -> None:
        fetches = self.workspace.fetches_labels = not self.workspace.fetches_labels
        self.say(f"Labels are {'fetched as they are needed' if fetches else 'no longer fetched'}.")

    def action_toggle_theme(self) -> None:
        self.app.action_toggle_dark()

    def action_help(self) -> None:
        watch = self.workspace.watch
        notices = dict.fromkeys([*(watch.notices if watch else ()), *self._warnings])
        self.app.push_screen(help_dialog(self.footer.pane, list(notices)))

    def _bring_up(self, pane: str) -> None:
        if pane != self.footer.pane:
            self.footer.pane, self.footer.message = pane, ""
        self._panes_layout.bring_up(pane)
        self._panes_layout.apply(self.app.size)

    def _note_change(self) -> None:
        self._stale = True

    def _tick(self) -> None:
        if self.footer.message and monotonic() > self._message_until:
            self.footer.message, self._stale = "", True
        new_in_view = self.workspace.naming.unlabelled != self._labels_sought
        if self._stale or new_in_view or self.workspace.busy:
            self.redraw()
