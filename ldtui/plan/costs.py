"""Guesses how many rows a path pattern gives for each that it takes, and picks its start."""

from collections.abc import Mapping
from contextlib import suppress
from math import inf
from typing import NamedTuple

from ldtui.plan.bindings import Bound
from ldtui.plan.observations import Observations
from ldtui.query import algebra
from ldtui.query.algebra import (
    Alternative,
    Link,
    Node,
    Path,
    PathPattern,
    Pattern,
    Repeat,
    Sequence,
)
from ldtui.query.expression import Variable
from ldtui.query.paths import ANY_LINK, inverted
from ldtui.query.prefixes import built_in
from ldtui.query.scope import everything_in
from ldtui.query.selectors import PathParts
from ldtui.rdf.terms import Term, is_literal
from ldtui.sources.local.data import LocalData
from ldtui.support.errors import LdtuiError

TEST = 0.5
_FORWARD, _INVERSE, _FROM_TEXT, _FROM_VALUE, _FROM_CLASS = 1.5, 10.0, 20.0, 2_000.0, 10_000.0
_REPEATED, _ANY_PREDICATE = 5.0, 10.0
_WITHOUT_A_TARGET = 100.0
"""A selector does far less work once another pattern has bound its other end."""
_UNSURE = 1e15
"""For a start that some rows may lack."""

# Very many things have the same value for one of these.
_CLASSIFYING = {
    built_in(name): _FROM_CLASS * weight
    for weight, names in (
        (10, "rdf:type wdt:P31 ps:P31 wdt:P21 wikibase:rank schema:isPartOf schema:inLanguage"),
        (0.1, "wdt:P17 wdt:P27 wdt:P30 wdt:P105 wdt:P407 wdt:P495 wdt:P1412 skos:inScheme"),
        (0.03, "wdt:P106 wdt:P136 wdt:P364 dbo:country dbo:genre"),
    )
    for name in names.split()
}
_BROAD_CLASSES = {built_in(name) for name in ("wd:Q5", "wd:Q13442814", "wd:Q16521", "owl:Thing")}


class Facts(NamedTuple):
    """What the planner knows of the source, without a request."""

    data: LocalData | None = None
    from_literals: bool = True
    """Whether it can step back from a literal, as documents cannot."""
    spellings: Mapping[Term, Term] = {}
    """The query's constants that it spells otherwise."""
    has_web: bool = True
    endpoint: str | None = None
    """The one endpoint that FROM and GRAPH can mean."""
    seen: Observations | None = None
    """On the Web, what the run has read."""
    earlier: Mapping[object, tuple[int, bool]] = {}
    """The order of the plan that is running, as `plan.reorder.Earlier` has it."""


class WayIn(NamedTuple):
    near: Node
    path: Path
    far: Node
    backwards: bool


class Costs:
    def __init__(self, pattern: Pattern, facts: Facts) -> None:
        self._data, self.from_literals = facts.data, facts.from_literals
        self._spellings = facts.spellings
        self._subjects = {
            part.subject for part in everything_in(pattern) if isinstance(part, PathPattern)
        }
        self._given = {
            name: term
            for part in everything_in(pattern)
            if isinstance(part, algebra.Values) and part.rows
            for name, term in zip(part.variables, part.rows[0], strict=True)
            if term and (is_literal(term) or len(part.rows) == 1)
        }

    def ways_in(self, pattern: PathPattern, known: Bound, at_hand: bool) -> list[WayIn]:
        """Those that a row may have a start for, the best first; or else the one to scan by."""
        path = ANY_LINK if isinstance(pattern.path, Variable) else pattern.path
        ways = [WayIn(pattern.subject, path, pattern.object, False)]
        with suppress(LdtuiError):  # A ~ step has no way back.
            ways.append(WayIn(pattern.object, inverted(path), pattern.subject, True))
        if usable := [way for way in ways if known.may_have(way.near)]:
            return sorted(usable, key=self._preference)
        return ways[:1] if at_hand else []

    def of(self, pattern: PathPattern, known: Bound, at_hand: bool) -> float:
        """Infinite if there is no way in."""
        if isinstance(pattern, PathParts):
            return TEST if known.may_have(pattern.subject) else inf
        ways = self.ways_in(pattern, known, at_hand)
        sure = [way for way in ways if known.has(way.near)]
        if sure and known.has(sure[0].far):
            return TEST if isinstance(sure[0].path, Link) else 2 * TEST
        if sure:
            return self._rows(sure[0]) * (_WITHOUT_A_TARGET if pattern.other_nodes else 1)
        if not at_hand:
            return _UNSURE if ways else inf
        size = self._in_data(ways[0].path, None) if self._data else 1_000_000
        return size * (1 if isinstance(ways[0].path, Link) else _REPEATED)

    def risk_of(self, link: Link, start: Term | None, near: Node) -> float:
        """Of a step back by documents. Literals have none, and classes seldom list instances."""
        if start and is_literal(start):
            return 5
        if not link.predicates.isdisjoint(_CLASSIFYING):
            return 3
        return 1.25 if self._may_be_literal(near) else 1

    def spelt(self, term: Term) -> Term:
        return self._spellings.get(term, term)

    def _may_be_literal(self, node: Node) -> bool:
        start = self._constant(node)
        is_unknown = isinstance(node, Variable) and (start is None or is_literal(start))
        return is_unknown and node not in self._subjects

    def _preference(self, way: WayIn) -> tuple[float, ...]:
        """Documents are surest of their outgoing links, and those are the fewer."""
        return self.guess(way.path, self._constant(way.near)), isinstance(way.near, Variable)

    def _rows(self, way: WayIn) -> float:
        guess = self.guess(way.path, self._constant(way.near))
        if self._data is None:
            # What is only ever an object may be a literal, such as a year that thousands share.
            may_be_value = way.backwards and self._may_be_literal(way.near)
            if not may_be_value or guess < _INVERSE:
                return guess
            return max(guess * _REPEATED, 0 if self.from_literals else _FROM_VALUE)
        start = self._constant(way.near)
        if start is None or (isinstance(way.near, Variable) and is_literal(start)):
            return min(guess, self._in_data(way.path, None))
        first = self._in_data(way.path, self.spelt(start))
        return first if isinstance(way.path, Link) else (first + 1) * _REPEATED

    def _constant(self, node: Node) -> Term | None:
        return self._given.get(node.name) if isinstance(node, Variable) else node

    def guess(self, path: Path, start: Term | None) -> float:
        match path:
            case Link(predicates, inverse, negated):
                rows = _INVERSE if inverse else _FORWARD
                if inverse and start and is_literal(start):
                    rows = _FROM_VALUE if start.endswith(">") else _FROM_TEXT
                    rows = rows if self.from_literals else _UNSURE / 100
                if inverse and not negated:
                    rows = max(rows, *(_CLASSIFYING.get(each, 0) for each in predicates))
                    rows *= 100 if start in _BROAD_CLASSES else 1
                return rows * (_ANY_PREDICATE if negated else 1)
            case Sequence(parts):
                rows = 1.0
                for number, part in enumerate(parts):
                    rows *= self.guess(
                        part, start if not number or start in _BROAD_CLASSES else None
                    )
                return min(rows, _UNSURE / 100)
            case Alternative(parts):
                return sum(self.guess(part, start) for part in parts)
            case Repeat(body, _, most):
                return self.guess(body, start) * (1 if most == 1 else _REPEATED)
            case _:
                return 1

    def _in_data(self, path: Path, start: Term | None) -> float:
        """How many triples its first step has to choose from."""
        assert self._data is not None
        match path:
            case Link(predicates, inverse, negated):
                subject, value = (None, start) if inverse else (start, None)
                wanted = (None,) if negated else predicates
                return sum(self._data.estimate(subject, each, value) for each in wanted)
            case Sequence((first, *_)) | Repeat(first, 1):
                return self._in_data(first, start)
            case Alternative(parts):
                return sum(self._in_data(part, start) for part in parts)
            case _:
                return self._data.estimate(start, None, None) + self._data.estimate(
                    None, None, start
                )
