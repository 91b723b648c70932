"""The main screen: it lays out the panes, keeps them drawn, and carries out the general keys."""

from dataclasses import asdict
from math import ceil
from time import monotonic
from typing import Any

from textual import events
from textual.app import ComposeResult
from textual.containers import Container
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Static

from ldtui.rdf.terms import Term, is_blank
from ldtui.search import ALGORITHM_NAMES, MOST_PARALLEL, Phase, Run, Settings
from ldtui.support.errors import LdtuiError, QueryError
from ldtui.support.text import counted, printable
from ldtui.tui import files
from ldtui.tui.canvas import Canvas
from ldtui.tui.dialogs.help import help_dialog
from ldtui.tui.dialogs.picker import Picker
from ldtui.tui.dialogs.settings import SettingsDialog
from ldtui.tui.keys import EVERYWHERE, KEYS, bindings
from ldtui.tui.layout import Layout
from ldtui.tui.messages import Say, ShowHost, ShowPane, ShowRequest, StartFrom
from ldtui.tui.model.completion import restarted
from ldtui.tui.model.workspace import LIMITS, Workspace
from ldtui.tui.panes.answers import Answers
from ldtui.tui.panes.automaton import AutomatonPane
from ldtui.tui.panes.footer import Footer
from ldtui.tui.panes.hosts import Hosts
from ldtui.tui.panes.path import PathPane
from ldtui.tui.panes.plot import Plot
from ldtui.tui.panes.query import QueryEditor
from ldtui.tui.panes.requests import RequestLog, request_dialog
from ldtui.tui.panes.status import Status
from ldtui.tui.panes.suggestions import Suggestions

_FRAME_SECONDS = 0.25
_MESSAGE_SECONDS = 4.0


class MainScreen(Screen[None]):
    BINDINGS = bindings(KEYS[EVERYWHERE])
    AUTO_FOCUS = ""

    def __init__(self, workspace: Workspace, text: str | None) -> None:
        super().__init__()
        self.workspace = workspace
        self.suggestions = Suggestions(workspace)
        self.editor = QueryEditor(workspace, self.suggestions, (text or "").strip())
        self.path = PathPane(workspace)
        self.answers = Answers(workspace, self.path.show_answer)
        self.log_pane = RequestLog(workspace)
        self.status = Status(workspace)
        self.footer = Footer(workspace)
        self._complaint = Static(id="complaint")
        self._panes_layout = Layout(self)
        self._runs_at_once = text is not None
        self._stale = True
        self._labels_sought: dict[Term, None] = {}
        self._message_until = self._warned_at = 0.0
        workspace.on_change = self._note_change
        workspace.on_notice = self.warn

    def compose(self) -> ComposeResult:
        yield self.editor
        yield self._complaint
        yield Container(self.answers, self.path, id="middle")
        watching = (Plot, AutomatonPane, Hosts)
        yield Container(self.log_pane, *(pane(self.workspace) for pane in watching), id="lower")
        yield self.status
        yield self.footer
        yield self.suggestions

    def on_mount(self) -> None:
        self._canvases = list(self.query(Canvas))
        self._complaint.display = False
        self.action_show("answers" if self._runs_at_once else "query")
        self.set_interval(_FRAME_SECONDS, self._tick)
        if self._runs_at_once:
            self.status.starting = True
            self.call_after_refresh(self.action_run)

    def on_resize(self, event: events.Resize) -> None:
        self._panes_layout.apply(event.size)

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        self.footer.pane = event.widget.id or "query"
        self._panes_layout.bring_up(self.footer.pane)
        self._panes_layout.apply(self.app.size)
        self.footer.message = ""
        self.footer.redraw()

    def on_text_area_changed(self) -> None:
        self._complaint.display = False

    def redraw(self) -> None:
        # One more frame follows the last busy one, to show how things ended.
        self._stale = self.workspace.busy
        self.workspace.naming.unlabelled.clear()
        for canvas in self._canvases:
            canvas.redraw()
        self._labels_sought = dict(self.workspace.naming.unlabelled)
        self.workspace.fetch_visible_labels()

    def say(self, text: str) -> None:
        self.footer.message, self._message_until = text, monotonic() + _MESSAGE_SECONDS
        self.redraw()

    def warn(self, text: str) -> None:
        self._warned_at = monotonic()
        self.notify(printable(text), severity="warning", timeout=12, markup=False)

    def on_key(self, event: events.Key) -> None:
        # A warning covers part of a pane, so it goes with the first key after it could be read.
        if self._warned_at and (event.key == "escape" or monotonic() > self._warned_at + 2):
            self._warned_at = 0.0
            self.app.clear_notifications()

    def on_say(self, message: Say) -> None:
        self.say(message.text)

    def on_show_pane(self, message: ShowPane) -> None:
        self.action_show(message.pane)

    def on_show_host(self, message: ShowHost) -> None:
        self.log_pane.narrow(failures=False, host=message.origin)
        self.action_show("requests")

    def on_show_request(self, message: ShowRequest) -> None:
        if self.log_pane.select(message.request):
            self.action_show("requests")
        else:
            self.app.push_screen(request_dialog(message.request))

    def on_start_from(self, message: StartFrom) -> None:
        if is_blank(message.term):
            self.say("A blank node has no name outside its document, so it cannot be a start.")
        elif self._run is not None:
            self.editor.put(*restarted(self._run.query, message.term, self.workspace.session))
            self.action_show("query")

    async def on_run_query(self) -> None:
        await self.action_run()

    def action_show(self, pane: str) -> None:
        self._panes_layout.bring_up(pane)
        self._panes_layout.apply(self.app.size)
        self.set_focus(self.get_widget_by_id(pane), scroll_visible=False)
        self.redraw()

    def action_zoom(self) -> None:
        self._panes_layout.zoomed = None if self._panes_layout.zoomed else self.footer.pane
        self._panes_layout.apply(self.app.size)

    async def action_run(self, afresh: bool = False) -> None:
        query = self.editor.parsed
        try:
            if isinstance(query, QueryError):
                self.editor.point_at(query)
                raise query
            await self.workspace.start(query, afresh=afresh)
        except LdtuiError as error:
            self._complaint.update(Content(printable(f"✗ {error}")))
            self._complaint.display = True
            self.status.starting = False
            self.action_show("query")
            return
        self._complaint.display = False
        self.action_show("answers" if self.footer.pane in ("query", "path") else self.footer.pane)

    def action_pause_or_resume(self) -> None:
        run = self._run
        if run is None or (phase := run.progress().phase) is Phase.FINISHED:
            return self.say("Nothing is running. Press r to run the query.")
        if phase is Phase.RUNNING:
            run.pause()
        else:
            run.resume()
        if (limit := run.progress().stopped) in LIMITS:
            self.say(f"The limit on {limit} is reached: m doubles it, and s sets it.")
        return self.redraw()

    def action_stop(self) -> None:
        if self._run is not None:
            self._run.stop()
            self.redraw()

    def action_more(self) -> None:
        now = self.workspace.progress()
        if now is None or now.phase is not Phase.PAUSED or now.stopped not in LIMITS:
            return self.say("No limit has paused the run. Press s to change one.")
        name, spent = now.stopped, self.workspace.spent()[now.stopped]
        limit = 2 * getattr(now.settings, LIMITS[name])
        limit = limit if limit > spent else ceil(2 * spent)
        return self._change(f"The limit on {name} is now {limit:,.10g}.", **{LIMITS[name]: limit})

    def action_parallel(self, direction: int) -> None:
        now = self.workspace.settings.parallel
        step = 1 if now + direction <= 10 else 5
        self._change("", parallel=max(1, min(MOST_PARALLEL, now + direction * step)))

    def action_next_algorithm(self) -> None:
        settings = self.workspace.settings
        names = [name for name in ALGORITHM_NAMES if name != "dfs" or not settings.all_paths]
        name = names[(names.index(settings.algorithm) + 1) % len(names)]
        self._change(f"The next run uses {ALGORITHM_NAMES[name]}. Press r to run.", algorithm=name)

    def action_settings(self) -> None:
        def apply(settings: Settings | None) -> None:
            if settings is not None:
                self._change("", **asdict(settings))

        now = self.workspace.progress()
        first = LIMITS.get(now.stopped or "" if now else "", "max_answers")
        self.app.push_screen(SettingsDialog(self.workspace.settings, first), apply)

    def action_retry(self) -> None:
        run = self._run
        if run is None or not (failures := run.progress().failures):
            return self.say("Nothing has failed.")
        if not run.retry_failed():
            return self.say("This run is over. Press r to run it again.")
        later = " when the run resumes" if run.progress().phase is Phase.PAUSED else ""
        return self.say(f"Retrying {counted(failures, 'failure')}{later}.")

    def action_next_naming(self) -> None:
        self.workspace.naming.next_mode()
        self.say(f"Showing {self.workspace.naming.mode}.")

    def action_toggle_label_fetching(self) -> None:
        fetches = self.workspace.fetches_labels = not self.workspace.fetches_labels
        self.say(
            f"Labels are {'fetched for the visible rows' if fetches else 'no longer fetched'}."
        )

    def action_toggle_theme(self) -> None:
        self.app.action_toggle_dark()

    def action_help(self) -> None:
        watch = self.workspace.watch
        self.app.push_screen(help_dialog(self.footer.pane, watch.notices if watch else []))

    def action_open_query(self) -> None:
        async def load(picked: tuple[str, bool] | None) -> None:
            if picked is not None:
                self.editor.put(picked[0])
                self.action_show("query")
                if picked[1]:
                    self.footer.pane = "query"
                    await self.action_run()

        demo = self.workspace.session.own_web
        self.app.push_screen(
            Picker(files.queries_to_pick(demo_only=bool(demo and demo.only))), load
        )

    def action_save_query(self) -> None:
        self.app.push_screen(files.save_prompt(self.editor.text), self._wrote)

    def action_export(self) -> None:
        if self.workspace.watch is None:
            self.say("There are no answers to export yet.")
        else:
            self.app.push_screen(files.export_prompt(self.workspace.watch), self._wrote)

    async def action_external_editor(self) -> None:
        try:
            self.editor.put(await files.edited_externally(self.app, self.editor.text))
            self.action_show("query")
        except LdtuiError as error:
            self.warn(str(error))

    @property
    def _run(self) -> Run | None:
        return self.workspace.watch.run if self.workspace.watch else None

    def _change(self, message: str, **changes: Any) -> None:
        self.workspace.change(**changes)
        self.say(message)

    def _wrote(self, path: str | None) -> None:
        if path is not None:
            self.say(f"Wrote {path}")

    def _note_change(self) -> None:
        self._stale = True

    def _tick(self) -> None:
        if self.footer.message and monotonic() > self._message_until:
            self.footer.message, self._stale = "", True
        new_in_view = self.workspace.naming.unlabelled != self._labels_sought
        if self._stale or new_in_view or self.workspace.busy:
            self.redraw()
