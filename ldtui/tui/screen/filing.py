"""The keys that open queries and runs, save and export."""

from ldtui.support.errors import LdtuiError
from ldtui.support.text import counted
from ldtui.tui import files
from ldtui.tui.dialogs.export import ExportDialog
from ldtui.tui.dialogs.picker import Picker
from ldtui.tui.messages import Explore, Resume
from ldtui.tui.model.exporting import Selection
from ldtui.tui.model.gist import gist
from ldtui.tui.model.watch import Watch
from ldtui.tui.screen.running import RunKeys
from ldtui.user.named_queries import Entry
from ldtui.user.runs.store import SavedRun


class FilingKeys(RunKeys):
    def action_open_query(self) -> None:
        async def load(picked: tuple[Entry, bool] | None) -> None:
            if picked is not None and picked[1]:
                await self.run_text(picked[0].text.strip())
            elif picked is not None:
                self.editor.put(picked[0].text.strip())
                self.action_show("query")

        demo = self.workspace.session.own_web
        entries = files.queries_to_pick(demo_only=bool(demo and demo.only))
        self.app.push_screen(
            Picker("Queries and history", "enter run  tab edit first", entries), load
        )

    async def on_explore(self, message: Explore) -> None:
        self.answers.as_tree = message.as_tree
        await self.run_text(message.text)

    def action_open_run(self) -> None:
        keeper = self.workspace.keeper
        runs: dict[Entry, Watch | SavedRun] = {}
        for watch in reversed(self.workspace.watches):
            now = watch.run.progress()
            runs[_entry(f"run {watch.number}", now.answers, now.phase, watch.query.text)] = watch
        for saved in keeper.saved() if keeper else ():
            is_same = keeper and keeper.has_same_sources(saved)
            state = saved.state if is_same else f"{saved.state}, on other sources"
            name = f"saved {saved.name}, {saved.age}"
            runs[_entry(name, saved.answers, state, saved.query)] = saved

        async def go(picked: tuple[Entry, bool] | None) -> None:
            if isinstance(run := picked and runs[picked[0]], Watch):
                await self.go_to_run(run)
            elif run:
                self.post_message(Resume(run))

        if runs:
            self.app.push_screen(Picker("Runs, the latest first", "enter go to it", list(runs)), go)
        else:
            self.say("There are no runs yet.")

    def action_save_query(self) -> None:
        self.app.push_screen(files.save_prompt(self.editor.text), self._wrote)

    def action_export(self) -> None:
        if self.workspace.watch is None:
            self.say("There are no answers to export yet.")
        else:
            selection = Selection(self.answers.filter_text, self.answers.order)
            dialog = ExportDialog(self.workspace, selection, self.path.many)
            self.app.push_screen(dialog, self._wrote)

    async def action_external_editor(self) -> None:
        try:
            self.editor.put(await files.edited_externally(self.app, self.editor.text))
            self.action_show("query")
        except LdtuiError as error:
            self.warn(str(error))

    def _wrote(self, news: str | None) -> None:
        if news is not None:
            self.say(news)


def _entry(name: str, answers: int, state: str, text: str) -> Entry:
    return Entry(name, f"# {counted(answers, 'answer')}, {state}: {gist(text)}\n{text}")
