"""A walk's plan, as data to show."""

from typing import Literal, NamedTuple, TypeAlias

from ldtui.query.algebra import Node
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


class PlanStep(NamedTuple):
    kind: Kind
    text: str
    """A pattern as it was written, or a line such as `OPTIONAL` or `ORDER BY ?n`."""
    depth: int
    """The deeper steps that follow a step are its parts."""
    start: Node | None = None
    """Where a path, DOCUMENTS or SERVICE starts. None for a scan, and for the other kinds."""
    backwards: bool = False
    """Whether a path is walked from its object."""
    tests: bool = False
    """Whether its far end is known too, so that it only keeps or drops rows."""
    needs: Needs = NOTHING
    """What it first asks about its start."""


Plan: TypeAlias = tuple[PlanStep, ...]
"""In the order that a row passes through them, which is that of `Outlook.stages` too."""
