"""The keys that start and steer a run, and go from one run to another."""

import asyncio
from dataclasses import asdict
from math import ceil
from typing import Any

from ldtui.guide.find import is_words
from ldtui.rdf.terms import is_blank
from ldtui.schedule.events import Phase
from ldtui.schedule.run import Run
from ldtui.schedule.settings import ALGORITHM_NAMES, MOST_PARALLEL, Settings
from ldtui.sources.local.data import LocalData
from ldtui.support.errors import LdtuiError
from ldtui.support.text import counted
from ldtui.tui.dialogs.settings import SettingsDialog
from ldtui.tui.keys import key_for
from ldtui.tui.messages import StartFrom
from ldtui.tui.model.completion import restarted
from ldtui.tui.model.watch import Watch
from ldtui.tui.model.workspace import LIMITS
from ldtui.tui.screen.frame import Frame

_LONGEST_KEY_DELAY = 0.6


class RunKeys(Frame):
    def on_mount(self) -> None:
        if self._first_pane == "answers":
            self.status.starting = True
            self.call_after_refresh(self.action_run)
        else:
            self.call_after_refresh(self.workspace.prepare_welcome)

    def on_text_area_changed(self) -> None:
        self.footer.redraw()

    async def on_run_query(self) -> None:
        await self.action_run()

    def on_start_from(self, message: StartFrom) -> None:
        if is_blank(message.term):
            self.say("A blank node has no name outside its document, so it cannot be a start.")
        elif self._run is not None:
            self.editor.put(*restarted(self._run.query, message.term, self.workspace.session))
            self.action_show("query")

    async def action_run(self, afresh: bool = False) -> None:
        if is_words(self.editor.text):
            self.action_show("query")
            self.status.starting = False
            self.call_after_refresh(self.editor.find_by_name)
            return
        text = self.editor.text.rstrip()
        # The keys that follow wait for the run, unless it is slow to read or to plan.
        starting = self.workspace.lookups.start("start", self._start(text, afresh))
        if not (await asyncio.wait([starting], timeout=_LONGEST_KEY_DELAY))[0]:
            self.say("Reading and planning the query…")

    async def _start(self, text: str, afresh: bool) -> None:
        try:
            await self.workspace.start(await self.workspace.session.read(text), afresh=afresh)
            self._show_run()
        except LdtuiError as error:
            self.complain(error)
        finally:
            self.status.starting = False

    async def run_text(self, text: str) -> None:
        self.editor.put(text)
        self.action_show("query")
        await self.action_run()

    async def action_turn_run(self, direction: int) -> None:
        watches, watch = self.workspace.watches, self.workspace.watch
        index = watches.index(watch) + direction if watch else -1
        if 0 <= index < len(watches):
            await self.go_to_run(watches[index])
        else:
            which = "later" if direction > 0 else "earlier"
            self.say(f"There is no {which} run. {key_for('runs')} lists them.")

    async def go_to_run(self, watch: Watch) -> None:
        await self.workspace.turn_to(watch)
        self.editor.put(watch.query.text)
        self._show_run()

    def action_pause_or_resume(self) -> None:
        run = self._run
        if run is None or (phase := run.progress().phase) is Phase.FINISHED:
            return self.say(f"Nothing is running. Press {key_for('run')} to run the query.")
        if phase is Phase.RUNNING:
            run.pause()
        else:
            run.resume()
        if (limit := run.progress().stopped) in LIMITS:
            ways = f"{key_for('more')} doubles it, and {key_for('settings')} sets it"
            self.say(f"The limit on {limit} is reached: {ways}.")
        return self.redraw()

    def action_stop(self) -> None:
        self.workspace.lookups.cancel("start")
        if self._run is not None:
            self._run.stop()
            self.redraw()

    def action_more(self) -> None:
        now = self.workspace.progress()
        if now is None or now.phase is not Phase.PAUSED or now.stopped not in LIMITS:
            return self.say(
                f"No limit has paused the run. Press {key_for('settings')} to change one."
            )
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
        names = ["astar", "bfs"] if settings.all_paths else list(ALGORITHM_NAMES)
        name = names[(names.index(settings.algorithm) + 1) % len(names)]
        news = f"The next run uses {ALGORITHM_NAMES[name]}. Press {key_for('run')} to run."
        self._change(news, algorithm=name)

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
        if isinstance(run.source, LocalData) and failures == len(run.source.failures):
            return self.say("What was skipped in the files can only be mended there.")
        if not run.retry_failed():
            return self.say(f"This run is over. Press {key_for('run')} to run it again.")
        later = " when the run resumes" if run.progress().phase is Phase.PAUSED else ""
        return self.say(f"Retrying {counted(failures, 'failure')}{later}.")

    async def action_widen(self) -> None:
        """A new run, since a link that was missed may turn any row. It reads nothing twice."""
        run = self._run
        if run is None or not run.progress().gaps:
            self.say("There is no gap to widen the search for.")
        elif run.progress().settings.reach == "linked":
            self.say("This run already searches the linked pods.")
        else:
            self.workspace.change(reach="linked")
            await self.run_text(run.query.text)
            undo = f"{key_for('settings')} changes the reach"
            self.say(f"Searching the linked pods too. So will later runs; {undo}.")

    @property
    def _run(self) -> Run | None:
        return self.workspace.watch.run if self.workspace.watch else None

    def _change(self, message: str, **changes: Any) -> None:
        self.workspace.change(**changes)
        self.say(message)

    def _show_run(self) -> None:
        self.complain(None)
        self.suggestions.forget()
        self.action_show("answers" if self.footer.pane in ("query", "path") else self.footer.pane)
