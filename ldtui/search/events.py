"""What a search tells whoever is listening."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import islice
from typing import Literal, NamedTuple, TypeAlias

from ldtui.rdf.terms import Term
from ldtui.search.node import Node
from ldtui.search.paths import Route, route_to, routes_to
from ldtui.support.request_log import Failure, Request

Stopped: TypeAlias = Literal[
    "exhausted", "answers", "triples", "requests", "time", "target", "interrupted"
]


class Phase(StrEnum):
    RUNNING = "running"
    PAUSED = "paused"
    FINISHED = "finished"


class PhaseChange(NamedTuple):
    phase: Phase
    stopped: Stopped | None


class Notice(NamedTuple):
    text: str


@dataclass(slots=True, eq=False)
class Found:
    """An answer, with the run's totals when it was reported."""

    term: Term
    ends: list[Node]
    rank: int
    requests: int
    cost: int
    """The requests that it would have taken with nothing in memory or in the cache."""
    seconds: float

    @property
    def length(self) -> int:
        return self.ends[0].g

    def route(self) -> Route:
        return route_to(self.ends[0])

    def routes(self, most: int) -> Iterator[Route]:
        """Up to `most` shortest paths (0 for all), if the search kept them."""
        return islice(routes_to(self.ends), most or None)


Event: TypeAlias = Found | Request | Failure | Notice | PhaseChange


@dataclass(frozen=True)
class Summary:
    """A run's totals. `stopped` is None while it runs."""

    answers: int
    requests: int
    triples: int
    seconds: float
    stopped: Stopped | None
    failures: tuple[Failure, ...]
    complete: bool
    notices: tuple[str, ...] = ()
