"""The keys that open, save and export."""

from ldtui.support.errors import LdtuiError
from ldtui.tui import files
from ldtui.tui.dialogs.picker import Picker
from ldtui.tui.screen.running import RunKeys


class FilingKeys(RunKeys):
    def action_open_query(self) -> None:
        async def load(picked: tuple[str, bool] | None) -> None:
            if picked is not None and picked[1]:
                await self.run_text(picked[0])
            elif picked is not None:
                self.editor.put(picked[0])
                self.action_show("query")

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

    def _wrote(self, path: str | None) -> None:
        if path is not None:
            self.say(f"Wrote {path}")
