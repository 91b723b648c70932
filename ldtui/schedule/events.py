"""What comes out of a run: events as they happen, and records of how far it is."""

from dataclasses import dataclass
from enum import StrEnum
from math import inf
from typing import Any, Literal, NamedTuple, TypeAlias

from ldtui.rdf.terms import Term
from ldtui.schedule.dead_links import DeadLink
from ldtui.schedule.settings import Settings
from ldtui.support.request_log import Failure, Request

Stopped: TypeAlias = Literal[
    "exhausted", "answers", "triples", "requests", "time", "target", "interrupted", "memory"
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


@dataclass(slots=True, eq=False, kw_only=True)
class Answer:
    """What a run knows of a result: its own totals at the moment of reporting it."""

    rank: int = 0
    requests: int = 0
    cost: int = 0
    """The requests that it would have taken with nothing in memory or in the cache."""
    seconds: float = 0

    def stamp(self, rank: int, seconds: float, requests: int, reused: int) -> None:
        """Only the first time counts, since a saved run's answers come with their totals."""
        if not self.rank:
            self.rank, self.seconds = rank, seconds
            self.requests, self.cost = requests, requests + reused

    @property
    def length(self) -> int:
        """That of its path, where answers come in order of length."""
        return 0


class Provisional(NamedTuple):
    """The best results so far, which may yet change. They replace any that were offered before."""

    results: tuple[Answer, ...]
    at_least: float = 0
    """For a path to a target, the length that none is shorter than."""
    remark: str = ""
    """For rows, what they lack besides the rows to come."""


Event: TypeAlias = Answer | Provisional | Request | Failure | Notice | PhaseChange


class Gap(NamedTuple):
    """An inverse step that may have missed links. Its terms are written as in N-Triples."""

    step: str
    node: str
    """The first of the `nodes` that it was taken from."""
    nodes: int
    reason: str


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
    gaps: tuple[Gap, ...] = ()
    dead_links: tuple[DeadLink, ...] = ()


class Stage(NamedTuple):
    """The nodes in one state of a path; or the rows that wait at, and have left, an operator."""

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
    """The plan's lines, one for each stage."""
    sent_to: str | None = None
    """The endpoint that was given the whole query."""
    reordered: int = 0
    """How often the plan has given way to a better one. The stages count from the last time."""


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
    gaps: int = 0
    """Counted only at a halt, since what is read next may close them."""
