"""Where the search may go from a term, worked out from the states that want it."""

from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache, reduce
from typing import NamedTuple

from ldtui.query.automaton import State, needs_for
from ldtui.query.needs import EVERYTHING, NOTHING, Needs
from ldtui.rdf.terms import Term

DEEPEST = 6
MOST_TWO_WAY_STEPS = 4
"""Virtuoso's work doubles with each step that goes both ways."""


class Step(NamedTuple):
    via: Needs
    then: Needs
    """What has to be seen of the nodes that those links reach."""


class BlankRoute(NamedTuple):
    """Which blank nodes have to be described with a term, and by which of their links."""

    first: Needs
    """The term's links that lead to them."""
    via: Needs
    """The links that lead on from one to the next."""
    then: Needs
    depth: int

    def covers(self, other: "BlankRoute") -> bool:
        return all(map(Needs.covers, self[:3], other[:3]))


def links_of(needs: Needs) -> Needs:
    return Needs(needs.forward, needs.inverse)


def joined(needs: Iterable[Needs]) -> Needs:
    return reduce(Needs.union, dict.fromkeys(needs), NOTHING)


def includes(needs: Needs, predicate: Term, inverse: bool) -> bool:
    wanted = needs.predicates(inverse)
    return wanted is None or predicate in wanted


def is_two_way(needs: Needs) -> bool:
    return needs.looks(inverse=False) and needs.looks(inverse=True)


def steps_from(states: Collection[State]) -> Iterator[Step]:
    """One for each further link of the path, for as long as nodes have to be described."""
    while True:
        via, states = _step(states)
        then = links_of(joined(state.needs for state in states))
        if then == NOTHING or any(state.any_subject for state in states):
            return
        yield Step(via, then)


@lru_cache(maxsize=256)
def blank_route(needs: Needs) -> BlankRoute:
    first, level = _step(needs.states)
    reached = _reachable(level)
    via = _step(reached)[0]
    then = links_of(joined(state.needs for state in reached))
    depth = 0
    while level and depth < DEEPEST:
        depth, level = depth + 1, _step(level)[1]
    # A test, or another pattern, may read any way into the blank nodes.
    roaming = [state.needs for state in reached if state.needs.onward]
    roaming += [EVERYTHING] * any(map(_is_open_end, reached))
    if needs.onward:
        first = links_of(needs)
        roaming.append(first)
    if roaming:
        anywhere = links_of(joined(roaming))
        via, then, depth = via.union(anywhere), then.union(anywhere), DEEPEST
    if is_two_way(via):
        depth = min(depth, MOST_TWO_WAY_STEPS + (not is_two_way(first)))
    return BlankRoute(first, via, then, depth)


def _step(states: Iterable[State]) -> tuple[Needs, set[State]]:
    """The links after which there is more to read, and the states in which to read it."""
    via, reached = [], set()
    for state in states:
        for link, to in state.links:
            if reading := _reading_from(state.automaton.states[to]):
                via.append(needs_for(link))
                reached |= reading
    return joined(via), reached


def _reading_from(state: State) -> set[State]:
    """Of the state and those that tests lead to, the ones that need a description."""
    found, waiting = {state}, [state]
    for each in waiting:
        for _, to in (*each.free_tests, *each.reading_tests):
            if (after := each.automaton.states[to]) not in found:
                found.add(after)
                waiting.append(after)
    return {each for each in found if each.links or each.reading_tests or _is_open_end(each)}


def _reachable(states: set[State]) -> set[State]:
    reached = set(states)
    while states := _step(states)[1] - reached:
        reached |= states
    return reached


def _is_open_end(state: State) -> bool:
    """Whether anything at all may be read of a node in it."""
    return state.any_subject or (state.final and state.automaton.open_ended)
