"""One run, as the screen follows it."""

from collections.abc import Callable

from ldtui.output.plot import Curve
from ldtui.search import ALGORITHM_NAMES, Event, Found, Notice, PhaseChange, Run, Settings
from ldtui.sources.local.data import LocalData
from ldtui.sources.web import Web
from ldtui.support.request_log import Failure, Request
from ldtui.tui.model.hosts import HostBoard


class Watch:
    run: Run

    def __init__(
        self, number: int, source: Web | LocalData, on_news: Callable[[Notice | PhaseChange], None]
    ) -> None:
        self.number = number
        self.source = source
        self.hosts = HostBoard(source)
        self.answers: list[Found] = []
        self.requests: list[Request] = []
        self.notices: list[str] = []
        self._urls_logged: set[str] = set()
        self._costs: list[float] = []
        self._times: list[float] = []
        self._on_news = on_news

    @property
    def has_target(self) -> bool:
        return self.run.query.target is not None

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

    def curve(self, axis: str) -> Curve:
        now = self.run.progress()
        settings, cost = now.settings, now.requests + now.reused
        label = f"{ALGORITHM_NAMES[settings.algorithm]}×{settings.parallel}"
        for name in ("heuristic", "scope", "paths"):
            if (value := getattr(settings, name)) != getattr(Settings, name):
                label += f" {value}"
        if axis == "requests":
            return Curve(label, self._costs, cost)
        return Curve(label + " (reused)" * (now.reused > cost / 10), self._times, now.seconds)
