"""The keys that write a query for the user: from a name, a cure, or two things to connect."""

from collections.abc import Iterable

from ldtui.guide.find import Match, written
from ldtui.guide.leaving_out import without_node, without_predicate
from ldtui.rdf.terms import Term, is_iri
from ldtui.support.errors import LdtuiError
from ldtui.tui.dialogs.connecting import ConnectDialog
from ldtui.tui.dialogs.finding import FindDialog
from ldtui.tui.keys import key_for
from ldtui.tui.messages import LeaveOut
from ldtui.tui.screen.running import RunKeys


class GuideKeys(RunKeys):
    def action_find(self) -> None:
        def insert(match: Match | None) -> None:
            if match is not None:
                self.action_show("query")
                self.editor.insert_term(written(match.term, self.workspace.session))

        self.app.push_screen(FindDialog(self.workspace, "Find a thing by name", []), insert)

    async def action_cure(self) -> None:
        if (watch := self.workspace.watch) and watch.cure:
            await self.run_text(watch.cure.query)
        else:
            self.say("No cure is on offer for this run.")

    def action_connect(self) -> None:
        watch, workspace = self.workspace.watch, self.workspace
        selected = (self.path if self.footer.pane == "path" else self.answers).selected_term()
        at_hand = self._as_matches([*(watch.query.starts[:3] if watch else ()), selected])

        def ask_for_the_other(start: Match | None) -> None:
            if start is None:
                return
            others = [each for each in at_hand if each.term != start.term]
            dialog = ConnectDialog(workspace, start, others)

            async def run(target: Match | None) -> None:
                if target is not None:
                    await self.run_text(dialog.text)

            self.app.push_screen(dialog, run)

        self.app.push_screen(FindDialog(workspace, "Connect from…", at_hand), ask_for_the_other)

    async def on_leave_out(self, message: LeaveOut) -> None:
        watch = self.workspace.watch
        assert watch is not None
        rewrite = without_predicate if message.is_predicate else without_node
        try:
            text = rewrite(self.workspace.session, watch.query.text, message.term)
        except LdtuiError as error:
            return self.say(f"Not left out: {error}.")
        name = self.workspace.naming.name(message.term)
        await self.run_text(text)
        self.action_show("path")
        back = f"{key_for('run_before')} goes back to the run before"
        return self.say(f"Searching without {name}. {back}.")

    def _as_matches(self, terms: Iterable[Term | None]) -> list[Match]:
        things = dict.fromkeys(term for term in terms if term and is_iri(term))
        return [Match(term, self.workspace.naming.label(term) or "", "", "") for term in things]
