"""Follows a plan's patterns with a few values for each variable, to see how far each gets."""

from __future__ import annotations

from collections.abc import AsyncGenerator, Iterable, Sequence
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from ldtui.guide.budget import RequestBudget
from ldtui.guide.pacing import paced
from ldtui.guide.survey import MOST_NODES, spread
from ldtui.guide.trace import Trace, trace_by_sample
from ldtui.plan.lines import PlanLine, Role
from ldtui.query.algebra import Node, PathPattern, Values
from ldtui.query.automaton import Automaton, compile_path
from ldtui.query.expression import Variable
from ldtui.query.paths import ANY_LINK, inverted
from ldtui.rdf.terms import Term, is_literal
from ldtui.schedule.source import Source
from ldtui.sources.local.data import LocalData

if TYPE_CHECKING:
    from ldtui.sources.web import Web

MOST_PATTERNS = 100


class Sample(NamedTuple):
    terms: Sequence[Term]
    whole: bool
    """Whether the variable can have no other value."""


class Traced(NamedTuple):
    pattern: PathPattern
    role: Role
    backwards: bool
    trace: Trace
    far_end: Sample | None
    """What the other end had to be, if that was known before."""


def automaton_of(pattern: PathPattern, *, backwards: bool) -> Automaton:
    path = ANY_LINK if isinstance(pattern.path, Variable) else pattern.path
    return compile_path(inverted(path) if backwards else path)


class PlanSampler:
    def __init__(
        self, source: Web | LocalData, budget: RequestBudget, through: Source | None = None
    ) -> None:
        """`through` describes the nodes, if `source` is not to."""
        self._source, self._through, self._budget = source, through or source, budget
        self._values: dict[str, Sample] = {}
        self.unstarted = self.over_the_limit = 0
        """The patterns left out: with no values to start from, or after MOST_PATTERNS."""

    def sample_of(self, node: Node) -> Sample | None:
        if isinstance(node, Variable):
            return self._values.get(node.name)
        return Sample([self._source.named_by_user(node)], True)

    async def follow(self, lines: Iterable[PlanLine]) -> AsyncGenerator[Traced, None]:
        """Leaves out what is matched in some other data, and what is there to take rows away."""
        own = [line for line in lines if line.pattern and line.role is not Role.ELSEWHERE]
        self.over_the_limit = len(own[MOST_PATTERNS:])
        # What the other patterns' nodes have in its place says more than that a literal is absent.
        async for line in paced(sorted(own[:MOST_PATTERNS], key=_starts_at_a_literal)):
            if isinstance(line.pattern, Values):
                await self._take_values(line.pattern, line.role)
            elif line.pattern and (traced := await self._trace(line.pattern, line)):
                yield traced

    async def _take_values(self, values: Values, role: Role) -> None:
        rows = spread(values.rows, MOST_NODES)
        for name, column in zip(values.variables, zip(*rows, strict=True), strict=False):
            terms = [self._source.named_by_user(term) async for term in paced(column) if term]
            self._values[name] = Sample(
                terms, role is Role.REQUIRED and len(terms) == len(values.rows)
            )

    async def _trace(self, pattern: PathPattern, line: PlanLine) -> Traced | None:
        backwards = line.backwards and not (
            _starts_at_a_literal(line) and self.sample_of(pattern.subject)
        )
        near, far = (pattern.subject, pattern.object)[:: -1 if backwards else 1]
        starts, far_end = self.sample_of(near), self.sample_of(far)
        automaton = automaton_of(pattern, backwards=backwards)
        # The plan's start has no sample if BIND gives it, or an earlier pattern matched nothing.
        if far_end and not starts and not automaton.one_way:
            near, far, starts, far_end, backwards = far, near, far_end, None, not backwards
            automaton = automaton_of(pattern, backwards=backwards)
        if not starts and isinstance(self._source, LocalData):
            starts = await _anywhere(self._source, automaton)
        if not starts:
            self.unstarted += 1
            return None
        trace = await trace_by_sample(self._through, automaton, starts.terms, self._budget)
        trace.whole &= starts.whole
        for end, sample in ((near, starts), (far, Sample(trace.ends(), trace.whole))):
            if isinstance(end, Variable) and sample.terms:
                whole = sample.whole and line.role is Role.REQUIRED
                self._values.setdefault(end.name, sample._replace(whole=whole))
        if (
            far_end
            and isinstance(far, Variable)
            and line.role is Role.ONE_OF_SEVERAL
            and not line.tests
        ):
            # Each branch of a UNION adds to the values of those before it.
            self._values[far.name] = Sample(
                [*dict.fromkeys([*far_end.terms, *spread(trace.ends(), MOST_NODES)])], False
            )
        return Traced(pattern, line.role, backwards, trace, far_end)


def _starts_at_a_literal(line: PlanLine) -> bool:
    return isinstance(line.start, str) and is_literal(line.start)


async def _anywhere(data: LocalData, automaton: Automaton) -> Sample:
    """Nodes where the path can begin; or if there are none, one for each predicate."""
    terms = [
        triple[2 if link.inverse else 0]
        for link, _ in automaton.states[0].links
        async for predicate in paced([None] if link.negated else link.predicates)
        for triple, _ in islice(data.match(None, predicate, None), MOST_NODES)
    ]
    if not terms:
        predicates = islice(data.predicates(), MOST_NODES)
        terms = [next(data.match(None, each, None))[0][0] for each in predicates]
    return Sample(list(dict.fromkeys(terms)), False)
