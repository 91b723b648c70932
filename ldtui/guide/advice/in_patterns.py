"""Finds the pattern of a query with several that matched nothing."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from ldtui.guide.advice.dead_ends import Advice, DeadEnds, Outcome
from ldtui.guide.advice.edits import QueryText
from ldtui.guide.asking import OneEndpoint
from ldtui.guide.budget import RequestBudget
from ldtui.guide.patterns import MOST_PATTERNS, PlanSampler, Traced, automaton_of
from ldtui.plan.lines import Role
from ldtui.query.algebra import PathPattern, is_hidden
from ldtui.query.automaton import Automaton
from ldtui.query.expression import Variable
from ldtui.query.parsed import Query
from ldtui.query.scope import everything_in
from ldtui.schedule.events import Gap, Outlook
from ldtui.schedule.source import Source
from ldtui.session import Session
from ldtui.sources.local.data import LocalData

if TYPE_CHECKING:
    from ldtui.sources.web import Web

_KEPT_FOR_THE_SURVEY = 1
_MOST_SAID = 5


async def on_patterns(
    session: Session,
    source: Web | LocalData,
    query: Query,
    budget: RequestBudget,
    outcome: Outcome,
    text: QueryText,
    outlook: Outlook,
    gaps: Sequence[Gap],
) -> list[Advice]:
    """A run that followed links has left all this in memory. One that was sent whole has not."""
    advice: list[Advice] = []
    budget = budget.part(0 if outcome is Outcome.PLENTY else budget.left)
    through: Source = source
    if outlook.sent_to and not isinstance(source, LocalData):
        through = OneEndpoint(source.endpoint(outlook.sent_to))
    on_the_way = budget.part(budget.left - _KEPT_FOR_THE_SURVEY)
    sampler = PlanSampler(source, on_the_way, through)
    all_match = True
    async for traced in sampler.follow(outlook.plan or (await session.plan(query)).lines):
        pattern, trace = traced.pattern, traced.trace
        near = pattern.object if traced.backwards else pattern.subject
        origin = ""
        if isinstance(near, Variable):
            origin = "its blank node" if is_hidden(near.name) else str(near)
        compiled = partial(_automaton_in, query, traced)
        variable = str(pattern.path) if isinstance(pattern.path, Variable) else ""
        dead_ends = DeadEnds(
            session, source, through, budget, text, trace, compiled, origin, variable, gaps
        )
        # A count gives a row even when nothing matches, which only a whole trace can show.
        may_be_cause = outcome is not Outcome.PLENTY or (
            trace.whole and traced.role is Role.REQUIRED
        )
        is_dead = may_be_cause and not trace.ends() and traced.role < Role.OPTIONAL
        found = await dead_ends.advice(Outcome.EMPTY if is_dead else Outcome.PLENTY)
        if traced.role is Role.REQUIRED and outcome is Outcome.EMPTY:
            found = found or _on_far_end(traced, text)
            all_match &= bool(trace.ends()) and not found
        for each in found:
            if each.cure or traced.role is Role.REQUIRED:
                lead = f"In {' '.join(pattern.text.split())}, {each.text[0].lower()}"
                advice.append(each._replace(text=lead + each.text[1:]))
        if len(advice := list(dict.fromkeys(advice))) >= _MOST_SAID:
            break
    if outcome is Outcome.EMPTY and not advice and query.limit != 0:
        if sampler.over_the_limit:
            return [
                Advice(f"Only the plan's first {MOST_PATTERNS} patterns were checked for a cause.")
            ]
        if all_match and not sampler.unstarted and not gaps:
            filters = list(islice(text.without_a_test(), 2))
            causes = "a FILTER, a join or another clause" if filters else "a join or another clause"
            said = f"Each pattern has matches of its own, so {causes} left no rows."
            return [Advice(said, filters[0] if len(filters) == 1 else None)]
    return advice


def _on_far_end(traced: Traced, text: QueryText) -> list[Advice]:
    ends, wanted = traced.trace.ends(), traced.far_end
    if not (ends and wanted and wanted.whole and traced.trace.whole) or {*ends} & {*wanted.terms}:
        return []
    far = traced.pattern.subject if traced.backwards else traced.pattern.object
    name = f"a value of {far}" if isinstance(far, Variable) else text.names.name(far)
    return [Advice(f"The path leads to {text.some_of(ends)}, and never to {name}.")]


def _automaton_in(query: Query, traced: Traced, changed: Query) -> Automaton | None:
    """That of the pattern which stands in `changed` where the traced one does in `query`."""
    old, new = (
        [part for part in everything_in(each.pattern) if isinstance(part, PathPattern)]
        for each in (query, changed)
    )
    # The planner may have made a copy, which is then known by its text.
    places = [n for n, part in enumerate(old) if part is traced.pattern]
    places += [n for n, part in enumerate(old) if part.text == traced.pattern.text]
    if places and places[0] < len(new):
        return automaton_of(new[places[0]], backwards=traced.backwards)
    return None
