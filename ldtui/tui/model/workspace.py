"""Everything that the panes share: the session, the current run, and the user's choices."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ldtui.output.plot import MARKS, Curve
from ldtui.query.parser import Query
from ldtui.search import ADJUSTABLE, Notice, Phase, PhaseChange, Progress
from ldtui.session import Session
from ldtui.support.garbage import free_ended_runs
from ldtui.support.request_log import Request
from ldtui.tui.model.labels import user_languages
from ldtui.tui.model.lookups import Lookups
from ldtui.tui.model.naming import Naming
from ldtui.tui.model.watch import Watch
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
        self.watch: Watch | None = None
        self.requests: list[Request] = []
        """The current run's log, with the lookups made beside it."""
        self.naming = Naming(user_languages(appearance.languages))
        self.fetches_labels = appearance.fetch_labels
        self.lookups = Lookups(self._log, self._looked_up)
        self.on_notice: Callable[[str], None] = lambda text: None
        self.on_change: Callable[[], None] = lambda: None
        self._earlier: dict[object, list[dict[str, Curve]]] = {}

    def progress(self) -> Progress | None:
        return self.watch.run.progress() if self.watch else None

    @property
    def busy(self) -> bool:
        """Whether the screen can change with no key pressed."""
        watch = self.watch
        return self.lookups.busy or (
            watch is not None
            and (
                watch.run.progress().phase is Phase.RUNNING
                or watch.run.progress().in_flight > 0
                or any(host.waiting() for host in watch.source.hosts)
            )
        )

    async def start(self, query: Query, *, afresh: bool) -> None:
        """Raises LdtuiError."""
        source = await self.session.source_for(query.starts)
        if (old := self.watch) is not None:
            await old.run.close()
            free_ended_runs()
            kept = self._earlier.setdefault(old.run.query.question, [])
            kept[:] = [*kept, old.curves()][1 - len(MARKS) :]
        if afresh:
            source.forget_everything()
        watch = Watch(source, self._hear)
        watch.run = await self.session.start(query, self.settings, watch.hear)
        self.watch, self.requests = watch, watch.requests
        self.naming.use(source, query.names)
        try:
            history.remember(folders.history_file(), query.text)
        except OSError as error:
            self.on_notice(f"The history was not saved: {error}")

    def change(self, **changes: Any) -> None:
        """Limits and parallelism apply at once, and the rest to the next run. Raises LdtuiError."""
        self.settings = replace(self.settings, **changes)
        if self.watch is not None:
            self.watch.run.update(**{name: getattr(self.settings, name) for name in ADJUSTABLE})

    def spent(self) -> dict[str, float]:
        """How far the run has come towards each of the LIMITS."""
        if self.watch is None:
            return dict.fromkeys(LIMITS, 0)
        now = self.watch.run.progress()
        return dict(zip(LIMITS, (now.answers, now.triples, now.seconds, now.requests), strict=True))

    def curves(self, axis: str) -> list[Curve]:
        """Those of the earlier runs of the same query, and last the current run's."""
        if self.watch is None:
            return []
        earlier = self._earlier.get(self.watch.run.query.question, [])
        return [curves[axis] for curves in (*earlier, self.watch.curves())]

    def fetch_visible_labels(self) -> None:
        if self.watch is not None and self.fetches_labels:
            coming = self.watch.run.progress().fetching
            wanted = (term for term in self.naming.unlabelled if term not in coming)
            self.lookups.fetch_labels(self.watch.source, wanted)

    async def close(self) -> None:
        self.fetches_labels = False
        await self.lookups.close()
        if self.watch is not None:
            await self.watch.run.close()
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
