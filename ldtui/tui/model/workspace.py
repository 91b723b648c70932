"""Everything that the panes share: the session, the runs, and the user's choices."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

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

MOST_RUNS = 12
"""Those that stay in memory."""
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
        """The run in front. The others are paused or over."""
        self.watches: list[Watch] = []
        self.naming = Naming(user_languages(appearance.languages))
        self.fetches_labels = appearance.fetch_labels
        self.lookups = Lookups(self._log, self._looked_up)
        self.on_notice: Callable[[str], None] = lambda text: None
        self.on_change: Callable[[], None] = lambda: None
        self._early_requests: list[Request] = []

    @property
    def requests(self) -> list[Request]:
        """The log of the run in front, with the lookups made beside it."""
        return self.watch.requests if self.watch else self._early_requests

    def progress(self) -> Progress | None:
        return self.watch.run.progress() if self.watch else None

    @property
    def busy(self) -> bool:
        """Whether the screen can change with no key pressed."""
        if (watch := self.watch) is None:
            return self.lookups.busy
        now = watch.run.progress()
        active = self.lookups.busy or now.phase is Phase.RUNNING or now.in_flight > 0
        watch.hosts.refresh((now.phase, active))
        return active or watch.hosts.waited_for() is not None

    async def start(self, query: Query, *, afresh: bool) -> None:
        """Raises LdtuiError."""
        source = await self.session.source_for(query.starts)
        if afresh:
            source.forget_everything()
        watch = Watch(self.watches[-1].number + 1 if self.watches else 1, source, self._hear)
        watch.run = await self.session.start(query, self.settings, watch.hear)
        self.watches.append(watch)
        self.turn_to(watch)
        if len(self.watches) > MOST_RUNS:
            await self.watches.pop(0).run.close()
            free_ended_runs()
        try:
            history.remember(folders.history_file(), query.text)
        except OSError as error:
            self.on_notice(f"The history was not saved: {error}")

    def turn_to(self, watch: Watch) -> None:
        """Pauses the run that is left, and takes up the settings of this one."""
        if self.watch is not None and self.watch is not watch:
            self.watch.run.pause()
            watch.source.begin(watch.run.query)
        self.watch, self.settings = watch, watch.run.progress().settings
        self.naming.use(watch.source, watch.run.query.names)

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

    def rivals(self) -> list[Watch]:
        """The other runs of the same query, and last the one in front."""
        if (front := self.watch) is None:
            return []
        question = front.run.query.question
        others = (each for each in self.watches if each is not front)
        return [*(each for each in others if each.run.query.question == question), front]

    def fetch_visible_labels(self) -> None:
        if self.watch is not None and self.fetches_labels:
            coming = self.watch.run.progress().fetching
            wanted = (term for term in self.naming.unlabelled if term not in coming)
            self.lookups.fetch_labels(self.watch.source, wanted)

    async def close(self) -> None:
        self.fetches_labels = False
        await self.lookups.close()
        for watch in self.watches:
            await watch.run.close()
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
