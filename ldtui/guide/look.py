"""What lies ahead of a half-typed path: the predicates at some of the nodes that it reaches."""

from contextlib import aclosing
from math import inf

from ldtui.guide.errand import Errand
from ldtui.guide.patterns import PatternWalk, automaton_of
from ldtui.guide.survey import Survey, survey
from ldtui.guide.survey import Use as Use
from ldtui.guide.trace import trace_by_sample
from ldtui.query.algebra import PatternQuery
from ldtui.query.automaton import Automaton
from ldtui.query.parser import Query
from ldtui.query.syntax import Link
from ldtui.query.tokens import Kind, tokenize
from ldtui.rdf.terms import Term
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.sources.web import Web
from ldtui.support.errors import QueryError

__all__ = ["Survey", "Use", "look_ahead"]

_REQUESTS_ON_THE_WAY = 6
_REQUESTS_AT_THE_END = 3
_DUE = "<urn:ldtui:due>"
"""Stands for the predicate that is about to be typed."""
_CLOSERS = {"(": ")", "{": "}", "[": "]"}


async def look_ahead(session: Session, before_cursor: str, errand: Errand) -> Survey | None:
    """`before_cursor` ends where a predicate is due. None if no start leads to that place."""
    try:
        query = session.parse(_completed(before_cursor))
    except QueryError:
        return None
    source, on_the_way = await session.source_for(query.starts), errand.part(_REQUESTS_ON_THE_WAY)
    if isinstance(query, Query):
        starts, whole = [source.named_by_user(start) for start in query.starts], query.automaton
    elif pattern := await _pattern_at_the_cursor(source, query, on_the_way):
        starts, whole = pattern
    else:
        return None
    trace = await trace_by_sample(source, _up_to_the_cursor(whole), starts, on_the_way)
    ends = trace.ends()
    found = await survey(source, ends, errand.part(_REQUESTS_AT_THE_END))
    # Inside ^( ), what is typed is followed backwards.
    turned = any(link.inverse for link in _due_links(whole))
    return found._replace(
        uses=tuple(use._replace(inverse=use.inverse != turned) for use in found.uses),
        failures=tuple(dict.fromkeys([*trace.failures, *found.failures])),
        at_start=ends == starts and set(starts) <= set(map(source.named_by_user, query.starts)),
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
    source: Web | LocalData, query: PatternQuery, errand: Errand
) -> tuple[list[Term], Automaton] | None:
    """Its starts and its automaton. The other patterns are walked until they give it starts."""
    walk = PatternWalk(source, query.pattern, errand)
    for number, (pattern, _) in walk.left.items():
        if _due_links(automaton := automaton_of(pattern, backwards=False)):
            del walk.left[number]
            async with aclosing(walk.steps()) as steps:
                while not (starts := walk.sample_of(pattern.subject)):
                    if await anext(steps, None) is None:
                        return None
            return list(starts.terms), automaton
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
