"""What a search asks of whoever evaluates a path's [ASK], [ACT] and FILTER."""

from collections.abc import Generator
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from ldtui.query.algebra import LinkTest, NodeTest
from ldtui.query.needs import Needs
from ldtui.rdf.terms import Term, Triple
from ldtui.schedule.source import Description

Described: TypeAlias = tuple[Term, Description]


class Acted(NamedTuple):
    node: Term
    rows: tuple[dict[str, Term], ...]


class NodeTests:
    """The generators give `None` for each break in long work, and then return their result."""

    def holds(self, test: NodeTest, term: Term) -> bool:
        """For a test that reads no triples."""
        raise NotImplementedError

    def run(self, test: NodeTest, term: Term, about: Description) -> Generator[None, None, bool]:
        raise NotImplementedError

    def unread(
        self, test: LinkTest, link: Triple, described: list[Described], at: str
    ) -> tuple[Term, Needs] | None:
        """What else has to be described before the link can be tested."""
        return None

    def cross(
        self, test: LinkTest, link: Triple, described: list[Described]
    ) -> Generator[None, None, float | Fraction | None]:
        """The cost from the first that is described to the second; None if it is not allowed."""
        raise NotImplementedError

    def act(self, action: NodeTest, term: Term, about: Description) -> Generator[None, None, Acted]:
        raise NotImplementedError


NO_TESTS = NodeTests()
"""For a path that has none."""
