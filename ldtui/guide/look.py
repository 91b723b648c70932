"""What lies ahead of a half-typed path: the predicates at some of the nodes that it reaches."""

from math import inf

from ldtui.guide.errand import Errand
from ldtui.guide.survey import Survey, survey
from ldtui.guide.survey import Use as Use
from ldtui.guide.trace import trace_by_sample
from ldtui.query.automaton import Automaton
from ldtui.query.parser import Query
from ldtui.query.syntax import Link
from ldtui.query.tokens import Kind, tokenize
from ldtui.session import Session
from ldtui.support.errors import QueryError

__all__ = ["Survey", "Use", "look_ahead"]

_REQUESTS_ON_THE_WAY = 6
_REQUESTS_AT_THE_END = 3
_DUE = "<urn:ldtui:due>"
"""Stands for the predicate that is about to be typed."""
_CLOSERS = {"(": ")", "{": "}"}


async def look_ahead(session: Session, before_cursor: str, errand: Errand) -> Survey | None:
    """`before_cursor` ends where a predicate is due. None if no start leads to that place."""
    query = _completed(session, before_cursor)
    if query is None:
        return None
    source = await session.source_for(query.starts)
    starts = [source.named_by_user(start) for start in query.starts]
    automaton = _up_to_the_cursor(query.automaton)
    trace = await trace_by_sample(source, automaton, starts, errand.part(_REQUESTS_ON_THE_WAY))
    ends = trace.ends()
    found = await survey(source, ends, errand.part(_REQUESTS_AT_THE_END))
    failures = tuple(dict.fromkeys([*trace.failures, *found.failures]))
    # Inside ^( ), what is typed is followed backwards.
    steps = (link for state in query.automaton.states for link, _ in state.links)
    turned = any(link.inverse for link in steps if _DUE in link.predicates)
    uses = tuple(use._replace(inverse=use.inverse != turned) for use in found.uses)
    return found._replace(uses=uses, failures=failures, at_start=ends == starts)


def _completed(session: Session, before_cursor: str) -> Query | None:
    closers: list[str] = []
    for token in tokenize(before_cursor):
        if token.kind == Kind.SYMBOL and token.text in _CLOSERS:
            closers.append(_CLOSERS[token.text])
        elif closers[-1:] == [token.text]:
            closers.pop()
    groups = ")" * closers.count(")")
    far_end = " ?ldtui_far " + "}" * closers.count("}") if "}" in closers else ""
    try:
        query = session.parse(f"{before_cursor}{_DUE}{groups}{far_end}")
    except QueryError:
        return None
    return query if isinstance(query, Query) else None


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
