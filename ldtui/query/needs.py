"""Which of a term's triples a step of the search has to see."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple, TypeAlias

from ldtui.rdf.terms import Term

Predicates: TypeAlias = frozenset[Term] | None
"""None stands for every predicate."""
_NONE: Predicates = frozenset()


class Needs(NamedTuple):
    forward: Predicates = frozenset()
    inverse: Predicates = frozenset()
    onward: bool = False
    """Whether the same has to be seen of every blank node that these links reach, at any depth."""
    classes: frozenset[Term] = frozenset()
    """Whatever an inverse step is to reach is an instance of one of these. Empty if anything."""
    states: frozenset[Any] = frozenset()
    """The automaton's states whose needs these are, for a source that reads beyond the term."""
    asked: Predicates | Literal["all"] = "all"
    """Those of `inverse` that the query follows from the term itself."""
    at: str = ""
    """Under FROM or GRAPH, the one endpoint to ask, by a URL that names the graphs."""

    @property
    def steps_back(self) -> Predicates:
        """Only these are worth a search beyond the term's document, and can be gaps."""
        return self.inverse if isinstance(self.asked, str) else self.asked

    @property
    def takes_step_back(self) -> bool:
        return self.steps_back != _NONE

    def unasked(self) -> Needs:
        """The same links, with the inverse ones wanted only if they come at no further cost."""
        return self._replace(asked=_NONE) if self.takes_step_back else self

    def predicates(self, inverse: bool) -> Predicates:
        return self.inverse if inverse else self.forward

    def looks(self, inverse: bool) -> bool:
        wanted = self.predicates(inverse)
        return wanted is None or bool(wanted)

    def union(self, other: Needs) -> Needs:
        looking = [needs.classes for needs in (self, other) if needs.looks(inverse=True)]
        inverse = _union(self.inverse, other.inverse)
        asked = _union(self.steps_back, other.steps_back)
        return Needs(
            _union(self.forward, other.forward),
            inverse,
            self.onward or other.onward,
            frozenset().union(*looking) if all(looking) else frozenset(),
            self.states | other.states,
            "all" if asked == inverse else asked,
            self.at or other.at,
        )

    def covers(self, other: Needs) -> bool:
        """Whether these include all the other's links. What lies beyond them is not compared."""
        return _includes(self.forward, other.forward) and _includes(self.inverse, other.inverse)


NOTHING = Needs()
EVERYTHING = Needs(None, None)
WHOLE = Needs(frozenset({"<urn:ldtui:whole-document>"}))
"""Asks for a term's document with all its pages, whatever they are about."""


def needs_of(predicates: Predicates, inverse: bool) -> Needs:
    return Needs(inverse=predicates) if inverse else Needs(forward=predicates)


def _includes(whole: Predicates, part: Predicates) -> bool:
    return whole is None or (part is not None and part <= whole)


def _union(first: Predicates, second: Predicates) -> Predicates:
    return None if first is None or second is None else first | second
