"""Runs the tests on a link, once both its ends are read, and its annotations if those are apart."""

from collections.abc import Generator
from typing import Any

from ldtui.query.automaton import State
from ldtui.query.needs import Needs
from ldtui.rdf.terms import Term
from ldtui.schedule.source import EMPTY, Description
from ldtui.search.node_tests import Described, NodeTests
from ldtui.search.nodes import Node, PricedStep


class FurtherRead(Node):
    """Takes the place of a link's node, to read one more thing that its tests have to see."""

    __slots__ = ("_needs", "described")

    def __init__(self, node: Node, term: Term, needs: Needs, described: list[Described]) -> None:
        super().__init__(node.search, term, node.state, node.g, node.parent, node.step)
        self._needs, self.described = needs, described

    @property
    def needs(self) -> Needs:
        return self._needs


class Crossings:
    def __init__(self, tests: NodeTests) -> None:
        self._tests = tests
        self.origins: dict[Node, Description] = {}

    def cross(
        self, node: Node, description: Description
    ) -> Generator[None, None, tuple[PricedStep, State] | FurtherRead | None]:
        """The step and the state that it leads to, or what to read first; None if it fails."""
        origin, state = node.parent, node.state
        assert origin is not None and node.step is not None
        step = PricedStep(*node.step)
        link = origin.term, step.predicate, step.node
        link = link[::-1] if step.inverse else link
        start = [(origin.term, self.origins.get(origin, EMPTY))]
        before = node.described if isinstance(node, FurtherRead) else start
        described = [*before, (node.term, description)]
        total: Any = 0
        while state.link_test:
            test, number = state.link_test
            if unread := self._tests.unread(test, link, described, node.needs.at):
                return FurtherRead(node, *unread, described)
            if (cost := (yield from self._tests.cross(test, link, described))) is None:
                return None
            total, state = total + cost, state.automaton.states[number]
        step.cost = total
        return step, state
