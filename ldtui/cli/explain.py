"""`ldtui explain`: how a query would be run. It sends nothing."""

from __future__ import annotations

import asyncio
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from ldtui.cli.headless import write_stdout
from ldtui.cli.options import open_session, search_options
from ldtui.cli.query_argument import parse_entry, read_query
from ldtui.query.algebra import PatternQuery, Variable, is_hidden
from ldtui.query.needs import NOTHING, Needs
from ldtui.query.parser import AnyQuery, Query
from ldtui.rdf.terms import Term, plain_value
from ldtui.session import Session
from ldtui.solve import PlanStep
from ldtui.solve.begin import decide
from ldtui.sources.local.data import LocalData
from ldtui.support.errors import LdtuiError
from ldtui.support.text import printable
from ldtui.user.named_queries import Entry

if TYPE_CHECKING:
    from ldtui.sources.web import Web

_STARTS_LISTED = 5


@click.command()
@click.argument("query")
@search_options()
def command(query: str, **flags: Any) -> int:
    """Print the plan for QUERY, and send nothing.

    It gives the order of the patterns, where each starts, and which server it will ask.
    """
    entry = read_query(query)
    lines = asyncio.run(_explain(open_session(flags), entry))
    write_stdout("".join(f"{printable(line)}\n" for line in lines))
    return 0


async def _explain(session: Session, entry: Entry) -> list[str]:
    try:
        query = session.for_plan(parse_entry(session, entry), session.setup.settings)
        account = _Account(query, await session.source_for(query.starts), session)
        lines = account.path(query) if isinstance(query, Query) else account.patterns(query)
        return [*lines, *(f"Note: {notice}" for notice in query.notices)]
    finally:
        await session.close()


class _Account:
    def __init__(self, query: AnyQuery, source: Web | LocalData, session: Session) -> None:
        self._name = query.names.name
        self._source = source
        self._settings = session.setup.settings

    def path(self, query: Query) -> Iterator[str]:
        query = self._source.begin(query)
        far = self._name(query.target) if query.target else f"?{query.variable}"
        starts = [self._name(start) for start in query.starts[:_STARTS_LISTED]]
        if len(query.starts) > _STARTS_LISTED:
            starts.append(f"and {len(query.starts) - _STARTS_LISTED:,} more")
        needs = NOTHING
        for number in query.automaton.starts:
            needs = needs.union(query.automaton.states[number].needs)
        yield "Plan: walk, since it is one path."
        yield f" 1. {' '.join(starts)} {' '.join(query.path_text.split())} {far}"
        for start in query.starts[:_STARTS_LISTED]:
            yield f"      from {self._name(start)}{self._server(start, needs)}"
        for number, condition in enumerate(query.conditions, 2):
            yield f"{number:2}. FILTER {condition.label}"
            yield f"      from each {far}"

    def patterns(self, query: PatternQuery) -> Iterator[str]:
        endpoint, reason, plan = decide(query, self._source, self._settings)
        if endpoint is None:
            yield f"Plan: walk, since {reason}."
        else:
            yield f"Plan: send the whole query to {endpoint.name}, since {reason}."
            if isinstance(plan, LdtuiError):
                yield f"Why it cannot be walked: {plan}"
            elif self._settings.plan == "send":
                yield "With --plan walk it would go in this order:"
            else:
                yield "If that fails, or with --plan walk, it is walked in this order:"
        for number, step in enumerate(() if isinstance(plan, LdtuiError) else plan, 1):
            indent = "  " * step.depth
            yield f"{number:2}. {indent}{step.text}"
            if how := self._how(step):
                yield f"      {indent}{how}"

    def _how(self, step: PlanStep) -> str | None:
        start = step.start
        if start is None:
            return "by a scan of the data" if step.kind == "path" else None
        if step.kind == "service":
            return f"at {start if isinstance(start, Variable) else plain_value(start)}"
        way = ", backwards" * step.backwards + ", as a test" * step.tests
        if isinstance(start, str):
            return f"from {self._name(start)}{way}{self._server(start, step.needs)}"
        place = "in the data" if self._source.local else "at that node's own server"
        return f"from each {'[]' if is_hidden(start.name) else start}{way}, {place}"

    def _server(self, term: Term, needs: Needs) -> str:
        if isinstance(self._source, LocalData):
            return ", in the data"
        term = self._source.spelt(term)[0]
        self._source.ready((term,))
        if (lane := self._source.lane(term, needs)) is None:
            return ", which no server is known to describe"
        kind = "" if lane.knows_inverse else "the documents of "
        return f", at {kind}{lane.name}"
