"""NautiLOD's fragments: the part of the Web that a search went through."""

from collections import defaultdict
from collections.abc import Collection
from typing import Literal, TypeAlias

from ldtui.query.automaton import State
from ldtui.rdf.terms import Term, Triple
from ldtui.search.astar import Node, Step
from ldtui.search.paths import Route

FragmentKind: TypeAlias = Literal["visited", "successful"]
_Place: TypeAlias = tuple[Term, State]


class Fragment:
    """Is told a search's every move, whether or not that is the best way to where it leads."""

    def __init__(self) -> None:
        self._moves: list[tuple[_Place, Step | None, _Place]] = []

    def triples(self, kind: FragmentKind, answers: Collection[Term]) -> list[Triple]:
        moves = self._moves if kind == "visited" else self._on_ways_to(answers)
        routes = (Route(term, (step,)) for (term, _), step, _ in moves if step is not None)
        return list(dict.fromkeys(triple for route in routes for triple in route.triples()))

    def note(self, parent: Node, step: Step | None, term: Term, state: State) -> None:
        self._moves.append(((parent.term, parent.state), step, (term, state)))

    def _on_ways_to(self, answers: Collection[Term]) -> list[tuple[_Place, Step | None, _Place]]:
        origins: defaultdict[_Place, list[_Place]] = defaultdict(list)
        for origin, _, place in self._moves:
            origins[place].append(origin)
        queue = [(term, state) for term, state in origins if state.final and term in answers]
        successful = set(queue)
        for place in queue:
            fresh = set(origins.get(place, ())) - successful
            successful |= fresh
            queue += fresh
        return [move for move in self._moves if move[2] in successful]
