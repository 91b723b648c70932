"""Every move that a search has seen, as a graph in which paths can be ranked."""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator
from fractions import Fraction
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

from ldtui.query.automaton import Automaton, State
from ldtui.rdf.aliases import Aliases
from ldtui.rdf.terms import Term
from ldtui.search.nodes import Node, PricedStep, Step

Place: TypeAlias = tuple[Term, int]
"""A term, and the number of a state."""
Cost: TypeAlias = float | Fraction
Key: TypeAlias = tuple[Cost, float]
"""What paths are ranked by: a weight, and then the length."""

BETWEEN_BREAKS = 256


class Move(NamedTuple):
    origin: Place
    place: Place
    step: Step | None
    """None for passing a test."""
    cost: Cost


class MoveGraph:
    """Moves are noted at any time, and enter the graph only at `update`."""

    def __init__(
        self, automaton: Automaton, starts: Iterable[Term], target: Term | None, aliases: Aliases
    ) -> None:
        self._automaton, self._aliases = automaton, aliases
        self._starts, self._target = tuple(starts), target
        self._forward: list[Move] = []
        self._backward: list[Move] = []
        self._names: dict[frozenset[Term], Term] = {}
        self._entered: tuple[int, int] | None = None
        self._clear()

    def __len__(self) -> int:
        return len(self._forward) + len(self._backward)

    def note(self, parent: Node, step: Step | None, term: Term, state: State) -> None:
        cost = step.cost if isinstance(step, PricedStep) else 0
        origin = parent.term, parent.state.number
        self._forward.append(Move(origin, (term, state.number), step, cost))

    def note_backward(self, parent: Node, step: Step | None, term: Term, state: State) -> None:
        turned = step and Step(step.predicate, not step.inverse, parent.term, step.document)
        place = parent.term, parent.state.number
        self._backward.append(Move((term, state.number), place, turned, 0))

    def forget_backward(self) -> None:
        self._backward = []
        self._entered = None

    def name(self, term: Term) -> Term:
        """A thing with several IRIs goes by the first that was met."""
        group = self._aliases.groups.get(term)
        return term if group is None else self._names.setdefault(group, term)

    def ends_at(self, term: Term) -> list[Place]:
        return [(term, state.number) for state in self._automaton.states if state.final]

    def update(self) -> Iterator[None]:
        if self._entered is None or self._known_aliases != len(self._aliases.proper):
            self._clear()
        assert self._entered is not None
        ahead, behind = self._entered
        fresh = self._forward[ahead:] + self._backward[behind:]
        self._entered = len(self._forward), len(self._backward)
        for count, move in enumerate(fresh, 1):
            entered = self._renamed(move) if self._known_aliases else move
            self.into[entered.place].append(entered)
            self.out_of[entered.origin].append(entered)
            if not count % (4 * BETWEEN_BREAKS):
                yield

    def distances(
        self, weight: Callable[[Move], Cost] | None, back_from: Term | None = None
    ) -> Generator[None, None, dict[Place, Key]]:
        """From the starts to each place, nearest first; or from each place to an end."""
        moves, far = (self.out_of, 1) if back_from is None else (self.into, 0)
        sources = self.starts if back_from is None else self.ends_at(back_from)
        heap: list[tuple[Key, Place]] = sorted(((0, 0), place) for place in sources)
        offered = {place: key for key, place in heap}
        found: dict[Place, Key] = {}
        work = 0
        while heap:
            key, place = heappop(heap)
            if place in found:
                continue
            found[place] = key
            for move in moves.get(place, ()):
                there = move.place if far else move.origin
                if there not in found:
                    after = key[0] + (weight(move) if weight else 0), key[1] + bool(move.step)
                    if there not in offered or after < offered[there]:
                        offered[there] = after
                        heappush(heap, (after, there))
                if not (work := work + 1) % (2 * BETWEEN_BREAKS):
                    yield None
        return found

    def _clear(self) -> None:
        self.into: defaultdict[Place, list[Move]] = defaultdict(list)
        self.out_of: defaultdict[Place, list[Move]] = defaultdict(list)
        self._entered = 0, 0
        self._known_aliases = len(self._aliases.proper)
        terms = [self.name(term) for term in self._starts]
        self.starts = {(term, number) for term in terms for number in self._automaton.starts}
        self.target = self._target and self.name(self._target)

    def _renamed(self, move: Move) -> Move:
        near, far = self.name(move.origin[0]), self.name(move.place[0])
        step = move.step and move.step._replace(node=far)
        return Move((near, move.origin[1]), (far, move.place[1]), step, move.cost)
