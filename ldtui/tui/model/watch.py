"""One run, as the screen follows it."""

from __future__ import annotations

from collections.abc import Callable

from ldtui.guide.advice import Advice, Cure
from ldtui.output.plot import Curve
from ldtui.query.parsed import Query
from ldtui.schedule.dead_links import DeadLinks
from ldtui.schedule.events import Event, Notice, Phase, PhaseChange, Provisional
from ldtui.schedule.gaps import WIDER_REACH
from ldtui.schedule.run import Run
from ldtui.schedule.settings import ALGORITHM_NAMES, Settings
from ldtui.search.results import Result
from ldtui.sources.local.data import LocalData
from ldtui.sources.web import Web
from ldtui.support.request_log import Failure, Request
from ldtui.tui.model.hosts import HostBoard
from ldtui.tui.model.origin import Origin
from ldtui.tui.model.proving import Proving


class Watch:
    run: Run

    def __init__(
        self,
        number: int,
        source: Web | LocalData,
        on_news: Callable[[Watch, Notice | PhaseChange], None],
    ) -> None:
        self.number = number
        self.source = source
        self.hosts = HostBoard(source)
        self.answers: list[Result] = []
        self.provisional: Provisional | None = None
        """What is shown until the first answer comes."""
        self.requests: list[Request] = []
        self.notices: list[str] = []
        self.advice: list[Advice] = []
        self.provings: dict[Result, Proving] = {}
        """Those that have ended with a proof."""
        self.is_connection = False
        self.origin = Origin("")
        self.dead_links_aside = DeadLinks()
        """Those that lookups met, and the run did not."""
        self._urls_logged: set[str] = set()
        self._costs: list[float] = []
        self._times: list[float] = []
        self._on_news = on_news

    @property
    def query(self) -> Query:
        return self.run.query

    @property
    def columns(self) -> tuple[str, ...] | None:
        """None for a single path, whose answers are nodes and not rows."""
        return None if self.query.path else self.query.columns

    @property
    def shown(self) -> list[Result]:
        if self.provisional is None:
            return self.answers
        return [each for each in self.provisional.results if isinstance(each, Result)]

    @property
    def has_target(self) -> bool:
        return bool(self.query.path and self.query.path.target)

    @property
    def is_whole(self) -> bool:
        now = self.run.progress()
        return now.stopped in ("exhausted", "target") and not (now.failures or now.gaps)

    @property
    def has_gap_in_a_pod(self) -> bool:
        """Whether it has halted with a gap that a wider reach might close."""
        notices = self.run.summary().notices if self.run.progress().gaps else ()
        return any(WIDER_REACH in text for text in notices)

    @property
    def is_at_its_limit(self) -> bool:
        """Whether it has ended at the query's own LIMIT."""
        now = self.run.progress()
        return now.phase is Phase.FINISHED and now.stopped == "answers"

    @property
    def cure(self) -> Cure | None:
        return next((each.cure for each in self.advice if each.cure), None)

    def hear(self, event: Event) -> None:
        if isinstance(event, Request):
            self.requests.append(event)
            self._urls_logged.add(event.url)
        elif isinstance(event, Failure):
            # Some failures take no request: they are remembered, or there is nowhere to ask.
            if event.url not in self._urls_logged:
                self.requests.append(
                    Request(event.url, "not sent", seconds=0, failure=event.reason)
                )
        elif isinstance(event, Provisional):
            self.provisional = event if event.results and not self.answers else None
        elif isinstance(event, Result):
            self.answers.append(event)
            self.provisional = None
            self._costs.append(event.cost)
            self._times.append(event.seconds)
        elif isinstance(event, Notice | PhaseChange):
            if isinstance(event, Notice):
                self.notices.append(event.text)
            elif event.stopped == "exhausted":  # The rows to come may have undone them all.
                self.provisional = None
            self._on_news(self, event)

    def curve(self, axis: str) -> Curve:
        now = self.run.progress()
        settings, cost = now.settings, now.requests + now.reused
        label = f"{ALGORITHM_NAMES[settings.algorithm]}×{settings.parallel}"
        for name in ("heuristic", "scope", "paths", "plan"):
            if (value := getattr(settings, name)) != getattr(Settings, name):
                label += f" {value}"
        if axis == "requests":
            return Curve(label, self._costs, cost)
        return Curve(label + " (reused)" * (now.reused > cost / 10), self._times, now.seconds)
