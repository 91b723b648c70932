"""One thing under two IRIs. Only the source can say so, and only once it has read one of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ldtui.query.automaton import compile_path
from ldtui.query.syntax import Link
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description
from ldtui.schedule.work import Lookup
from ldtui.search.astar import Node
from ldtui.solve.frontier import Frontier

_ANY_LINK_OUT = compile_path(Link(frozenset(), negated=True)).states[0]


class Comparison:
    """Reads IRIs that look alike, so that the flow learns whether they are one thing."""

    def __init__(
        self,
        frontier: Frontier,
        step_number: int,
        terms: tuple[Term, ...],
        then: Callable[[], None],
    ) -> None:
        self.serial, self.step_number = next(frontier.serials), step_number
        self.shelved: list[Node] = []
        self._frontier, self._then, self._unread = frontier, then, len(terms)
        for term in terms:
            frontier.lanes.add(frontier.new_node(self, term, _ANY_LINK_OUT, Lookup))

    def is_wanted(self) -> bool:
        return True

    def has_enough(self, node: Node, rows: float) -> bool:
        return rows <= 0

    def expand(self, node: Node, description: Description) -> Iterator[None]:
        if not self._frontier.settle(node, description):
            return iter(())
        flow = self._frontier.flow
        flow.lookalikes.read.add(node.term)
        self._unread -= 1
        if description.unreadable:
            flow.say(
                f"{node.term} could not be read, so it counts as another thing than the IRIs that "
                "differ from it only in spelling."
            )
        if not self._unread:
            self._then()
        return iter(())
