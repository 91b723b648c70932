"""Compiles a path to an automaton without ε-moves, and works out the heuristics."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from math import inf
from typing import NamedTuple, TypeAlias

from ldtui.query.algebra import (
    Action,
    Alternative,
    Link,
    LinkTest,
    NodeTest,
    Path,
    Repeat,
    Sequence,
)
from ldtui.query.needs import NOTHING, WHOLE, Needs, needs_of
from ldtui.rdf.terms import Term

MOST_STEPS = 2_000
MOST_MOVES = 100_000

Letter: TypeAlias = Link | NodeTest
Move: TypeAlias = tuple[Letter, int]


class PathTooLargeError(ValueError):
    pass


class State:
    """A link costs 1 and a test 0. A test that reads no triples is taken on arrival."""

    def __init__(
        self, automaton: Automaton, number: int, final: bool, moves: Iterable[Move]
    ) -> None:
        self.automaton = automaton
        self.number = number
        self.final = final
        self.moves = tuple(moves)
        self.links = [(move, to) for move, to in self.moves if isinstance(move, Link)]
        tests = [(move, to) for move, to in self.moves if isinstance(move, NodeTest)]
        self.reading_tests = [(test, to) for test, to in tests if test.reads_triples]
        self.free_tests = [(test, to) for test, to in tests if not test.reads_triples]
        self.actions = [(test, to) for test, to in tests if isinstance(test, Action)]
        self.link_test = next(((on, to) for on, to in tests if isinstance(on, LinkTest)), None)
        """A state that has one has no other move."""
        self.leads_to_link_test = False
        self.any_subject = any(link.any_subject for link, _ in self.links)
        self.directions = sorted({link.inverse for link, _ in self.links})
        self.needs = NOTHING
        self.distance = inf
        self.pathmax = inf
        self._successors: tuple[dict[Term, list[int]], ...] = ({}, {})

    def successors(self, predicate: Term, inverse: bool) -> list[int]:
        known = self._successors[inverse]
        if predicate not in known:
            reached = (
                to
                for link, to in self.links
                if link.inverse == inverse and (predicate in link.predicates) != link.negated
            )
            known[predicate] = list(dict.fromkeys(reached))
        return known[predicate]


class Automaton:
    """Its answers matter only if they are instances of one of `end_classes`, if there are any.
    If it is `open_ended`, another search may go on from them. `by_cost` makes links free, so
    that only a [COST] counts."""

    def __init__(
        self,
        moves: list[list[Move]],
        starts: list[int],
        finals: set[int],
        end_classes: frozenset[Term] = frozenset(),
        open_ended: bool = False,
        by_cost: bool = False,
    ) -> None:
        self.states = [State(self, at, at in finals, out) for at, out in enumerate(moves)]
        self.starts = starts
        self.end_classes = end_classes
        self.open_ended = open_ended
        self.link_cost = int(not by_cost)
        on_links = [state.link_test[0] for state in self.states if state.link_test]
        self.is_priced = any(test.is_cost for test in on_links)
        self.needs_documents = any(state.actions or state.any_subject for state in self.states)
        self.one_way = self.needs_documents or bool(on_links)
        """Whether it has moves that mean something else, or nothing, from the far end."""
        self.tests = list(
            dict.fromkeys(on for out in moves for on, _ in out if isinstance(on, NodeTest))
        )
        self.has_free_tests = any(state.free_tests for state in self.states)
        self._measure_distances()
        for state in self.states:
            self._look_ahead(state)

    def reversed(self) -> Automaton:
        """The same states with every move turned round, for a search from the far end.

        The query did not ask for that search, so its inverse steps read no pod and are no gaps.
        """
        moves: list[list[Move]] = [[] for _ in self.states]
        for state in self.states:
            for letter, to in state.moves:
                turned = letter.turned() if isinstance(letter, Link) else letter
                moves[to].append((turned, state.number))
        finals = [state.number for state in self.states if state.final]
        backward = Automaton(moves, finals, set(self.starts))
        for state in backward.states:
            state.needs = state.needs.unasked()
            for test, _ in () if state.any_subject else state.reading_tests:
                state.needs = state.needs.union(test.needs)
        return backward._read_at(self.states[0].needs.at)

    def read_at(self, at: str) -> Automaton:
        """A copy whose states have this for their `Needs.at`."""
        moves = [list(state.moves) for state in self.states]
        finals = {state.number for state in self.states if state.final}
        made = Automaton(
            moves, self.starts, finals, self.end_classes, self.open_ended, not self.link_cost
        )
        return made._read_at(at)

    def _read_at(self, at: str) -> Automaton:
        for state in self.states:
            state.needs = state.needs._replace(at=at)
        return self

    def _measure_distances(self) -> None:
        arrivals: list[list[tuple[State, int]]] = [[] for _ in self.states]
        for state in self.states:
            for letter, to in state.moves:
                arrivals[to].append((state, isinstance(letter, Link) * self.link_cost))
        queue = deque(state for state in self.states if state.final)
        for state in queue:
            state.distance = 0
        while queue:
            state = queue.popleft()
            for before, cost in arrivals[state.number]:
                if state.distance + cost < before.distance:
                    before.distance = state.distance + cost
                    queue.append(before)

    def _look_ahead(self, state: State) -> None:
        for link, to in state.links:
            after = self.states[to]
            state.pathmax = min(state.pathmax, self.link_cost + after.distance)
            state.leads_to_link_test |= after.link_test is not None
            state.needs = state.needs.union(self._needs_of_link_tests(after))
            needs = needs_for(link)
            if link.inverse:
                needs = needs._replace(classes=self._classes_at(after))
            state.needs = state.needs.union(needs)
        for test, to in state.reading_tests:
            state.pathmax = min(state.pathmax, self.states[to].distance)
            state.needs = state.needs.union(test.needs)
        state.needs = state.needs.union(self._needs_of_link_tests(state))
        if state.any_subject:
            state.needs = WHOLE
        elif state.links:
            state.needs = state.needs._replace(states=frozenset([state]))

    def _needs_of_link_tests(self, state: State) -> Needs:
        needs = NOTHING
        while state.link_test:
            needs, state = needs.union(state.link_test[0].needs), self.states[state.link_test[1]]
        return needs

    def _classes_at(self, state: State) -> frozenset[Term]:
        """A node in this state gets no further unless it is an instance of one of these."""
        ways = [self.end_classes] if state.final else []
        for move, _ in state.moves:
            if isinstance(move, Link):
                return frozenset()
            ways.append(move.classes)
        return frozenset().union(*ways) if all(ways) else frozenset()


def needs_for(link: Link) -> Needs:
    return needs_of(None if link.negated else link.predicates, link.inverse)


def compile_path(
    path: Path, end_classes: frozenset[Term] = frozenset(), *, open_ended: bool = False
) -> Automaton:
    positions = _Positions()
    whole = positions.add(path)
    positions.join([0], whole.first)
    moves = [[(positions.letters[to - 1], to) for to in sorted(out)] for out in positions.follow]
    moves, finals = _merge_equivalent(moves, {*whole.last, *([0] if whole.nullable else [])})
    return Automaton(moves, [0], finals, end_classes, open_ended)


class _Fragment(NamedTuple):
    nullable: bool
    first: list[int]
    last: list[int]


_EMPTY = _Fragment(True, [], [])


class _Positions:
    """Glushkov's construction: a state for the start, and one for each letter in the path."""

    def __init__(self) -> None:
        self.letters: list[Letter] = []
        self.follow: list[set[int]] = [set()]
        self._moves = 0

    def add(self, path: Path) -> _Fragment:
        match path:
            case Sequence(parts):
                whole = _EMPTY
                for part in parts:
                    whole = self._then(whole, self.add(part))
                return whole
            case Alternative(parts):
                options = [self.add(part) for part in parts]
                return _Fragment(
                    any(option.nullable for option in options),
                    [position for option in options for position in option.first],
                    [position for option in options for position in option.last],
                )
            case Repeat():
                return self._repeat(path)
            case _:
                if len(self.letters) == MOST_STEPS:
                    raise PathTooLargeError(f"it unrolls to more than {MOST_STEPS:,} steps")
                self.letters.append(path)
                self.follow.append(set())
                return _Fragment(False, [len(self.letters)], [len(self.letters)])

    def join(self, sources: list[int], targets: list[int]) -> None:
        self._moves += len(sources) * len(targets)
        if self._moves > MOST_MOVES:
            raise PathTooLargeError(f"its automaton needs more than {MOST_MOVES:,} moves")
        for source in sources:
            self.follow[source].update(targets)

    def _then(self, head: _Fragment, tail: _Fragment) -> _Fragment:
        self.join(head.last, tail.first)
        return _Fragment(
            head.nullable and tail.nullable,
            head.first + tail.first if head.nullable else head.first,
            head.last + tail.last if tail.nullable else tail.last,
        )

    def _repeat(self, repeat: Repeat) -> _Fragment:
        copies = []
        for _ in range(max(repeat.least, 1) if repeat.most is None else repeat.most):
            copies.append(self.add(repeat.body))
            if not copies[0].first:
                return _EMPTY
        if repeat.most is None:
            self.join(copies[-1].last, copies[-1].first)
        # Optional copies nest, as in (p(p)?)?, which keeps the number of moves linear.
        whole = _EMPTY
        for index in reversed(range(len(copies))):
            whole = self._then(copies[index], whole)
            if index >= repeat.least:
                whole = whole._replace(nullable=True)
        return whole


def _merge_equivalent(
    moves: list[list[Move]], finals: set[int]
) -> tuple[list[list[Move]], set[int]]:
    """States with the same moves are one state, so that a term is not searched once for each."""
    while True:
        numbers: dict[tuple[bool, frozenset[Move]], int] = {}
        renamed = [
            numbers.setdefault((state in finals, frozenset(out)), len(numbers))
            for state, out in enumerate(moves)
        ]
        if len(numbers) == len(moves):
            return moves, finals
        merged: list[list[Move]] = [[] for _ in numbers]
        for state, out in enumerate(moves):
            merged[renamed[state]] = list(dict.fromkeys((on, renamed[to]) for on, to in out))
        moves, finals = merged, {renamed[state] for state in finals}
