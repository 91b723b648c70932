"""Decides whether a run needs explaining, and what may be spent on that."""

from collections.abc import Callable
from math import inf

from ldtui.guide.advice.dead_ends import Advice, DeadEnds, Result
from ldtui.guide.advice.edits import QueryText
from ldtui.guide.advice.incoming import without_incoming_links
from ldtui.guide.errand import Errand
from ldtui.guide.trace import Trace, trace_by_sample, trace_of_run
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
    limits = now.settings
    seconds = min(_LONGEST_WAIT, limits.max_time - now.seconds if limits.max_time else inf)
    allowed = limits.max_requests - now.requests if limits.max_requests else inf
    halted_by_user = now.stopped in (None, "interrupted")
    errand = Errand(on_request, 0 if halted_by_user else min(MOST_REQUESTS, allowed), seconds=seconds)
    try:
        advice = await _on_path(session, source, run, query, errand)
    finally:
        run.add_requests(errand.requests)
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
        dead_ends = DeadEnds(session, source, errand, QueryText(session, query.text), trace, compiled)
        advice = await dead_ends.advice(result)
    return advice + _on_incoming_links(source, trace, advice)


def _result(query: Query, now: Progress) -> Result:
    if not now.answers:
        return Result.EMPTY
    states = query.automaton.states
    stays = any(states[number].distance == 0 for number in query.automaton.starts)
    thin = stays and now.answers <= len(query.starts) and now.stopped == "exhausted"
    return Result.THIN if thin else Result.PLENTY


def _on_incoming_links(source: Web | LocalData, trace: Trace, given: list[Advice]) -> list[Advice]:
    return [
        Advice(
            f"An inverse step found nothing at {term}. Documents often leave out "
            f"incoming links, so an endpoint may help: --endpoint {lane.name}/=URL"
        )
        for lane, term in without_incoming_links(source, trace)
    ]
