"""What comes out of a run: events as they happen, and records of how far it is."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import islice
from math import inf
from typing import Any, Literal, NamedTuple, TypeAlias

from ldtui.rdf.terms import Term
from ldtui.schedule.settings import Settings
from ldtui.search.astar import Node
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


class Witness(NamedTuple):
    """How one pattern was matched. The route begins at the end that the walk began at."""

    pattern: str
    route: Route
    step: int
    """The pattern's place in the plan."""


@dataclass(slots=True, eq=False)
class FoundRow:
    """A row of a query with several patterns, with the run's totals when it was reported."""

    values: dict[str, Term]
    """By the variable's name, without its `?`. One that is unbound is absent."""
    witnesses: Callable[[], tuple[Witness, ...]]
    """One for each pattern that was walked. A group, or a row that was sent, has none."""
    rank: int
    requests: int
    cost: int
    seconds: float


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
    plan: str = "walk"
    """Or "send", if the results are those of one endpoint that was given the whole query."""


class Stage(NamedTuple):
    """The nodes in one state of a path; or the rows that wait at, and have left, a plan's step."""

    open: int
    done: int


class Outlook(NamedTuple):
    """What the work can say of the answers to come."""

    stages: tuple[Stage, ...] = ()
    held: int = 0
    """The answers that are found and not yet certain, or the rows gathered to sort or group."""
    held_for: float = inf
    """They wait for the nodes with a lower f than this."""
    complete_to: float = -1
    """Every answer of this length or less has been reported."""
    shortened: int = 0
    """How often a reported answer was given a shorter path."""
    start_unreadable: bool = False
    caveat: str | None = None
    """What the user should know if the run stops here."""
    plan: tuple[Any, ...] = ()
    """A walk's steps, one for each stage."""
    sent_to: str | None = None
    """The endpoint that was given the whole query."""


class Progress(NamedTuple):
    """A run at one moment."""

    phase: Phase
    stopped: Stopped | None
    settings: Settings
    answers: int
    requests: int
    reused: int
    """The requests that memory and the cache have spared."""
    triples: int
    seconds: float
    failures: int
    in_flight: int
    fetching: frozenset[Term]
    awaited: Request | None
    """The request that the held answers are waiting for, if it is on its way."""
    outlook: Outlook
