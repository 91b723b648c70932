"""Keeps a thing that has two IRIs from being two answers, or from being missed as the target.

The source decides which IRIs are one thing, and can only do so once it has read one of them. So
where an answer hangs on that, the term is looked up out of turn.
"""

from collections.abc import Container
from math import inf

from ldtui.query.automaton import State
from ldtui.rdf.aliases import Aliases, alias_key
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.lanes import ByLane
from ldtui.schedule.source import Description, Source
from ldtui.schedule.tasks import Read
from ldtui.search.astar import AStar, LowestFirst, Node


class Lookup(Read):
    __slots__ = ()
    can_fail_the_run = False


class AliasChecks:
    def __init__(
        self, search: AStar, source: Source, aliases: Aliases, target: Term | None
    ) -> None:
        self.lookups = ByLane[Lookup](source, lambda: LowestFirst(lambda lookup: ()))
        self.pending = 0
        self._search, self._aliases = search, aliases
        self._asked: set[Term] = set()
        self._answers: dict[int, Node] = {}
        self._target = target
        self._from_target: State | None = None
        if self._target is not None and is_iri(self._target):
            automaton = search.automaton
            turned = automaton if automaton.one_way else automaton.reversed()
            ends = (turned.states[number] for number in turned.starts)
            self._from_target = next((state for state in ends if state.links), None)

    def others_among(self, term: Term, terms: Container[Term]) -> list[Term]:
        return [each for each in self._aliases.of(term) if each != term and each in terms]

    def doubts(self, answer: Node) -> bool:
        """Whether it looks like an earlier answer, and has to wait until both are read."""
        earlier = self._answers.setdefault(hash(alias_key(answer.term)), answer)
        if earlier is not answer and is_iri(answer.term):
            # Terms that the path would never have read are not read for this alone.
            state = min(earlier.state, answer.state, key=lambda state: state.pathmax)
            if state.pathmax < inf:
                self._look_up(earlier.term, state)
                self._look_up(answer.term, state)
        return self.pending > 0

    def note(self, term: Term, description: Description, born: list[Node]) -> None:
        """Takes each description that is read, with the nodes that it led to."""
        if description.spelling is not None:
            self._aliases.learn(term, description.spelling)
            if self._target is not None and self._aliases.same(term, self._target):
                self._search.aim_at(set(self._aliases.of(term)))
        if self._target is not None and self._from_target is not None:
            key = alias_key(self._target)
            for child in born:
                is_end = child.state.final and child.search is self._search
                if is_end and child.term != self._target and alias_key(child.term) == key:
                    self._look_up(child.term, self._from_target)
            if not self._search.held:
                self._look_up(self._target, self._from_target)

    def _look_up(self, term: Term, state: State) -> None:
        if term not in self._asked:
            self._asked.add(term)
            self.pending += 1
            self.lookups.add(Lookup(term, state.needs))

    def settle(self, lookup: Lookup, description: Description) -> None:
        spellings = (lookup.term, description.spelling or lookup.term)
        known = any(each.mentions(term) for each in description.documents for term in spellings)
        if description.whole or known:
            lookup.close()
            self.pending -= 1
        else:
            lookup.reopen()
            self.lookups.add(lookup)
        self.note(lookup.term, description, [])
