"""Which of a term's triples a step of the search has to see."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from ldtui.rdf.terms import Term

Predicates: TypeAlias = frozenset[Term] | None
"""None stands for every predicate."""


class Needs(NamedTuple):
    forward: Predicates = frozenset()
    inverse: Predicates = frozenset()
    onward: bool = False
    """Whether the blank nodes among the neighbours have to be described too."""

    def predicates(self, inverse: bool) -> Predicates:
        return self.inverse if inverse else self.forward

    def looks(self, inverse: bool) -> bool:
        wanted = self.predicates(inverse)
        return wanted is None or bool(wanted)

    def union(self, other: Needs) -> Needs:
        return Needs(
            _union(self.forward, other.forward),
            _union(self.inverse, other.inverse),
            self.onward or other.onward,
        )

    def covers(self, other: Needs) -> bool:
        return self.union(other) == self


NOTHING = Needs()
EVERYTHING = Needs(None, None)


def needs_of(predicates: Predicates, inverse: bool) -> Needs:
    return Needs(inverse=predicates) if inverse else Needs(forward=predicates)


def _union(first: Predicates, second: Predicates) -> Predicates:
    return None if first is None or second is None else first | second
