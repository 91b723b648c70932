"""How one search runs."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from ldtui.support.errors import LdtuiError

Algorithm: TypeAlias = Literal["astar", "bfs", "dfs", "greedy"]
Heuristic: TypeAlias = Literal["pathmax", "distance"]
Scope: TypeAlias = Literal["own", "all"]
Paths: TypeAlias = Literal["one", "all-shortest"]
Plan: TypeAlias = Literal["auto", "walk", "send"]
Reach: TypeAlias = Literal["own", "linked"]

CHOICES: dict[str, tuple[str, ...]] = {
    "algorithm": get_args(Algorithm),
    "heuristic": get_args(Heuristic),
    "scope": get_args(Scope),
    "paths": get_args(Paths),
    "plan": get_args(Plan),
    "reach": get_args(Reach),
}
ALGORITHM_NAMES = {"astar": "A*", "bfs": "BFS", "dfs": "DFS", "greedy": "Greedy"}
ADJUSTABLE = ("parallel", "max_answers", "max_triples", "max_time", "max_requests")
MOST_PARALLEL = 500


@dataclass(frozen=True)
class Settings:
    """A limit of 0 is no limit. The ADJUSTABLE ones may change while the search runs."""

    algorithm: Algorithm = "astar"
    heuristic: Heuristic = "pathmax"
    parallel: int = 8
    max_answers: int = 1_000
    max_triples: int = 100_000
    max_time: float = 600
    max_requests: int = 0
    scope: Scope = "own"
    paths: Paths = "one"
    max_paths: int = 100
    one_ended: bool = False
    past_target: bool = False
    """Goes on when the target is found, for the other ways to it."""
    through_hubs: bool = False
    """Every node passes [MAX_DEGREE n], since no way was found without hubs."""
    provisional: bool = False
    """Offers the best results so far, and looks for a first path before it proves one."""
    plan: Plan = "auto"
    standard: bool = False
    """A query that is written as SPARQL gives SPARQL's own rows, and may use no extension."""
    reach: Reach = "own"
    """Which pods an inverse step searches: its node's own, or all that a document mentions."""

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise _refusal(name, f"one of {', '.join(choices)}", getattr(self, name))
        for name in ("max_answers", "max_triples", "max_requests", "max_paths"):
            value = getattr(self, name)
            if type(value) is not int or value < 0:
                raise _refusal(name, "a whole number, 0 or more", value)
        if type(self.parallel) is not int or not 1 <= self.parallel <= MOST_PARALLEL:
            raise _refusal("parallel", f"a whole number from 1 to {MOST_PARALLEL}", self.parallel)
        check_seconds("max_time", self.max_time)
        for name in ("one_ended", "standard"):
            if type(getattr(self, name)) is not bool:
                raise _refusal(name, "true or false", getattr(self, name))
        if self.all_paths and not self.ordered:
            name = ALGORITHM_NAMES[self.algorithm]
            raise LdtuiError(
                f"all-shortest paths need A* or BFS: {name} does not find shortest paths"
            )

    @property
    def ordered(self) -> bool:
        """Whether paths are shortest and answers come in order of length."""
        return self.algorithm in ("astar", "bfs")

    @property
    def all_paths(self) -> bool:
        return self.paths == "all-shortest"


def check_seconds(name: str, value: float) -> None:
    if type(value) not in (int, float) or not 0 <= value < math.inf:
        raise _refusal(name, "a number of seconds, 0 or more", value)


def _refusal(name: str, expected: str, value: object) -> LdtuiError:
    return LdtuiError(f"{name.replace('_', '-')} must be {expected}, not {value!r}")
