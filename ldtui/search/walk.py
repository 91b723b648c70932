"""The nodes reached from one end of a path, and the cheapest known way to each."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from math import inf

from ldtui.query.automaton import Automaton, State
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.search.agenda import Agenda
from ldtui.search.node import DONE, OPEN, Arrival, Node, Step
from ldtui.search.settings import Settings
from ldtui.search.source import Description

LINKS_BETWEEN_BREAKS = 256


class Tally(dict[float, int]):
    """Counts by value, with no entry for a count of 0."""

    def add(self, value: float) -> None:
        self[value] = self.get(value, 0) + 1

    def remove(self, value: float) -> None:
        if self[value] == 1:
            del self[value]
        else:
            self[value] -= 1

    def least(self) -> float:
        return min(self) if self else inf


class Walk:
    """A node is unfinished from when it is opened until it is expanded in full or superseded."""

    def __init__(
        self,
        automaton: Automaton,
        settings: Settings,
        agenda: Agenda,
        on_final: Callable[[Node], None] | None = None,
    ) -> None:
        self.automaton = automaton
        self.agenda = agenda
        self.best: list[dict[Term, Node]] = [{} for _ in automaton.states]
        self.unfinished_bounds = Tally()
        self.unfinished_depths = Tally()
        self.unfinished_by_state = [0] * len(automaton.states)
        self.expanded_by_state: Counter[int] = Counter()
        self.links_read = 0
        self._on_final = on_final
        self._reopens = settings.ordered
        self._keeps_every_arrival = settings.all_paths

    def owns(self, node: Node) -> bool:
        return self.automaton.states[node.state.number] is node.state

    def begin(self, terms: Iterable[Term]) -> list[Node]:
        born: list[Node] = []
        for term in terms:
            for number in self.automaton.starts:
                self._reach(term, self.automaton.states[number], 0, None, None, born)
        return born

    def follow(self, node: Node, documents: Iterable[Document], born: list[Node]) -> Iterator[None]:
        """Adds the node's new neighbours to `born`. It takes breaks if there are many."""
        state, states, g = node.state, self.automaton.states, node.g + 1
        for document in documents:
            for inverse in state.directions:
                for predicate, other in document.links(node.term, inverse):
                    for number in state.successors(predicate, inverse):
                        known = self.best[number].get(other)
                        if known is not None and known.g < g:
                            known.links_in += 1
                        else:
                            step = Step(predicate, inverse, other, document)
                            self._reach(other, states[number], g, node, step, born)
                    self.links_read += 1
                    if not self.links_read % LINKS_BETWEEN_BREAKS:
                        yield

    def judge(self, node: Node, description: Description, born: list[Node]) -> None:
        """Takes the tests that read the node's description. One that is unread passes none."""
        for test, number in node.state.reading_tests:
            if not description.unreadable and test.holds(node.term, description.documents):
                self._reach(node.term, self.automaton.states[number], node.g, node, None, born)

    def finish(self, node: Node) -> None:
        if node.status != DONE:
            node.status = DONE
            self.unfinished_bounds.remove(node.g + node.state.pathmax)
            self.unfinished_depths.remove(node.g)
            self.unfinished_by_state[node.state.number] -= 1

    def reopen(self, node: Node) -> None:
        if node.status == DONE and self.best[node.state.number][node.term] is node:
            self._open(node)

    def open_nodes(self) -> list[Node]:
        nodes = (node for best in self.best for node in best.values() if node.status == OPEN)
        return sorted(nodes, key=lambda node: node.serial)

    def ends_like(self, end: Node) -> list[Node]:
        """The nodes in final states that have the term and the length of `end`."""
        finals = (state.number for state in self.automaton.states if state.final)
        nodes = (self.best[number].get(end.term) for number in finals)
        return [node for node in nodes if node and node.g == end.g] or [end]

    def _open(self, node: Node) -> None:
        node.status = OPEN
        self.unfinished_bounds.add(node.g + node.state.pathmax)
        self.unfinished_depths.add(node.g)
        self.unfinished_by_state[node.state.number] += 1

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
        fresh = [first]
        for node in fresh:
            for test, number in node.state.free_tests:
                after = self.automaton.states[number]
                if test.holds(term) and (passed := self._record(term, after, g, node, None)):
                    fresh.append(passed)
        born += fresh

    def _record(
        self, term: Term, state: State, g: int, parent: Node | None, step: Step | None
    ) -> Node | None:
        best = self.best[state.number]
        known = best.get(term)
        if known is not None:
            if g >= known.g or not self._reopens:
                known.links_in += 1
                if self._keeps_every_arrival and g == known.g and parent is not None:
                    if known.other_arrivals is None:
                        known.other_arrivals = []
                    known.other_arrivals.append(Arrival(parent, step))
                return None
            self.finish(known)
        node = best[term] = Node(term, state, g, parent, step)
        if state.pathmax == inf:
            node.status = DONE
        else:
            self._open(node)
        if state.final and self._on_final:
            self._on_final(node)
        return node
