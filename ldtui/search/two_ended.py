"""The plan of a search for a target, from both ends.

Only the forward walk yields the answer, so its path is always real. The backward walk shows
which forward nodes lead to the target, and how short an unseen path could be. That second use
needs every link to be stated at both its ends, so the plan watches for signs that one is not,
and then goes on from the start alone.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from math import inf

from ldtui.query.parser import Query
from ldtui.rdf.terms import is_blank
from ldtui.search.agenda import Agenda
from ldtui.search.events import Notice
from ldtui.search.frontier import Levels, Rank, by_depth
from ldtui.search.ledger import Ledger
from ldtui.search.node import DONE, Node
from ldtui.search.plan import Plan
from ldtui.search.settings import Settings
from ldtui.search.source import Description, Lane, Source
from ldtui.search.walk import Walk

PROOF_BUDGET = 64
"""The most expansions spent on proving from the start alone what both ends already show."""

_TRUSTED = (
    "This path is the shortest if the publisher states each link at both its ends, as it did "
    "wherever that was checked. --one-ended proves it without that assumption."
)


class TwoEndedPlan(Plan):
    def __init__(
        self,
        query: Query,
        source: Source,
        settings: Settings,
        ledger: Ledger,
        on_notice: Callable[[Notice], None],
    ) -> None:
        super().__init__(query, source, settings, ledger)
        self._on_notice = on_notice
        self.forward.agenda = Agenda(source, lambda: Levels(by_depth))
        backward_agenda = Agenda(source, lambda: Levels(by_depth))
        self._backward = Walk(query.automaton.reversed(), settings, backward_agenda)
        self.walks.append(self._backward)
        self._meetings = Agenda(source, lambda: Levels(self._through))
        self._meeting_lengths: list[tuple[float, int, Node]] = []
        # A test that reads triples is a move of cost 0, which the two walks may not have bridged.
        self._gap = 0 if any(state.reading_tests for state in query.automaton.states) else 1
        self._lanes: set[Lane] = set()
        self._trusting = True
        self._seen_mirrored = False
        self._proof_began: int | None = None
        self._relies_on_trust = source.local

    def begin(self) -> None:
        assert self._query.target is not None
        super().begin()
        ends = self._backward.begin([self._query.target])
        self._backward.agenda.add(ends)
        self._note_meetings(ends)

    def agenda(self) -> Agenda | None:
        if not self._trusting or self._proof_began is not None:
            return self.forward.agenda
        meeting = self._shortest_meeting()
        if meeting < self._ledger.bound_that_frees(1) and meeting <= self._unmet_bound():
            heads = self._meetings.heads()
            return self._meetings if heads and self._through(heads[0][1])[0] <= meeting else None
        return min(self.walks, key=_width).agenda

    def bound(self) -> float:
        proved = super().bound()
        if not self._trusting:
            return proved
        likely = min(self._unmet_bound(), self._shortest_meeting())
        needed = self._ledger.bound_that_frees(1)
        if not self._relies_on_trust and proved < needed <= likely:
            self._weigh_proof(needed)
        return max(proved, likely) if self._relies_on_trust else proved

    def expanded(
        self, node: Node, description: Description, born: list[Node], new_answers: int
    ) -> None:
        super().expanded(node, description, born, new_answers)
        if self._trusting:
            self._note_meetings(born)
            if not self._source.local and not self._looks_symmetric(node, description, born):
                self._go_on_alone()

    def requeue(self, node: Node) -> None:
        super().requeue(node)
        self._note_meetings([node])

    def _weigh_proof(self, needed: float) -> None:
        spent = self.forward.expanded_by_state.total()
        if self._proof_began is None:
            self._proof_began = spent
        left = sum(
            count for bound, count in self.forward.unfinished_bounds.items() if bound < needed
        )
        if needed == inf or not self._seen_mirrored:
            self._go_on_alone()
        elif spent - self._proof_began + left > PROOF_BUDGET:
            self._relies_on_trust = True
            self._on_notice(Notice(_TRUSTED))

    def _looks_symmetric(self, node: Node, description: Description, born: list[Node]) -> bool:
        # One publisher seldom knows of another's links to it, and blank nodes never match up.
        lanes = (
            self._source.lane(each.term, each.state.needs)
            for each in (node, *born)
            if each.state.links
        )
        self._lanes.update(lane for lane in lanes if lane)
        if len(self._lanes) > 1 or any(is_blank(child.term) for child in born):
            return False
        if description.failures:
            return description.unreadable and node.g > 0
        if any(document.pooled for document in description.documents):
            self._seen_mirrored = True
        elif node.step is not None and node.parent is not None:
            way_back = (node.step.predicate, node.parent.term)
            inverse = not node.step.inverse
            if not any(
                way_back in each.links(node.term, inverse) for each in description.documents
            ):
                return False
            self._seen_mirrored = True
        return True

    def _go_on_alone(self) -> None:
        self._trusting = False
        self.forward.agenda = self._new_agenda()
        self.forward.agenda.add(self.forward.open_nodes())

    def _note_meetings(self, nodes: list[Node]) -> None:
        for node in nodes:
            ahead = self.forward.best[node.state.number].get(node.term)
            if (
                ahead
                and ahead.status != DONE
                and node.term in self._backward.best[node.state.number]
            ):
                heappush(self._meeting_lengths, (self._through(ahead)[0], ahead.serial, ahead))
                self._meetings.add([ahead])

    def _through(self, node: Node) -> Rank:
        return node.g + self._backward.best[node.state.number][node.term].g, -node.g

    def _shortest_meeting(self) -> float:
        lengths = self._meeting_lengths
        while lengths and lengths[0][2].status == DONE:
            heappop(lengths)
        return lengths[0][0] if lengths else inf

    def _unmet_bound(self) -> float:
        """The least length of a path on which the two walks have not met."""
        return sum(walk.unfinished_depths.least() for walk in self.walks) + self._gap


def _width(walk: Walk) -> float:
    return walk.unfinished_depths.get(walk.unfinished_depths.least(), inf)
