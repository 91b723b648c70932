"""The work of a search for a target, from both ends.

Only the forward search yields the answer, so its path is always real. The backward search shows
which forward nodes lead to the target, and how short an unseen path could be. That second use
needs every link to be stated at both its ends, so it watches for signs that one is not,
and then goes on from the start alone.
"""

from heapq import heappop, heappush
from math import inf

from ldtui.query.parsed import Query
from ldtui.schedule.events import Stopped
from ldtui.schedule.lanes import ByLane
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import CLOSED, OPEN, Order, Rank, Task
from ldtui.schedule.window import Window
from ldtui.search.astar import AStar, LowestFirst, Node
from ldtui.search.context import SearchContext
from ldtui.search.lengths import Lengths, after_tests
from ldtui.search.one_ended import OneEnded
from ldtui.search.orders.meeting import Mentions
from ldtui.search.orders.turns import LevelByLevel, TowardsHubs, refile
from ldtui.search.symmetry import Symmetry
from ldtui.support.notices import Diagnosis

PROOF_BUDGET = 64
"""The most expansions spent on proving from the start alone what both ends already show."""

_TRUSTED = (
    "This path is the shortest if the publisher states each link at both its ends, as it did "
    "wherever that was checked. --one-ended proves it without that assumption."
)
_TARGET_UNREADABLE = (
    "The target could not be read ({}). It is sought from the start alone, which can take many "
    "requests, so check its IRI."
)


class TwoEnded(OneEnded):
    def __init__(self, query: Query, context: SearchContext) -> None:
        super().__init__(query, context)
        automaton = self._path.automaton
        self._backward = AStar(automaton.reversed(), targets=(), tests=context.tests)
        self._searches.append(self._backward)
        self._turns = LevelByLevel(self._forward, self._backward, self._open_list)
        self._mentions = Mentions()
        if not self.source.local:
            self._forward.learn = self._backward.learn = self._mentions.learn
        self._lengths = Lengths(automaton)
        self._wants_any_path = self._settings.provisional or not self._settings.ordered
        self._meetings = self._open_list(lambda: LowestFirst(self._through))
        self._meeting_lengths: list[tuple[float, int, Node]] = []
        # The ends meet at a node though tests may lie between their states, until one fails.
        reads = any(state.reading_tests for state in automaton.states)
        self._ahead, self._behind = (
            [after_tests(each, [at]) if reads else [at] for at in range(len(each.states))]
            for each in (automaton, self._backward.automaton)
        )
        self._may_give_up = context.may_give_up(automaton)
        self._gave_up = False
        self._symmetry = Symmetry(context)
        self._trusting = True
        self._proof_began: int | None = None
        self._relies_on_trust = self.source.local

    def begin(self) -> None:
        assert self._path.target is not None
        super().begin()
        self._note_meetings(self._backward.start([self._path.target]))

    def retry(self, failed: list[Task]) -> None:
        super().retry(failed)
        self._note_meetings([task for task in failed if isinstance(task, Node)])

    def ending(self) -> Stopped | None:
        return super().ending() or ("exhausted" if self._gave_up else None)

    def take(self, window: Window, wanted: float) -> bool:
        if window.from_memory and self._trusting:
            # A saved run may have read in any order, and all that it read is wanted.
            lists = (each for each in self._turns.every_list() if isinstance(each, ByLane))
            if any(each.take(window, lambda node: False) for each in lists):
                return True
        fetches = len(window.fetches)
        taken = super().take(window, wanted)
        if len(window.fetches) > fetches:
            self._turns.requested()
        return taken

    def _next_list(self) -> Order[Node] | None:
        if not self._trusting:
            return self._forward.open
        if self._proof_began is not None:
            return self._turns.lowest(self._forward)
        meeting, bound = self._shortest_meeting(), self._unmet_bound()
        improves = meeting < self._forward.bound_that_proves(1)
        if improves and (meeting <= bound or self._wants_any_path):
            best = self._meetings.peek()
            if best and self._through(best)[0] <= meeting:
                return self._meetings
            if meeting <= bound:
                return None
        hurry = self._wants_any_path and min(meeting, self._best_length) == inf
        return self._turns.next_list(bound, hurry=hurry)

    def _at_least(self) -> float:
        if not (self._trusting and (self._symmetry.is_seen or self._relies_on_trust)):
            return super()._at_least()
        return max(super()._at_least(), min(self._unmet_bound(), self._shortest_meeting()))

    def _bound(self) -> float:
        proved = super()._bound()
        if not (self._trusting and self._settings.ordered):
            return proved
        likely = min(self._unmet_bound(), self._shortest_meeting())
        needed = self._forward.bound_that_proves(1)
        if not self._relies_on_trust and proved < needed <= likely:
            self._weigh_proof(needed)
        return max(proved, likely) if self._relies_on_trust else proved

    def _expanded(self, node: Node, description: Description, born: list[Node]) -> None:
        super()._expanded(node, description, born)
        if node.search is self._backward and not node.g and description.unreadable:
            self.report.say(Diagnosis(_TARGET_UNREADABLE.format(description.failures[0].reason)))
        if self._trusting:
            self._note_meetings([*born, node] if node.status == OPEN else born)
            if self.source.local:
                return
            if not self._symmetry.holds_at(node, description, born):
                self._go_on_alone()
            elif isinstance(self._turns, TowardsHubs):
                for promoted in self._mentions.promoted_by(node, description):
                    node.search.open.add(promoted)
            elif self._symmetry.reads_one_by_one:
                searches = self._forward, self._backward
                self._turns = TowardsHubs(*searches, self._open_list, self._mentions)

    def _weigh_proof(self, needed: float) -> None:
        spent = self._forward.expanded_by_state.total()
        if self._proof_began is None:
            self._proof_began = spent
        left = sum(count for bound, count in self._forward.unfinished_f.items() if bound < needed)
        if needed == inf or not self._symmetry.is_seen:
            self._gave_up = needed == inf and self._may_give_up
            self._go_on_alone()
        elif spent - self._proof_began + left > PROOF_BUDGET:
            self._relies_on_trust = True
            self.report.say(_TRUSTED)

    def _go_on_alone(self) -> None:
        self._trusting, self._forward.learn = False, None
        refile(self._forward, self._open_list(self._new_order))

    def _note_meetings(self, nodes: list[Node]) -> None:
        for node in nodes:
            number = node.state.number
            for at in self._behind[number] if node.search is self._backward else [number]:
                ahead = self._forward.seen[at].get(node.term)
                if ahead and ahead.status != CLOSED and (length := self._through(ahead)[0]) < inf:
                    heappush(self._meeting_lengths, (length, ahead.serial, ahead))
                    self._meetings.add(ahead)

    def _through(self, node: Node) -> Rank:
        rest = inf
        for at in self._ahead[node.state.number]:
            if behind := self._backward.seen[at].get(node.term):
                rest = min(rest, behind.g)
        return node.g + rest, -node.g

    def _shortest_meeting(self) -> float:
        lengths = self._meeting_lengths
        while lengths and lengths[0][2].status == CLOSED:
            heappop(lengths)
        return lengths[0][0] if lengths else inf

    def _unmet_bound(self) -> float:
        """The least length of a path on which the two searches have not met."""
        levels = sum(search.unfinished_g.least() for search in self._searches)
        return self._lengths.at_least(levels + 1)
