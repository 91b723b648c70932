"""Walks a query's patterns with a few values for each variable, outward from its constants."""

from __future__ import annotations

from collections.abc import AsyncGenerator, Iterator, Sequence
from enum import IntEnum
from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from ldtui.guide.errand import Errand
from ldtui.guide.survey import MOST_NODES
from ldtui.guide.trace import Trace, trace_by_sample
from ldtui.query import algebra
from ldtui.query.algebra import Node, PathPattern, Pattern, Values, Variable
from ldtui.query.automaton import Automaton, compile_path
from ldtui.query.syntax import Link, inverted
from ldtui.rdf.terms import RDF_TYPE, Term
from ldtui.schedule.source import Source
from ldtui.sources.local.data import LocalData

if TYPE_CHECKING:
    from ldtui.sources.web import Web

_ANY_LINK = Link(frozenset(), negated=True)
_VALUES, _CONSTANT, _CLASS, _ANYWHERE = range(4)
"""Where a pattern can be walked from, the best first."""


class Need(IntEnum):
    REQUIRED = 0
    ONE_OF_SEVERAL = 1
    OPTIONAL = 2


class Sample(NamedTuple):
    terms: Sequence[Term]
    whole: bool
    """Whether the variable can have no other value."""


class Walked(NamedTuple):
    number: int
    """Its place among `parts_of` the query."""
    pattern: PathPattern
    need: Need
    backwards: bool
    trace: Trace
    far_end: Sample | None
    """What the other end had to be, if that was known before."""


def parts_of(
    pattern: Pattern, need: Need = Need.REQUIRED
) -> Iterator[tuple[PathPattern | Values, Need]]:
    """Leaves out what is matched in some other data, and what is there to take rows away."""
    match pattern:
        case PathPattern() | Values():
            yield pattern, need
        case algebra.Join(parts):
            for part in parts:
                yield from parts_of(part, need)
        case algebra.Union(parts):
            for part in parts:
                yield from parts_of(part, max(need, Need.ONE_OF_SEVERAL))
        case algebra.LeftJoin(left, right):
            yield from parts_of(left, need)
            yield from parts_of(right, Need.OPTIONAL)
        case algebra.Minus(left):
            yield from parts_of(left, need)
        case algebra.Service() | algebra.Graph() | algebra.Documents():
            return
        case _:
            yield from parts_of(pattern.pattern, need)


@lru_cache(maxsize=512)
def automaton_of(pattern: PathPattern, *, backwards: bool) -> Automaton:
    path = _ANY_LINK if isinstance(pattern.path, Variable) else pattern.path
    return compile_path(inverted(path) if backwards else path)


class PatternWalk:
    def __init__(
        self,
        source: Web | LocalData,
        pattern: Pattern,
        errand: Errand,
        through: Source | None = None,
    ) -> None:
        """`through` describes the nodes, if `source` is not to."""
        self._source, self._through, self._errand = source, through or source, errand
        self._values: dict[str, Sample] = {}
        self.left: dict[int, tuple[PathPattern, Need]] = {}
        """The patterns that have not been walked."""
        for number, (part, need) in enumerate(parts_of(pattern)):
            if isinstance(part, PathPattern):
                self.left[number] = part, need
                continue
            for name, column in zip(part.variables, zip(*part.rows, strict=True), strict=False):
                terms = [source.named_by_user(term) for term in column if term]
                self._values[name] = Sample(terms, need is Need.REQUIRED and all(column))

    def sample_of(self, node: Node) -> Sample | None:
        if isinstance(node, Variable):
            return self._values.get(node.name)
        return Sample([self._source.named_by_user(node)], True)

    async def steps(self) -> AsyncGenerator[Walked, None]:
        while ways := [way for way in self._ways() if way[0][1] != _ANYWHERE or self._source.local]:
            _, number, backwards = min(ways)
            pattern, need = self.left.pop(number)
            near, far = (pattern.subject, pattern.object)[:: -1 if backwards else 1]
            automaton = automaton_of(pattern, backwards=backwards)
            starts, far_end = self.sample_of(near) or self._anywhere(automaton), self.sample_of(far)
            trace = await trace_by_sample(self._through, automaton, starts.terms, self._errand)
            trace.whole &= starts.whole
            for end, sample in ((near, starts), (far, Sample(trace.ends(), trace.whole))):
                if isinstance(end, Variable) and sample.terms:
                    whole = sample.whole and need is Need.REQUIRED
                    self._values.setdefault(end.name, sample._replace(whole=whole))
            yield Walked(number, pattern, need, backwards, trace, far_end)

    def _ways(self) -> Iterator[tuple[tuple[Need, int], int, bool]]:
        for number, (pattern, need) in self.left.items():
            for backwards, end in ((False, pattern.subject), (True, pattern.object)):
                if backwards and automaton_of(pattern, backwards=False).one_way:
                    continue
                if isinstance(end, Variable):
                    cost = _VALUES if end.name in self._values else _ANYWHERE
                else:
                    cost = _CLASS if backwards and self._is_type(pattern) else _CONSTANT
                yield (need, cost), number, backwards

    def _is_type(self, pattern: PathPattern) -> bool:
        publishers = () if isinstance(self._source, LocalData) else self._source.options.publishers
        types = {RDF_TYPE, *(f"<{each}>" for p in publishers for each in p.types)}
        first = automaton_of(pattern, backwards=False).states[0]
        return any(link.predicates & types for link, _ in first.links)

    def _anywhere(self, automaton: Automaton) -> Sample:
        """Nodes where the path can begin; or if there are none, one for each predicate."""
        data = self._source
        assert isinstance(data, LocalData)
        terms = [
            triple[2 if link.inverse else 0]
            for link, _ in automaton.states[0].links
            for predicate in ([None] if link.negated else link.predicates)
            for triple, _ in islice(data.match(None, predicate, None), MOST_NODES)
        ]
        if not terms:
            predicates = islice(data.predicates(), MOST_NODES)
            terms = [next(data.match(None, each, None))[0][0] for each in predicates]
        return Sample(list(dict.fromkeys(terms)), False)
