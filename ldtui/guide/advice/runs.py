"""Decides whether a run needs explaining, and what may be spent on that."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import suppress
from math import inf
from time import monotonic
from typing import TYPE_CHECKING

from ldtui.guide.advice.dead_ends import Advice, DeadEnds, Outcome
from ldtui.guide.advice.edits import QueryText
from ldtui.guide.advice.in_patterns import on_patterns
from ldtui.guide.advice.inference import on_inference
from ldtui.guide.budget import RequestBudget, RunBudget
from ldtui.guide.trace import Trace, trace_by_sample, trace_of_run
from ldtui.query.automaton import Automaton
from ldtui.query.needs import NOTHING
from ldtui.query.parsed import Query, SinglePath
from ldtui.schedule.events import Progress
from ldtui.schedule.run import Run
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.support.background import is_long, maybe_in_background
from ldtui.support.notices import Diagnosis
from ldtui.support.request_log import Request

if TYPE_CHECKING:
    from ldtui.sources.web import Web

_REQUESTS_FOR_A_PATH = 2
_REQUESTS_FOR_PATTERNS = 5
_LONGEST_WAIT = 30
_LONGEST_IN_MEMORY = 5
_GRACE = 0.5
"""The seconds that advice from memory may take when --max-time is used up."""
_MOST_TRIED_IN_PLENTY = 2_000


async def explain(
    session: Session, run: Run, on_request: Callable[[Request], None] | None = None
) -> list[Advice]:
    """For a run that has halted. The advice joins its notices, and any requests its count."""
    now, query = run.progress(), run.query
    is_too_late = now.stopped == "time" and is_long(query.text)
    if now.outlook.start_unreadable or now.stopped == "memory" or is_too_late:
        return []
    source = await session.source_for(query.starts)
    most_time = now.settings.max_time
    left = most_time - now.seconds if most_time else inf
    deadline = monotonic() + left
    may_ask = left > 0 and now.stopped not in (None, "interrupted") and not source.local
    # Under scope all, a document that is read has to count for the answers.
    may_ask &= now.settings.scope == "own"
    # A run that was sent whole has left nothing in memory to look at.
    most = _REQUESTS_FOR_A_PATH if run.reached() else _REQUESTS_FOR_PATTERNS
    advice = None
    if may_ask:
        with suppress(TimeoutError):
            async with asyncio.timeout(min(left, _LONGEST_WAIT)):
                advice = await _advice(session, source, run, RunBudget(run, on_request, most))
    if advice is None:
        try:
            async with asyncio.timeout(
                min(max(deadline - monotonic(), _GRACE), _LONGEST_IN_MEMORY)
            ):
                advice = await _advice(session, source, run, RunBudget(run, on_request, 0))
        except TimeoutError:
            is_empty = now.stopped == "exhausted" and not now.answers
            advice = (
                [Advice("Time ran out in looking for why nothing matched.")] if is_empty else []
            )
    found_none = not now.answers or (query.path and _outcome(query.path, now) is Outcome.THIN)
    if now.stopped == "exhausted" and found_none:
        advice = [*advice, *on_inference(source, query)]
    for each in advice:
        run.say(Diagnosis(each.text))
    return advice


async def _advice(
    session: Session, source: Web | LocalData, run: Run, budget: RequestBudget
) -> list[Advice]:
    now, query = run.progress(), run.query
    text = await maybe_in_background(is_long(query.text), lambda: QueryText(session, query.text))
    if query.path:
        return await _on_path(session, source, run, query.path, budget, text)
    if now.stopped in (None, "interrupted"):
        return []
    is_empty = not now.answers and now.stopped == "exhausted" and not now.failures
    outcome = Outcome.EMPTY if is_empty else Outcome.PLENTY if now.answers else Outcome.THIN
    gaps = run.summary().gaps
    return await on_patterns(session, source, query, budget, outcome, text, now.outlook, gaps)


async def _on_path(
    session: Session,
    source: Web | LocalData,
    run: Run,
    path: SinglePath,
    budget: RequestBudget,
    text: QueryText,
) -> list[Advice]:
    now, seen = run.progress(), run.reached()
    outcome = _outcome(path, now)
    # A search from both ends may stop with the forward one barely begun.
    if path.target or len(seen) != len(path.automaton.states):
        spent = budget.part(0 if outcome is Outcome.PLENTY or seen else budget.left - 1)
        trace = await trace_by_sample(source, path.automaton, path.starts, spent)
    else:
        most = _MOST_TRIED_IN_PLENTY if outcome is Outcome.PLENTY else None
        trace = await trace_of_run(source, path.automaton, seen, most)
        trace.whole = now.stopped == "exhausted"

    def compiled(changed: Query) -> Automaton | None:
        return changed.path.automaton if changed.path else None

    advice = []
    if now.stopped not in (None, "interrupted", "target") and not _is_explained(run, path):
        gaps = run.summary().gaps
        dead_ends = DeadEnds(session, source, source, budget, text, trace, compiled, gaps=gaps)
        advice = await dead_ends.advice(outcome)
        missed = path.target and not now.answers and now.stopped == "exhausted"
        if missed and not advice and not now.failures:
            advice = _on_target(trace, text)
    return sorted(advice, key=lambda each: each.cure is None)


def _is_explained(run: Run, path: SinglePath) -> bool:
    """Whether no answer was wanted, or the source has said that it knows none of the starts."""
    notices, source = run.summary().notices, run.source
    return path.limit == 0 or all(
        any(start in notice for notice in notices)
        and not any(each.mentions(start) for each in source.recall(start, NOTHING).documents)
        and not source.recall(start, NOTHING).spelling
        for start in path.starts
    )


def _on_target(trace: Trace, text: QueryText) -> list[Advice]:
    if not (ends := trace.ends()):
        return []
    nodes = text.some_of(ends) if trace.whole else f"nodes such as {text.term(ends[-1])}"
    return [Advice(f"The path leads to {nodes}, and not to the target.")]


def _outcome(path: SinglePath, now: Progress) -> Outcome:
    if not now.answers:
        return Outcome.EMPTY
    states = path.automaton.states
    stays = any(states[number].distance == 0 for number in path.automaton.starts)
    thin = stays and now.answers <= len(path.starts) and now.stopped == "exhausted"
    return Outcome.THIN if thin else Outcome.PLENTY
