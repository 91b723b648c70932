"""The lengths that a path's automaton allows, such as only even ones for `(:p/:q)*`."""

from collections.abc import Iterable
from math import inf

from ldtui.query.automaton import Automaton

# A few short cycles can make a very long period. A bound that is not rounded up is still true.
_MOST_TRACED = 256


class Lengths:
    def __init__(self, automaton: Automaton) -> None:
        states = automaton.states
        self._allowed: list[bool] = []
        seen: dict[frozenset[int], int] = {}
        reached = after_tests(automaton, automaton.starts)
        while reached not in seen and len(seen) < _MOST_TRACED:
            seen[reached] = len(seen)
            self._allowed.append(any(states[at].final for at in reached))
            linked = (to for at in reached for _, to in states[at].links)
            reached = after_tests(automaton, linked)
        self._repeats_from = seen.get(reached)

    def at_least(self, bound: float) -> float:
        """`bound`, rounded up to a length that a path can have; inf if there is none."""
        if bound == inf:
            return inf
        allowed, cycle = self._allowed, self._repeats_from
        for length in range(int(bound), int(bound) + len(allowed) + 1):
            if length < len(allowed):
                if allowed[length]:
                    return length
            elif cycle is None or allowed[cycle + (length - cycle) % (len(allowed) - cycle)]:
                return length
        return inf


def after_tests(automaton: Automaton, numbers: Iterable[int]) -> frozenset[int]:
    """These states, and those that tests alone lead to from them."""
    queue = list(set(numbers))
    reached = set(queue)
    for at in queue:
        state = automaton.states[at]
        fresh = {to for _, to in (*state.free_tests, *state.reading_tests)} - reached
        reached |= fresh
        queue += fresh
    return frozenset(reached)
