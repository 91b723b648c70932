"""Patterns that have paths as values: GQL's selectors and modes, and the parts of a path."""

from dataclasses import dataclass
from enum import StrEnum
from math import inf
from typing import NamedTuple

from ldtui.query.algebra import Node, PathPattern
from ldtui.query.expression import Variable
from ldtui.rdf.terms import Term

PATH = "urn:ldtui:path:"
VIA, STEP = f"<{PATH}via>", f"<{PATH}step>"


class Mode(StrEnum):
    WALK = "WALK"
    TRAIL = "TRAIL"
    SIMPLE = "SIMPLE"
    ACYCLIC = "ACYCLIC"


class Selector(StrEnum):
    SHORTEST = "SHORTEST"
    GROUPS = "GROUPS"
    CHEAPEST = "CHEAPEST"
    DIVERSE = "DIVERSE"


class Selection(NamedTuple):
    """Which paths to give for each pair of ends. ALL SHORTEST is one group, and ALL every group."""

    selector: Selector = Selector.SHORTEST
    k: float = 1
    mode: Mode = Mode.WALK
    longest: float = inf
    """This and the rest are for gas:service."""
    most_ends: float = inf
    more_starts: tuple[Term, ...] = ()


@dataclass(frozen=True, kw_only=True)
class SelectedPaths(PathPattern):
    """A row for each path. Its `path` is never a bare Link, lest it be taken for a triple."""

    selection: Selection
    variable: str

    @property
    def other_nodes(self) -> tuple[Node, ...]:
        return (Variable(self.variable),)


@dataclass(frozen=True, kw_only=True)
class PathParts(PathPattern):
    """`path:via` or `path:step`. Its subject is a path, and it reads no triples."""

    relation: Term
    columns: tuple[Node, ...]

    @property
    def other_nodes(self) -> tuple[Node, ...]:
        return self.columns
