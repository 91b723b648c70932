"""Everything that the panes share: the session, the runs, and the user's choices."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ldtui.guide.advice import explain
from ldtui.guide.labels import fetch_labels
from ldtui.guide.leaving_out import has_target
from ldtui.guide.welcome import Example, example
from ldtui.net.signin.keyring import signed_in
from ldtui.output.summary import ending, totals
from ldtui.query.parsed import Query
from ldtui.rdf.terms import Term
from ldtui.schedule.events import Notice, Phase, PhaseChange, Progress
from ldtui.schedule.settings import ADJUSTABLE
from ldtui.search.results import Result
from ldtui.session import Session
from ldtui.support.garbage import free_ended_runs
from ldtui.support.request_log import Request
from ldtui.tui.model.lookups import Lookups
from ldtui.tui.model.naming import Naming
from ldtui.tui.model.origin import Origin, of_servers, origin_at_start, origin_of_run
from ldtui.tui.model.proving import Proving
from ldtui.tui.model.watch import Watch
from ldtui.user import folders, history
from ldtui.user.runs.keeper import Keeper
from ldtui.user.runs.store import SavedRun

MOST_RUNS = 12
"""Those that stay in memory."""
_FEW_ANSWERS = 4
LIMITS = {
    "answers": "max_answers",
    "triples": "max_triples",
    "time": "max_time",
    "requests": "max_requests",
}


class Workspace:
    def __init__(self, session: Session, keeper: Keeper | None = None) -> None:
        appearance = session.setup.appearance
        self.session = session
        self.keeper = keeper
        self.signed_in = signed_in(session.setup.web.net)
        self.example = Example()
        self.last_saved: SavedRun | None = None
        self.settings = session.setup.settings
        self.watch: Watch | None = None
        """The run in front. The others are paused or over."""
        self.watches: list[Watch] = []
        self.naming = Naming(session)
        self.fetches_labels = appearance.fetch_labels
        self.lookups = Lookups(self._log, self._looked_up, lambda text: self.on_notice(text))
        self.on_notice: Callable[[str], None] = lambda text: None
        self.on_change: Callable[[], None] = lambda: None
        self._closing = self._fetched_anew = False
        self._early_requests: list[Request] = []
        self._origin = origin_at_start(session)

    @property
    def requests(self) -> list[Request]:
        """The log of the run in front, with the lookups made beside it."""
        return self.watch.requests if self.watch else self._early_requests

    @property
    def origin(self) -> Origin:
        if self.watch is None:
            return self._origin
        sent_to = self.watch.run.progress().outlook.sent_to
        return of_servers([sent_to] if sent_to else []) or self.watch.origin

    @property
    def data_age(self) -> str | None:
        """Of what a resumed run brought back, for as long as the run in front may rest on it."""
        watch = self.watch
        if watch is None or watch.source.local or (self._fetched_anew and watch.number > 1):
            return None
        return self.keeper.data_age if self.keeper else None

    def prepare_welcome(self) -> None:
        async def find_example() -> None:
            self.example = await example(self.session, self.lookups.budget())

        self.last_saved = self.keeper.to_offer() if self.keeper else None
        self.lookups.start("example", find_example())

    def farewell(self) -> str | None:
        if self.watch is None:
            return None
        summary, phase = self.watch.run.summary(), self.watch.run.progress().phase
        if phase is Phase.FINISHED:
            return f"{totals(summary)}; {ending(summary)}."
        how = " `ldtui resume` goes on with it." if self.keeper and self.keeper.saves else ""
        return f"{totals(summary)}; unfinished.{how}"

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
        self.signed_in = signed_in(self.session.setup.web.net)
        if afresh:
            source.forget_everything()
            self._fetched_anew = True
        number = self.watches[-1].number + 1 if self.watches else 1
        watch = Watch(number, source, self._hear)
        watch.is_connection = has_target(query)
        watch.origin = origin_of_run(self.session, source, query.starts)
        watch.run = await self.session.start(
            query, replace(self.settings, provisional=True), watch.hear
        )
        if self.keeper is not None:
            self.keeper.follow(watch.run)
        self.watches.append(watch)
        self._put_in_front(watch)
        if len(self.watches) > MOST_RUNS:
            await self.watches.pop(0).run.close()
            free_ended_runs()
        try:
            history.remember(folders.history_file(), query.text)
        except OSError as error:
            self.on_notice(f"The history was not saved: {error}")

    async def turn_to(self, watch: Watch) -> None:
        self._put_in_front(watch)
        await self.session.turn_to(watch.run)

    def _put_in_front(self, watch: Watch) -> None:
        """Pauses the run that is left, and takes up the settings of this one."""
        if self.watch is not None and self.watch is not watch:
            self.watch.run.pause()
        self.lookups.cancel("names")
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
        if self.watch is not None and self.fetches_labels and not self.lookups.is_running("names"):
            coming = self.watch.run.progress().fetching
            wanted = (term for term in self.naming.unlabelled if term not in coming)
            self.lookups.fetch_labels(self.watch.source, wanted)

    def fetch_names(self, terms: list[Term]) -> None:
        """Keeps fetching the labels that a filter or a sort needs, for as long as it is called."""

        async def fetch(watch: Watch) -> None:
            try:
                await fetch_labels(
                    watch.source, wanted, self.lookups.budget(self.settings.parallel)
                )
            except Exception:
                self.fetches_labels = False
                raise
            self.naming.given_up.update(wanted)

        if not (terms and self.watch and self.fetches_labels):
            self.lookups.cancel("names")
        elif not self.lookups.is_running("names"):
            wanted = [term for term in terms if self.naming.label_state(term) == "unread"]
            self.lookups.start("names", fetch(self.watch))

    def prove(self, row: Result) -> Proving:
        """Starts looking for the paths behind a row that came with none."""
        watch = self.watch
        assert watch is not None
        proving = watch.provings.get(row) or Proving(self.lookups.budget())

        async def find() -> None:
            await proving.find(self.session, watch.run, row)
            if proving.proofs and not proving.state:
                watch.provings[row] = proving

        if row not in watch.provings:
            self.lookups.start("proof", find())
        return proving

    async def close(self) -> None:
        self.fetches_labels, self._closing = False, True
        await self.lookups.close()
        for watch in self.watches:
            await watch.run.close()
        await self.session.close()

    def _hear(self, watch: Watch, event: Notice | PhaseChange) -> None:
        explaining = self.lookups.is_running(watch)
        if isinstance(event, Notice):
            if not explaining:
                self.on_notice(event.text)
        elif event.phase is Phase.RUNNING:
            self.lookups.cancel(watch)
            watch.advice = []
        elif event.stopped != "interrupted" and watch is self.watch and not self._closing:
            self.lookups.start(watch, self._explain(watch))
        self.on_change()

    async def _explain(self, watch: Watch) -> None:
        """An empty pane shows the advice itself. One that is full leaves it to a warning."""
        said = len(watch.notices)
        watch.advice = await explain(self.session, watch.run, watch.hear)
        for text in watch.notices[said:] if len(watch.answers) > _FEW_ANSWERS else ():
            self.on_notice(text)

    def _log(self, request: Request) -> None:
        self.requests.append(request)

    def _looked_up(self) -> None:
        self.fetch_visible_labels()
        self.on_change()
