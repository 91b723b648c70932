"""Finds the pattern of a query with several that matched nothing."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ldtui.guide.advice.dead_ends import Advice, DeadEnds, Result
from ldtui.guide.advice.edits import QueryText
from ldtui.guide.advice.incoming import on_incoming_links
from ldtui.guide.asking import OneEndpoint
from ldtui.guide.errand import Errand
from ldtui.guide.patterns import Need, PatternWalk, Walked, automaton_of, parts_of
from ldtui.query.algebra import PathPattern, PatternQuery, Variable, is_hidden
from ldtui.query.automaton import Automaton
from ldtui.schedule.settings import Settings
from ldtui.schedule.source import Source
from ldtui.session import Session
from ldtui.sources.local.data import LocalData

if TYPE_CHECKING:
    from ldtui.sources.web import Web

_KEPT_FOR_THE_SURVEY = 1


async def on_patterns(
    session: Session,
    source: Web | LocalData,
    query: PatternQuery,
    errand: Errand,
    result: Result,
    sent_to: str | None,
) -> list[Advice]:
    """A run that was walked has left all this in memory. One that was sent whole has not."""
    text, advice = QueryText(session, query.text), []
    errand = errand.part(0 if result is Result.PLENTY else errand.left)
    through: Source = source
    if sent_to and not isinstance(source, LocalData):
        through = OneEndpoint(source.endpoint(sent_to))
    on_the_way = errand.part(errand.left - _KEPT_FOR_THE_SURVEY)
    walk = PatternWalk(source, query.pattern, on_the_way, through)
    all_match = True
    async for walked in walk.steps():
        pattern, trace = walked.pattern, walked.trace
        near = pattern.object if walked.backwards else pattern.subject
        origin = ""
        if isinstance(near, Variable):
            origin = "its blank node" if is_hidden(near.name) else str(near)
        compiled = partial(_automaton_in, session, walked)
        variable = str(pattern.path) if isinstance(pattern.path, Variable) else ""
        dead_ends = DeadEnds(
            session, source, through, errand, text, trace, compiled, origin, variable
        )
        # A count gives a row even when nothing matches, which only a whole trace can show.
        may_be_cause = result is not Result.PLENTY or (trace.whole and walked.need is Need.REQUIRED)
        is_dead = may_be_cause and not trace.ends() and walked.need < Need.OPTIONAL
        found = await dead_ends.advice(Result.EMPTY if is_dead else Result.PLENTY)
        if walked.need is Need.REQUIRED and result is Result.EMPTY:
            found = found or _on_far_end(walked, text)
            all_match &= bool(trace.ends()) and not found
        for each in found:
            if each.cure or walked.need is Need.REQUIRED:
                lead = f"In {' '.join(pattern.text.split())}, {each.text[0].lower()}"
                advice.append(each._replace(text=lead + each.text[1:]))
        check = errand.part(1 if any(each.cure for each in found) else 0)
        advice += [Advice(said) async for said in on_incoming_links(through, trace, check)]
    filters = list(text.without_a_test())
    if result is Result.EMPTY and all_match and not walk.left and not advice and query.limit != 0:
        causes = "a FILTER, a join or another clause" if filters else "a join or another clause"
        said = f"Each pattern has matches of its own, so {causes} left no rows."
        return [Advice(said, filters[0] if len(filters) == 1 else None)]
    return list(dict.fromkeys(advice))


def _on_far_end(walked: Walked, text: QueryText) -> list[Advice]:
    ends, wanted = walked.trace.ends(), walked.far_end
    if not (ends and wanted and wanted.whole and walked.trace.whole) or {*ends} & {*wanted.terms}:
        return []
    far = walked.pattern.subject if walked.backwards else walked.pattern.object
    name = f"a value of {far}" if isinstance(far, Variable) else text.names.name(far)
    return [Advice(f"The path leads to {text.some_of(ends)}, and never to {name}.")]


def _automaton_in(session: Session, walked: Walked, text: str) -> Automaton | None:
    # As for sending, one path is read as a pattern too.
    query = session.for_plan(session.parse(text), Settings(plan="send"))
    parts = list(parts_of(query.pattern)) if isinstance(query, PatternQuery) else []
    for pattern, _ in parts[walked.number : walked.number + 1]:
        if isinstance(pattern, PathPattern):
            return automaton_of(pattern, backwards=walked.backwards)
    return None
