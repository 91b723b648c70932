"""One run, as the screen follows it."""

from collections.abc import Callable
from math import inf

from ldtui.output.plot import Curve
from ldtui.search import ALGORITHM_NAMES, TAKEN, Engine, Event, Found, Notice, PhaseChange
from ldtui.sources.local.data import LocalData
from ldtui.sources.web import Web
from ldtui.support.request_log import Failure, Request


class Run:
    engine: Engine

    def __init__(
        self, source: Web | LocalData, on_news: Callable[[Notice | PhaseChange], None]
    ) -> None:
        self.source = source
        self.answers: list[Found] = []
        self.requests: list[Request] = []
        self.notices: list[str] = []
        self._urls_logged: set[str] = set()
        self._costs: list[float] = []
        self._times: list[float] = []
        self._on_news = on_news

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
        elif isinstance(event, Found):
            self.answers.append(event)
            self._costs.append(event.cost)
            self._times.append(event.seconds)
        else:
            if isinstance(event, Notice):
                self.notices.append(event.text)
            self._on_news(event)

    def curves(self) -> dict[str, Curve]:
        engine = self.engine
        label = f"{ALGORITHM_NAMES[engine.settings.algorithm]}×{engine.settings.parallel}"
        reused = " (reused)" if engine.expander.reused > engine.cost / 10 else ""
        return {
            "requests": Curve(label, self._costs, engine.cost),
            "seconds": Curve(label + reused, self._times, engine.clock.seconds),
        }

    def complete_to(self) -> float:
        """Every answer of this length or less has been reported."""
        engine = self.engine
        return min(engine.plan.bound(), engine.ledger.shortest_held) - 1

    def awaited(self) -> Request | None:
        """The request that the held answers are waiting for, if it is on its way."""
        ledger = self.engine.ledger
        blocking = [
            (node.bound, job.started, job.request)
            for job in self.engine.window.jobs
            for node in job.nodes
            if job.request and node.status == TAKEN
        ]
        bound, _, request = min(blocking, key=lambda each: each[:2], default=(inf, 0, None))
        return request if bound < ledger.shortest_held + ledger.margin else None
