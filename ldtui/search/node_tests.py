"""What a search asks of whoever evaluates a path's [ASK], [ACT] and FILTER."""

from collections.abc import Generator
from typing import NamedTuple

from ldtui.query.algebra import NodeTest
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description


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

    def act(self, action: NodeTest, term: Term, about: Description) -> Generator[None, None, Acted]:
        raise NotImplementedError


NO_TESTS = NodeTests()
"""For a path that has none."""
