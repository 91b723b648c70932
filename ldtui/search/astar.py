"""A* over the product of a graph and a path's automaton, after Baier et al. (2017).

    search.start(terms)
    while node := search.take_best():
        search.expand(node, the description of node.term)
        the answers that are now proved come from search.next_proved(search.bound())

Whoever drives it may take many nodes at once, and expand them in any order.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from math import inf
from typing import Any

from ldtui.query.algebra import NodeTest
from ldtui.query.automaton import Automaton, State
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import CLOSED, OPEN, TAKEN, Order
from ldtui.search.any_subject import AnySubjectViews
from ldtui.search.crossings import Crossings
from ldtui.search.node_tests import NO_TESTS, Acted, NodeTests
from ldtui.search.nodes import LowestFirst, Node, Step, lowest_f
from ldtui.support.tally import Tally

__all__ = ["LINKS_BETWEEN_BREAKS", "AStar", "LowestFirst", "Node", "Step", "lowest_f"]

LINKS_BETWEEN_BREAKS = 256


@dataclass(eq=False, repr=False)
class AStar:
    """A node is unfinished from when it is opened until it is closed: expanded, or superseded."""

    automaton: Automaton
    open: Order[Node] = field(default_factory=lambda: LowestFirst(lowest_f))
    targets: Container[Term] | None = None
    """The only terms that count as answers."""
    shortest: bool = True
    """False for an order such as DFS's, which keeps the first way to a node and proves nothing."""
    every_path: bool = False
    learn: Callable[[Node, list[Node], int], None] | None = None
    """Is told each expanded node, the nodes that it opened and its number of new answers."""
    on_move: Callable[[Node, Step | None, Term, State], None] | None = None
    tests: NodeTests = NO_TESTS

    def __post_init__(self) -> None:
        self.seen: list[dict[Term, Node]] = [{} for _ in self.automaton.states]
        self.held: dict[Term, Node] = {}
        """The answers that wait until no shorter path can turn up."""
        self.proved: dict[Term, Node] = {}
        self.shortened: list[Node] = []
        """Shorter ways to proved answers, which only a description that came anew can show."""
        self.unfinished_f, self.unfinished_g, self.held_lengths = Tally(), Tally(), Tally()
        self.unfinished_by_state = [0] * len(self.seen)
        self.expanded_by_state: Counter[int] = Counter()
        self.links_read = 0
        self.acted: dict[tuple[NodeTest, Term], Acted] = {}
        self._held_in_order: list[tuple[int, int, Node]] = []
        self._partly_read: dict[Node, Description] = {}
        self._crossings = Crossings(self.tests)
        # A test on arrival may be slow.
        has_tests = self.tests is not NO_TESTS and self.automaton.has_free_tests
        self._between_breaks = 1 if has_tests else LINKS_BETWEEN_BREAKS
        self._views: AnySubjectViews | None = None

    def start(self, terms: Iterable[Term]) -> list[Node]:
        born: list[Node] = []
        for term in terms:
            for number in self.automaton.starts:
                self._reach(term, self.automaton.states[number], 0, None, None, born)
        self._file(born)
        return born

    def take_best(self) -> Node | None:
        if node := self.open.peek():
            node.status = TAKEN
        return node

    def expand(self, node: Node, description: Description, born: list[Node]) -> Iterator[None]:
        """Adds the new nodes to `born`, with breaks if there are many links.

        While its description is not whole, the node goes back on the open list.
        """
        answers = len(self.held) + len(self.proved)
        before, documents = self._partly_read.pop(node, None), description.documents
        if before and before.spelling == description.spelling:
            followed = set(before.documents)
            documents = tuple(document for document in documents if document not in followed)
        if node.state.leads_to_link_test:
            self._crossings.origins[node] = description
            documents = description.documents if description.whole else ()
        if node.state.any_subject:
            self._views = self._views or AnySubjectViews(self.every_path)
            documents = self._views.of(node.term, node.state, node.g, documents)
        yield from self.follow(node, node.term, documents, born)
        if description.spelling:
            yield from self.follow(node, description.spelling, documents, born)
        if node.state.link_test and description.whole:
            yield from self._cross(node, description, born)
        elif node.state.reading_tests and description.whole:
            for test, number in node.state.reading_tests:
                if test.is_action:
                    acted = yield from self.tests.act(test, node.term, description)
                    self.acted[test, node.term] = acted
                if test.is_action or (yield from self.tests.run(test, node.term, description)):
                    self._reach(node.term, self.automaton.states[number], node.g, node, None, born)
        if self.learn:
            opened = [child for child in born if child.status == OPEN]
            self.learn(node, opened, len(self.held) + len(self.proved) - answers)
        self._file(born)
        if description.whole:
            self._close(node)
            self.expanded_by_state[node.state.number] += 1
        elif node.status == TAKEN:
            self._partly_read[node] = description
            node.status = OPEN
            self.open.add(node)

    def put_back(self, node: Node, born: list[Node]) -> None:
        """At a break in its expansion, lets the nodes born so far compete with the rest of it."""
        self._file(born)
        born.clear()
        node.status = OPEN
        self.open.add(node)

    def follow(
        self, node: Node, term: Term, documents: Iterable[Document], born: list[Node]
    ) -> Iterator[None]:
        """Takes each link of `term` that the node's state allows."""
        state, states, g = node.state, self.automaton.states, node.g + self.automaton.link_cost
        # A node that is known at this cost gains nothing.
        tie = -1 if self.on_move else g - self.every_path
        for document in documents:
            for inverse in state.directions:
                for predicate, other in document.links(term, inverse):
                    for number in state.successors(predicate, inverse):
                        known = self.seen[number].get(other)
                        if known is not None and known.g <= tie:
                            known.links_in += 1
                        else:
                            step = Step(predicate, inverse, other, document)
                            self._reach(other, states[number], g, node, step, born)
                    self.links_read += 1
                    if not self.links_read % self._between_breaks:
                        yield

    def bound(self) -> float:
        """No answer still to be found is shorter than this. It is inf when there can be none."""
        if self.shortest:
            return self.unfinished_f.least()
        return 0 if self.unfinished_f else inf

    def next_proved(self, bound: float) -> Node | None:
        """The next answer within `bound`. For every path, the nodes that tie must be closed too."""
        queue = self._held_in_order
        while queue and queue[0][0] + self.every_path <= bound:
            node = heappop(queue)[2]
            if self.held.get(node.term) is node:
                self.proved[node.term] = self.held.pop(node.term)
                self.held_lengths.remove(node.g)
                return node
        return None

    def bound_that_proves(self, wanted: float) -> float:
        """The bound at which `wanted` answers in all would be proved; inf if too few are held."""
        missing = wanted - len(self.proved)
        if missing <= len(self.held):
            for length in sorted(self.held_lengths):
                missing -= self.held_lengths[length]
                if missing <= 0:
                    return length + self.every_path
        return inf

    def ends_like(self, end: Node) -> list[Node]:
        """The nodes in final states that have the term and the length of `end`."""
        finals = (state.number for state in self.automaton.states if state.final)
        nodes = (self.seen[number].get(end.term) for number in finals)
        return [node for node in nodes if node and node.g == end.g] or [end]

    def aim_at(self, targets: set[Term]) -> None:
        self.targets = targets
        for state, seen in zip(self.automaton.states, self.seen, strict=True):
            for term in sorted(targets):
                if state.final and term in seen:
                    self._hold(seen[term])

    def reopen(self, node: Node) -> None:
        if node.status == CLOSED and self.seen[node.state.number].get(node.term, node) is node:
            self._open(node)
            self.open.add(node)

    def _cross(self, node: Node, description: Description, born: list[Node]) -> Iterator[None]:
        """Runs the tests on the link that led to the node, and takes the link if it passes."""
        outcome = yield from self._crossings.cross(node, description)
        if isinstance(outcome, Node):
            self._open(outcome)
            born.append(outcome)
        elif outcome is not None:
            step, state = outcome
            cost: Any = 0 if self.automaton.link_cost else step.cost
            self._reach(step.node, state, node.g + cost, node.parent, step, born)

    def pass_late(self, node: Node, after: State) -> None:
        """For a test on arrival that could not be judged then."""
        born: list[Node] = []
        self._reach(node.term, after, node.g, node, None, born)
        self._file(born)

    def _reach(
        self,
        term: Term,
        state: State,
        g: int,
        parent: Node | None,
        step: Step | None,
        born: list[Node],
    ) -> None:
        first = self._record(term, state, g, parent, step)
        if first is None:
            return
        if not state.free_tests:
            born.append(first)
            return
        fresh = [first]
        for node in fresh:
            for test, number in node.state.free_tests:
                after = self.automaton.states[number]
                if self.tests.holds(test, term) and (
                    passed := self._record(term, after, g, node, None)
                ):
                    fresh.append(passed)
        born += fresh

    def _record(
        self, term: Term, state: State, g: int, parent: Node | None, step: Step | None
    ) -> Node | None:
        if state.link_test:  # Each link has a node of its own, until it has passed its tests.
            self._open(node := Node(self, term, state, g, parent, step))
            return node
        if self.on_move and parent:
            self.on_move(parent, step, term, state)
        seen = self.seen[state.number]
        if (known := seen.get(term)) is not None:
            if g >= known.g or not self.shortest:
                known.links_in += 1
                if self.every_path and g == known.g and parent is not None:
                    known.other_parents = known.other_parents or []
                    known.other_parents.append((parent, step))
                return None
            self._close(known)
        node = seen[term] = Node(self, term, state, g, parent, step)
        if state.pathmax == inf:
            node.status = CLOSED
        else:
            self._open(node)
        if state.final and (self.targets is None or term in self.targets):
            self._hold(node)
        return node

    def _hold(self, node: Node) -> None:
        term = node.term
        rival = self.proved.get(term) or self.held.get(term)
        if rival and (rival.g <= node.g or not self.shortest):
            return
        if term in self.proved:
            self.proved[term] = node
            self.shortened.append(node)
            return
        if rival:
            self.held_lengths.remove(rival.g)
        self.held[term] = node
        self.held_lengths.add(node.g)
        heappush(self._held_in_order, (node.g if self.shortest else 0, node.serial, node))

    def _file(self, nodes: list[Node]) -> None:
        for node in nodes:
            if node.status == OPEN:
                self.open.add(node)

    def _open(self, node: Node) -> None:
        node.status = OPEN
        self.unfinished_f.add(node.g + node.state.pathmax)
        self.unfinished_g.add(node.g)
        self.unfinished_by_state[node.state.number] += 1

    def _close(self, node: Node) -> None:
        if node.status != CLOSED:
            node.status = CLOSED
            self.unfinished_f.remove(node.g + node.state.pathmax)
            self.unfinished_g.remove(node.g)
            self.unfinished_by_state[node.state.number] -= 1
