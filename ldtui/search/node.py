"""A search node: a term in an automaton state, with the way it was reached."""

from __future__ import annotations

from itertools import count
from typing import NamedTuple

from ldtui.query.automaton import State
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term

OPEN, TAKEN, DONE = range(3)

_serials = count()


class Step(NamedTuple):
    predicate: Term
    inverse: bool
    node: Term
    document: Document


class Arrival(NamedTuple):
    """`step` is None where the node follows from its parent by passing a test."""

    parent: Node
    step: Step | None


class Node:
    """Its path never changes: a cheaper way to the same term and state makes a new node."""

    __slots__ = (
        "g",
        "links_in",
        "other_arrivals",
        "parent",
        "serial",
        "state",
        "status",
        "step",
        "term",
    )

    def __init__(
        self, term: Term, state: State, g: int, parent: Node | None, step: Step | None
    ) -> None:
        self.term = term
        self.state = state
        self.g = g
        self.parent = parent
        self.step = step
        self.serial = next(_serials)
        self.status = OPEN
        self.links_in = 1
        self.other_arrivals: list[Arrival] | None = None

    @property
    def bound(self) -> float:
        """No answer that expanding this node leads to is shorter than this."""
        return self.g + self.state.pathmax
