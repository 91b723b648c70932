"""A plan's lines: what `explain` and the app show, and what the advice follows."""

from enum import IntEnum
from typing import Literal, NamedTuple, TypeAlias

from ldtui.query.algebra import Node, PathPattern, Values
from ldtui.query.needs import NOTHING, Needs

Kind: TypeAlias = Literal[
    "path",
    "values",
    "service",
    "documents",
    "graph",
    "filter",
    "bind",
    "labels",
    "optional",
    "minus",
    "union",
    "branch",
    "subquery",
    "group",
    "order",
    "distinct",
    "slice",
]


class Role(IntEnum):
    """What it means for the query if a pattern has no match."""

    REQUIRED = 0
    ONE_OF_SEVERAL = 1
    OPTIONAL = 2
    ELSEWHERE = 3
    """It is there to test rows, or is matched in some other data."""


class PlanLine(NamedTuple):
    kind: Kind
    text: str
    """A pattern as it was written, or a line such as `OPTIONAL` or `ORDER BY ?n`."""
    depth: int
    """The deeper lines that follow a line are its parts."""
    start: Node | None = None
    """Where a path, DOCUMENTS or SERVICE starts. None for a scan, and for the other kinds."""
    backwards: bool = False
    """Whether a path is walked from its object."""
    tests: bool = False
    """Whether its far end is known too, so that it only keeps or drops rows."""
    needs: Needs = NOTHING
    """What it first asks about its start."""
    pattern: PathPattern | Values | None = None
    role: Role = Role.REQUIRED
    why: str = ""
    """What was known when it was given its place."""
