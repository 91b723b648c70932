"""Keeps a thing that has two IRIs from being two answers, or from being missed as the target.

The source decides which IRIs are one thing, and can only do so once it has read one of them. So
where an answer hangs on that, the term is looked up out of turn.
"""

from collections.abc import Collection, Container
from math import inf
from urllib.parse import unquote

from ldtui.query.automaton import State
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.lanes import ByLane
from ldtui.schedule.source import Description, Source
from ldtui.schedule.work import Lookup
from ldtui.search.astar import CLOSED, OPEN, AStar, LowestFirst, Node


class Spellings:
    def __init__(self, search: AStar, source: Source, target: Term | None) -> None:
        self.lookups = ByLane(source, LowestFirst)
        self.pending = 0
        self._search = search
        self._same: dict[Term, set[Term]] = {}
        self._read: set[Term] = set()
        self._answers: dict[int, Node] = {}
        self._target = target
        self._from_target: State | None = None
        if self._target is not None and is_iri(self._target):
            automaton = search.automaton
            turned = automaton if automaton.one_way else automaton.reversed()
            ends = (turned.states[number] for number in turned.starts)
            self._from_target = next((state for state in ends if state.links), None)

    def of(self, term: Term) -> Collection[Term]:
        return self._same.get(term) or (term,)

    def others_among(self, term: Term, terms: Container[Term]) -> list[Term]:
        return [each for each in self._same.get(term, ()) if each != term and each in terms]

    def doubts(self, answer: Node) -> bool:
        """Whether it looks like an earlier answer, and has to wait until both are read."""
        earlier = self._answers.setdefault(hash(_likeness(answer.term)), answer)
        if earlier is not answer and is_iri(answer.term):
            # Terms that the path would never have read are not read for this alone.
            state = min(earlier.state, answer.state, key=lambda state: state.pathmax)
            if state.pathmax < inf:
                self._look_up(earlier.term, state)
                self._look_up(answer.term, state)
        return self.pending > 0

    def note(self, node: Node, description: Description, born: list[Node]) -> None:
        if isinstance(node, Lookup):
            self._settle(node, description)
        if description.spelling is not None:
            self._join(node.term, description.spelling)
        if self._target is not None and self._from_target is not None:
            likeness = _likeness(self._target)
            for child in born:
                is_end = child.state.final and child.search is self._search
                if is_end and child.term != self._target and _likeness(child.term) == likeness:
                    self._look_up(child.term, self._from_target)
            if not self._search.held:
                self._look_up(self._target, self._from_target)

    def _look_up(self, term: Term, state: State) -> None:
        if term not in self._read:
            self._read.add(term)
            self.pending += 1
            self.lookups.add(Lookup(self._search, term, state, 0, None, None))

    def _settle(self, lookup: Lookup, description: Description) -> None:
        spellings = (lookup.term, description.spelling or lookup.term)
        known = any(each.mentions(term) for each in description.documents for term in spellings)
        if description.whole or known:
            lookup.status = CLOSED
            self.pending -= 1
        else:
            lookup.status = OPEN
            self.lookups.add(lookup)

    def _join(self, term: Term, spelling: Term) -> None:
        if spelling not in self.of(term):
            same = self._same.get(term, {term}) | self._same.get(spelling, {spelling})
            self._same.update(dict.fromkeys(same, same))
            if self._target in same:
                self._search.aim_at(same)


def _likeness(term: Term) -> str:
    """Equal for at least the IRIs that a source may take for spellings of each other."""
    return unquote(term.partition(":")[2]).replace("/>", ">").replace("/#", "#")
