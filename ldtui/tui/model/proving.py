"""Finds the paths behind a group, or behind a row that an endpoint sent."""

from dataclasses import replace

from ldtui.guide.budget import RequestBudget
from ldtui.schedule.events import Event, Notice, Phase
from ldtui.schedule.run import Run
from ldtui.search.results import Result
from ldtui.session import Session
from ldtui.support.errors import LdtuiError
from ldtui.support.request_log import Request
from ldtui.tui.model.pages import Proof


class Proving:
    def __init__(self, budget: RequestBudget) -> None:
        self.proofs: list[Proof] = []
        self.state = "Looking for its paths…"
        self._budget = budget
        self._notices: list[str] = []

    async def find(self, session: Session, of: Run, row: Result) -> None:
        """It has limits like the run's, and takes as many of a group's members as paths."""
        now = of.progress()
        settings = replace(now.settings, max_answers=now.settings.max_paths)
        walked = not now.outlook.sent_to
        try:
            run = await session.prove(of.query, row.values, settings, self._hear, walked=walked)
        except LdtuiError as error:
            self.state = f"Its paths cannot be walked: {error}"
            return
        try:
            await run.halted()
            self.state = self._outcome(run)
        finally:
            await run.close()
            for _ in range(run.progress().requests):
                self._budget.sent(counted=True)

    def _hear(self, event: Event) -> None:
        if isinstance(event, Request):
            self._budget.log(event)
        elif isinstance(event, Notice):
            self._notices.append(event.text)
        elif isinstance(event, Result) and (witnesses := event.witnesses()):
            self.proofs.append(witnesses)

    def _outcome(self, run: Run) -> str:
        now, failures = run.progress(), run.summary().failures
        if now.phase is Phase.PAUSED and now.stopped == "answers":
            return f"Only its first {now.answers:,} members were looked for."
        if now.phase is Phase.PAUSED or now.stopped == "memory":
            return f"The search for its paths stopped at the limit on {now.stopped}."
        if failures and now.stopped == "exhausted":
            return f"Paths may be missing: {failures[0].reason}: {failures[0].url}"
        if self.proofs:
            return ""
        if now.answers:
            return "It follows from the query itself, with no link to walk."
        return " ".join(["Walking the patterns did not lead to this row.", *self._notices])
