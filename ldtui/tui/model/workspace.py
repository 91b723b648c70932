"""Everything that the panes share: the session, the current run, and the user's choices."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ldtui.output.plot import MARKS, Curve
from ldtui.query.parser import Query
from ldtui.search import ADJUSTABLE, Notice, Phase, PhaseChange
from ldtui.session import Session
from ldtui.support.garbage import free_ended_runs
from ldtui.support.request_log import Request
from ldtui.tui.model.labels import user_languages
from ldtui.tui.model.lookups import Lookups
from ldtui.tui.model.naming import Naming
from ldtui.tui.model.run import Run
from ldtui.user import folders, history

LIMITS = {
    "answers": "max_answers",
    "triples": "max_triples",
    "time": "max_time",
    "requests": "max_requests",
}


class Workspace:
    def __init__(self, session: Session) -> None:
        appearance = session.setup.appearance
        self.session = session
        self.settings = session.setup.settings
        self.run: Run | None = None
        self.requests: list[Request] = []
        """The current run's log, with the lookups made beside it."""
        self.naming = Naming(user_languages(appearance.languages))
        self.fetches_labels = appearance.fetch_labels
        self.lookups = Lookups(self._log, self._looked_up)
        self.on_notice: Callable[[str], None] = lambda text: None
        self.on_change: Callable[[], None] = lambda: None
        self._earlier: dict[object, list[dict[str, Curve]]] = {}

    @property
    def busy(self) -> bool:
        """Whether the screen can change with no key pressed."""
        run = self.run
        return self.lookups.busy or (
            run is not None
            and (
                run.engine.phase is Phase.RUNNING
                or run.engine.window.in_flight > 0
                or any(host.waiting() for host in run.source.hosts)
            )
        )

    async def start(self, query: Query, *, afresh: bool) -> None:
        """Raises LdtuiError."""
        source = await self.session.source_for(query.starts)
        if (old := self.run) is not None:
            await old.engine.close()
            free_ended_runs()
            kept = self._earlier.setdefault(old.engine.query.question, [])
            kept[:] = [*kept, old.curves()][1 - len(MARKS) :]
        if afresh:
            source.forget_everything()
        run = Run(source, self._hear)
        run.engine = await self.session.start(query, self.settings, run.hear)
        self.run, self.requests = run, run.requests
        self.naming.use(source, query.names)
        try:
            history.remember(folders.history_file(), query.text)
        except OSError as error:
            self.on_notice(f"The history was not saved: {error}")

    def change(self, **changes: Any) -> None:
        """Limits and parallelism apply at once, and the rest to the next run. Raises LdtuiError."""
        self.settings = replace(self.settings, **changes)
        if self.run is not None:
            self.run.engine.update(**{name: getattr(self.settings, name) for name in ADJUSTABLE})

    def spent(self) -> dict[str, float]:
        """How far the run has come towards each of the LIMITS."""
        if self.run is None:
            return dict.fromkeys(LIMITS, 0)
        engine = self.run.engine
        return {
            "answers": len(self.run.answers),
            "triples": engine.expander.triples,
            "time": engine.clock.seconds,
            "requests": engine.window.requests,
        }

    def curves(self, axis: str) -> list[Curve]:
        """Those of the earlier runs of the same query, and last the current run's."""
        if self.run is None:
            return []
        earlier = self._earlier.get(self.run.engine.query.question, [])
        return [curves[axis] for curves in (*earlier, self.run.curves())]

    def fetch_visible_labels(self) -> None:
        if self.run is not None and self.fetches_labels:
            coming = {term for job in self.run.engine.window.jobs for term in job.wants}
            wanted = (term for term in self.naming.unlabelled if term not in coming)
            self.lookups.fetch_labels(self.run.source, wanted)

    async def close(self) -> None:
        self.fetches_labels = False
        await self.lookups.close()
        if self.run is not None:
            await self.run.engine.close()
        await self.session.close()

    def _hear(self, event: Notice | PhaseChange) -> None:
        if isinstance(event, Notice):
            self.on_notice(event.text)
        self.on_change()

    def _log(self, request: Request) -> None:
        self.requests.append(request)

    def _looked_up(self) -> None:
        self.fetch_visible_labels()
        self.on_change()
