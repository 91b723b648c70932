"""What lies ahead of a half-typed path: the predicates at some of the nodes that it reaches."""

from collections.abc import Sequence
from contextlib import aclosing
from math import inf

from ldtui.guide.budget import RequestBudget
from ldtui.guide.pacing import paced
from ldtui.guide.patterns import PlanSampler, automaton_of
from ldtui.guide.survey import MOST_NODES, Survey, spread, survey
from ldtui.guide.survey import Use as Use
from ldtui.guide.trace import trace_by_sample
from ldtui.plan.lines import PlanLine, Role
from ldtui.query.algebra import Link, PathPattern
from ldtui.query.automaton import Automaton
from ldtui.query.tokens import Kind, tokenize
from ldtui.rdf.terms import Term
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.sources.web import Web
from ldtui.support.background import is_long, maybe_in_background
from ldtui.support.errors import QueryError

__all__ = ["Survey", "Use", "look_ahead"]

_REQUESTS_ON_THE_WAY = 6
_REQUESTS_AT_THE_END = 3
_DUE = "<urn:ldtui:due>"
"""Stands for the predicate that is about to be typed."""
_CLOSERS = {"(": ")", "{": "}", "[": "]"}


async def look_ahead(session: Session, before_cursor: str, budget: RequestBudget) -> Survey | None:
    """`before_cursor` ends where a predicate is due. None if no start leads to that place."""
    text = await maybe_in_background(is_long(before_cursor), lambda: _completed(before_cursor))
    try:
        query = await session.read(text)
    except QueryError:
        return None
    source, on_the_way = await session.source_for(query.starts), budget.part(_REQUESTS_ON_THE_WAY)
    named = spread(query.starts, MOST_NODES)
    named = [source.named_by_user(start) async for start in paced(named)]
    if query.path:
        starts, whole = named, query.path.automaton
    elif pattern := await _pattern_at_the_cursor(
        source, (await session.plan(query)).lines, on_the_way
    ):
        starts, whole = pattern
    else:
        return None
    trace = await trace_by_sample(source, _up_to_the_cursor(whole), starts, on_the_way)
    ends = trace.ends()
    found = await survey(source, ends, budget.part(_REQUESTS_AT_THE_END))
    # Inside ^( ), what is typed is followed backwards.
    turned = any(link.inverse for link in _due_links(whole))
    return found._replace(
        uses=tuple(use._replace(inverse=use.inverse != turned) for use in found.uses),
        failures=tuple(dict.fromkeys([*trace.failures, *found.failures])),
        at_start=ends == starts and set(starts) <= set(named),
    )


def _completed(before_cursor: str) -> str:
    closers = ""
    for token in tokenize(before_cursor):
        if token.kind == Kind.SYMBOL:
            closers = _CLOSERS.get(token.text, "") + closers.removeprefix(token.text)
    beyond_the_path = closers.lstrip(")")
    far_end = f" ?ldtui_far {beyond_the_path}" if beyond_the_path else ""
    return before_cursor + _DUE + closers.removesuffix(beyond_the_path) + far_end


async def _pattern_at_the_cursor(
    source: Web | LocalData, lines: Sequence[PlanLine], budget: RequestBudget
) -> tuple[list[Term], Automaton] | None:
    """Its starts and its automaton. The other patterns are followed until they give it starts."""
    sampler = PlanSampler(source, budget)
    for line in lines:
        pattern = line.pattern
        if isinstance(pattern, PathPattern) and _DUE in pattern.text and line.role < Role.ELSEWHERE:
            async with aclosing(sampler.follow(each for each in lines if each is not line)) as rest:
                while not sampler.sample_of(pattern.subject):
                    if await anext(rest, None) is None:
                        break
            starts = sampler.sample_of(pattern.subject)
            return starts and (list(starts.terms), automaton_of(pattern, backwards=False))
    return None


def _due_links(automaton: Automaton) -> list[Link]:
    return [link for s in automaton.states for link, _ in s.links if _DUE in link.predicates]


def _up_to_the_cursor(automaton: Automaton) -> Automaton:
    """Ends where the predicate is due, and has no moves that lead elsewhere."""
    due = {
        state.number
        for state in automaton.states
        if any(_DUE in link.predicates for link, _ in state.links)
    }
    moves = [
        [(on, to) for on, to in state.moves if not (isinstance(on, Link) and _DUE in on.predicates)]
        for state in automaton.states
    ]
    states = Automaton(moves, automaton.starts, due).states
    useful = [[(on, to) for on, to in out if states[to].distance < inf] for out in moves]
    return Automaton(useful, automaton.starts, due)
