"""Decides whether a run needs explaining, and what may be spent on that."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from math import inf
from typing import TYPE_CHECKING

from ldtui.guide.advice.dead_ends import Advice, DeadEnds, Result
from ldtui.guide.advice.edits import QueryText
from ldtui.guide.advice.in_patterns import on_patterns
from ldtui.guide.advice.incoming import on_incoming_links
from ldtui.guide.errand import Errand, RunErrand
from ldtui.guide.trace import Trace, trace_by_sample, trace_of_run
from ldtui.query.automaton import Automaton
from ldtui.query.needs import NOTHING
from ldtui.query.parser import Query
from ldtui.schedule.events import Progress
from ldtui.schedule.run import Run
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.support.request_log import Request

if TYPE_CHECKING:
    from ldtui.sources.web import Web

_REQUESTS_FOR_A_PATH = 2
_REQUESTS_FOR_PATTERNS = 5
_LONGEST_WAIT = 30
_MOST_TRIED_IN_PLENTY = 2_000


async def explain(
    session: Session, run: Run, on_request: Callable[[Request], None] | None = None
) -> list[Advice]:
    """For a run that has halted. The advice joins its notices, and any requests its count."""
    now, query = run.progress(), run.query
    if now.outlook.start_unreadable:
        return []
    source = await session.source_for(query.starts)
    most_time = now.settings.max_time
    seconds = min(_LONGEST_WAIT, most_time - now.seconds if most_time else inf)
    may_ask = seconds > 0 and now.stopped not in (None, "interrupted") and not source.local
    # Under scope all, a document that is read has to count for the answers.
    may_ask &= now.settings.scope == "own"
    # A run that was sent whole has left nothing in memory to look at.
    most = _REQUESTS_FOR_A_PATH if run.reached() else _REQUESTS_FOR_PATTERNS
    errand = RunErrand(run, on_request, most if may_ask else 0)
    try:
        async with asyncio.timeout(seconds if may_ask else None):
            advice = await _advice(session, source, run, errand)
    except TimeoutError:
        advice = await _advice(session, source, run, errand.part(0))
    for each in advice:
        run.say(each.text)
    return advice


async def _advice(
    session: Session, source: Web | LocalData, run: Run, errand: Errand
) -> list[Advice]:
    now, query = run.progress(), run.query
    if isinstance(query, Query):
        return await _on_path(session, source, run, query, errand)
    if now.stopped in (None, "interrupted"):
        return []
    is_empty = not now.answers and now.stopped == "exhausted" and not now.failures
    result = Result.EMPTY if is_empty else Result.PLENTY if now.answers else Result.THIN
    return await on_patterns(session, source, query, errand, result, now.outlook.sent_to)


async def _on_path(
    session: Session, source: Web | LocalData, run: Run, query: Query, errand: Errand
) -> list[Advice]:
    now, seen = run.progress(), run.reached()
    result = _result(query, now)
    # A search from both ends may stop with the forward one barely begun.
    if query.target or len(seen) != len(query.automaton.states):
        spent = errand.part(0 if result is Result.PLENTY or seen else errand.left - 1)
        trace = await trace_by_sample(source, query.automaton, query.starts, spent)
    else:
        most = _MOST_TRIED_IN_PLENTY if result is Result.PLENTY else None
        trace = await trace_of_run(source, query.automaton, seen, most)
        trace.whole = now.stopped == "exhausted"

    def compiled(text: str) -> Automaton | None:
        changed = session.parse(text)
        return changed.automaton if isinstance(changed, Query) else None

    advice = []
    if now.stopped not in (None, "interrupted", "target") and not _is_explained(run, query):
        text = QueryText(session, query.text)
        advice = await DeadEnds(session, source, source, errand, text, trace, compiled).advice(
            result
        )
        missed = query.target and not now.answers and now.stopped == "exhausted"
        if missed and not advice and not now.failures:
            advice = _on_target(trace, text)
    # An inverse step with a likely cure may still be right, if the publisher hides its answers.
    check = errand.part(1 if any(each.cure for each in advice) else 0)
    hidden = [Advice(said) async for said in on_incoming_links(source, trace, check)]
    return sorted(hidden + advice, key=lambda each: each.cure is None)


def _is_explained(run: Run, query: Query) -> bool:
    """Whether no answer was wanted, or the source has said that it knows none of the starts."""
    notices, source = run.summary().notices, run.source
    return query.limit == 0 or all(
        any(start in notice for notice in notices)
        and not any(each.mentions(start) for each in source.recall(start, NOTHING).documents)
        and not source.recall(start, NOTHING).spelling
        for start in query.starts
    )


def _on_target(trace: Trace, text: QueryText) -> list[Advice]:
    if not (ends := trace.ends()):
        return []
    nodes = text.some_of(ends) if trace.whole else f"nodes such as {text.term(ends[-1])}"
    return [Advice(f"The path leads to {nodes}, and not to the target.")]


def _result(query: Query, now: Progress) -> Result:
    if not now.answers:
        return Result.EMPTY
    states = query.automaton.states
    stays = any(states[number].distance == 0 for number in query.automaton.starts)
    thin = stays and now.answers <= len(query.starts) and now.stopped == "exhausted"
    return Result.THIN if thin else Result.PLENTY
