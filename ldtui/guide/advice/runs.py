"""Decides whether a run needs explaining, and what may be spent on that."""

import asyncio
from collections.abc import Callable
from math import inf

from ldtui.guide.advice.dead_ends import Advice, DeadEnds, Result
from ldtui.guide.advice.edits import QueryText
from ldtui.guide.advice.incoming import on_incoming_links
from ldtui.guide.errand import Errand, RunErrand
from ldtui.guide.trace import trace_by_sample, trace_of_run
from ldtui.query.automaton import Automaton
from ldtui.query.parser import Query
from ldtui.search import Progress, Run
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.sources.web import Web
from ldtui.support.request_log import Request

MOST_REQUESTS = 2
_LONGEST_WAIT = 30
_MOST_TRIED_IN_PLENTY = 2_000


async def explain(
    session: Session, run: Run, on_request: Callable[[Request], None] | None = None
) -> list[Advice]:
    """For a run that has halted. The advice joins its notices, and any requests its count."""
    now, query = run.progress(), run.query
    if now.outlook.start_unreadable or not isinstance(query, Query):
        return []
    source = await session.source_for(query.starts)
    most_time = now.settings.max_time
    seconds = min(_LONGEST_WAIT, most_time - now.seconds if most_time else inf)
    may_ask = seconds > 0 and now.stopped not in (None, "interrupted")
    errand = RunErrand(run, on_request, MOST_REQUESTS if may_ask else 0)
    try:
        async with asyncio.timeout(seconds if may_ask and not source.local else None):
            advice = await _on_path(session, source, run, query, errand)
    except TimeoutError:
        advice = await _on_path(session, source, run, query, errand.part(0))
    for each in advice:
        run.say(each.text)
    return advice


async def _on_path(
    session: Session, source: Web | LocalData, run: Run, query: Query, errand: Errand
) -> list[Advice]:
    now = run.progress()
    result = _result(query, now)
    seen = run.reached()
    # A search from both ends may stop with the forward one barely begun.
    if query.target or len(seen) != len(query.automaton.states):
        spent = errand.part(0 if result is Result.PLENTY or seen else inf)
        trace = await trace_by_sample(source, query.automaton, query.starts, spent)
    else:
        most = _MOST_TRIED_IN_PLENTY if result is Result.PLENTY else None
        trace = await trace_of_run(source, query.automaton, seen, most)
        trace.whole = now.stopped == "exhausted"

    def compiled(text: str) -> Automaton:
        changed = session.parse(text)
        assert isinstance(changed, Query)
        return changed.automaton

    advice = []
    if now.stopped not in (None, "interrupted", "target") and query.limit != 0:
        dead_ends = DeadEnds(
            session, source, errand, QueryText(session, query.text), trace, compiled
        )
        advice = await dead_ends.advice(result)
    # An inverse step with a likely cure may still be right, if the publisher hides its answers.
    check = errand.part(1 if any(each.cure for each in advice) else 0)
    return advice + [Advice(text) async for text in on_incoming_links(source, trace, check)]


def _result(query: Query, now: Progress) -> Result:
    if not now.answers:
        return Result.EMPTY
    states = query.automaton.states
    stays = any(states[number].distance == 0 for number in query.automaton.starts)
    thin = stays and now.answers <= len(query.starts) and now.stopped == "exhausted"
    return Result.THIN if thin else Result.PLENTY
