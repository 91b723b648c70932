"""A selector's paths to a target, read from both ends.

Every move of a path is seen once the two searches' depths add up to its length. That needs each
link to be stated at both its ends, so at the first sign that one is not, it goes on from the start.
"""

from collections.abc import Iterator
from functools import lru_cache
from math import inf
from typing import Any

from ldtui.query.automaton import Automaton, State
from ldtui.query.selectors import Selector
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import CLOSED, OPEN, SUSPENDED
from ldtui.search.astar import Node, Step
from ldtui.search.detours import Detours
from ldtui.search.lengths import Lengths
from ldtui.search.orders.meeting import Mentions
from ldtui.search.orders.turns import TowardsHubs
from ldtui.search.path_search import Explorer, Heap, PathSearch
from ldtui.search.ranking import Found
from ldtui.search.symmetry import Symmetry

SMALL_SEARCH = 32
"""On the Web, a search of so few nodes stays at the start, where it needs no assumption."""

_TRUSTED = (
    "No path was missed if the publisher states each link at both its ends, as it did wherever "
    "that was checked. --one-ended does without that assumption."
)


@lru_cache(maxsize=16)
def _turned(automaton: Automaton) -> tuple[Automaton, Lengths]:
    return automaton.reversed(), Lengths(automaton)


class FromBothEnds(PathSearch):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        assert self._target is not None
        forward, automaton = self._forward, self._forward.automaton
        turned, self._lengths = _turned(automaton)
        self._backward = Explorer(turned, Heap(), (), tests=self._context.tests)
        self.explorers.append(self._backward)
        # A test that reads triples is a move of length 0, which the searches may not have bridged.
        self._gap = 0 if any(state.reading_tests for state in automaton.states) else 1
        self._released: list[Node] = []
        self._symmetry = Symmetry(self._context)
        self._trusting, self._knows_inverse = True, self._local
        self._meeting = self._new_meeting = inf
        self._detours: Detours | None = None
        self._mentions = Mentions()
        self._turns: TowardsHubs | None = None
        if self._selection.selector is not Selector.GROUPS:
            forward.learn = self._backward.learn = self._mentions.learn
        forward.on_move = self._backward.on_move = self._moved
        forward.open = Heap(lambda node: node.g)
        for node in forward.unfinished():
            forward.open.add(node)
        self._backward.open = Heap(lambda node: node.g)
        for node in self._backward.start([self._target]):
            if node.term in forward.seen[node.state.number]:
                self._meeting = 0

    @property
    def is_due(self) -> bool:
        if self._detours is None:
            return super().is_due
        is_idle = not self._is_reading() and self._detours.is_stuck()
        return not self.is_over and (self._detours.has_news or is_idle)

    def round(self) -> Iterator[Found | None]:
        assert self._target is not None
        self._new_meeting = inf
        if self._detours is None:
            is_assumed = not self._knows_inverse and self._bound() > self._forward.bound()
            given = self._selecting.given
            for found in super().round():
                if found and is_assumed:
                    self._context.report.say(_TRUSTED)
                yield found
            if is_assumed and self.is_over:
                self._context.report.say(_TRUSTED)
            is_first = self._selecting.given > given
            if is_first and self._trusting and self._selection.selector is Selector.DIVERSE:
                self._detours = Detours(
                    self._graph, self._selecting, self.explorers, self._mentions
                )
        if self._detours is not None and not self.is_over:
            self._withdraw()
            yield from self._detours.round(self._listed_to, self._selection.k)
            if self._detours.is_over:
                if not (self._selecting.done or self._knows_inverse):
                    self._context.report.say(_TRUSTED)
                self._listed_to = inf

    def next_nodes(self) -> list[Node]:
        if not self._trusting:
            return super().next_nodes()
        if self._detours is None and (turns := self._towards_hubs()):
            return self._topped_up(turns)
        if not self._is_reading():
            if self._detours is None:
                self._released = self._next_level()[::-1]
            else:
                self._released = self._detours.next_nodes(self._at_once())[::-1]
            for node in self._released:
                node.status = OPEN if node.status == SUSPENDED else node.status
            if not self._local:
                return self._released[::-1]
        return self._released[-1:] if self._local else []

    def can_wait(self, node: Node, rows: float) -> bool:
        return not self._trusting and super().can_wait(node, rows)

    def expand(self, node: Node, description: Description, born: list[Node]) -> Iterator[None]:
        yield from super().expand(node, description, born)
        if self._turns is not None and self._trusting:
            for promoted in self._mentions.promoted_by(node, description):
                node.search.open.add(promoted)
        if self._detours is not None:
            self._detours.has_news |= self._detours.is_spent(self._selection.k)
        if self._trusting and not self._local:
            is_symmetric = self._symmetry.holds_at(node, description, born)
            if node.search is self._backward:
                # Under another spelling, the target's moves would not join the start's.
                is_symmetric &= not description.spelling
                is_read = is_symmetric and not description.failures
                self._knows_inverse |= is_read and any(d.pooled for d in description.documents)
            # A publisher that states no incoming links would seem to show that there is no path.
            is_sure = self._knows_inverse or (self._symmetry.is_seen and self._meeting < inf)
            is_cut_off = self._backward.bound() == inf and not is_sure
            has_no_way = is_cut_off and self._meeting == inf
            if has_no_way and self._context.may_give_up(self._forward.automaton):
                self._listed_to = inf
            elif is_cut_off or not is_symmetric:
                self._go_on_alone()

    def _bound(self) -> float:
        bound = self._forward.bound()
        if self._trusting and (self._local or (self._symmetry.is_seen and self._has_turned())):
            depths = sum(each.unfinished_g.least() for each in self.explorers)
            bound = max(bound, depths + self._gap)
        return self._lengths.at_least(bound)

    def _nearest(self) -> float:
        return min(super()._nearest(), self._meeting if self._trusting else inf)

    def _has_news(self, bound: float) -> bool:
        return super()._has_news(bound) and (self._new_meeting <= bound or not self._trusting)

    def _has_turned(self) -> bool:
        return bool(self._backward.expanded_by_state)

    def _moved(self, parent: Node, step: Step | None, term: Term, state: State) -> None:
        is_forward = parent.search is self._forward
        if is_forward:
            self._graph.note(parent, step, term, state)
        elif self._trusting:
            self._graph.note_backward(parent, step, term, state)
        if other := self.explorers[is_forward].seen[state.number].get(term):
            self._new_meeting = min(self._new_meeting, parent.g + bool(step) + other.g)
            self._meeting = min(self._meeting, self._new_meeting)
        if self._detours is not None:
            self._detours.moved(not is_forward, parent, step, (term, state.number))

    def _is_reading(self) -> bool:
        while self._released and self._released[-1].status == CLOSED:
            self._released.pop()
        return bool(self._released)

    def _is_small(self) -> bool:
        forward = self._forward
        size = forward.expanded_by_state.total() + sum(forward.unfinished_by_state)
        return size <= SMALL_SEARCH and not self._local

    def _towards_hubs(self) -> TowardsHubs | None:
        """It pays where each node costs a request, and some of the paths that tie will do."""
        may_begin = self._turns is None and self._forward.learn and not self._is_small()
        if may_begin and self._symmetry.reads_one_by_one:
            ends = self._forward, self._backward
            self._turns = TowardsHubs(*ends, lambda new_order: new_order(), self._mentions)
        return self._turns

    def _topped_up(self, turns: TowardsHubs) -> list[Node]:
        """As many more nodes as keep the window full."""
        released = self._released = [node for node in self._released if node.status != CLOSED]
        before = len(released)
        while len(released) < self._context.settings.parallel:
            order = turns.next_list(self._bound(), hurry=False)
            if order is None or (node := order.peek()) is None:
                break
            order.drop()
            if node not in released:
                released.append(node)
                turns.requested()
        return released[before:]

    def _next_level(self) -> list[Node]:
        order = (self._forward if self._is_small() else min(self.explorers, key=_width)).open
        level: list[Node] = []
        while (node := order.peek()) and (not level or node.g == level[0].g):
            order.drop()
            level.append(node)
        return level

    def _at_once(self) -> int:
        batches = (lane.batch_size(1) for lane in self._symmetry.lanes)
        return max([self._context.settings.parallel, *batches])

    def _withdraw(self) -> None:
        for node in self._released:
            if node.status == OPEN:
                node.suspend()
        self._released = []

    def _go_on_alone(self) -> None:
        self._withdraw()
        self._trusting, self._detours, self._listed_to = False, None, -1
        self._graph.forget_backward()
        self._forward.open = Heap()
        for node in self._forward.unfinished():
            node.status = OPEN if node.status == SUSPENDED else node.status
            self._forward.open.add(node)


def _width(search: Explorer) -> float:
    return search.unfinished_g.get(search.unfinished_g.least(), inf)
