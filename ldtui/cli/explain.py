"""`ldtui explain`: how a query would be run. It sends nothing."""

from __future__ import annotations

import asyncio
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from ldtui.cli.headless import write_stdout
from ldtui.cli.options import open_session, search_options
from ldtui.cli.query_argument import parse_entry, read_query
from ldtui.plan.destination import decide
from ldtui.plan.lines import PlanLine
from ldtui.plan.planner import Plan
from ldtui.query.algebra import is_hidden
from ldtui.query.expression import Variable
from ldtui.query.needs import NOTHING, Needs
from ldtui.query.parsed import Query
from ldtui.rdf.terms import Term, plain_value
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.support.text import printable
from ldtui.user.named_queries import Entry

if TYPE_CHECKING:
    from ldtui.sources.web import Web

_STARTS_LISTED = 5
_AT_RUN_TIME = (
    "At run time the order may change, with what the constants' documents and later ones list.",
    "At run time the order may change, after one request that counts the constants' links.",
)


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
        query = session.for_plan(await parse_entry(session, entry), session.setup.settings)
        account = _Account(query, await session.source_for(query.starts), session)
        lines = (
            account.path(query)
            if query.path
            else account.patterns(query, await session.plan(query))
        )
        return [*lines, *(f"Note: {notice}" for notice in query.notices)]
    finally:
        await session.close()


class _Account:
    def __init__(self, query: Query, source: Web | LocalData, session: Session) -> None:
        self._name = query.names.name
        self._source = source
        self._settings = session.setup.settings

    def path(self, query: Query) -> Iterator[str]:
        path = self._source.begin(query).path
        assert path is not None
        far = self._name(path.target) if path.target else f"?{path.variable}"
        starts = [self._name(start) for start in path.starts[:_STARTS_LISTED]]
        if len(path.starts) > _STARTS_LISTED:
            starts.append(f"and {len(path.starts) - _STARTS_LISTED:,} more")
        needs = NOTHING
        for number in path.automaton.starts:
            needs = needs.union(path.automaton.states[number].needs)
        yield "Plan: walk, since it is one path."
        yield f" 1. {' '.join(starts)} {' '.join(path.text.split())} {far}"
        for start in path.starts[:_STARTS_LISTED]:
            yield f"      from {self._name(start)}{self._server(start, needs)}"
        for number, condition in enumerate(path.conditions, 2):
            yield f"{number:2}. FILTER {condition.label}"
            yield f"      from each {far}"

    def patterns(self, query: Query, plan: Plan) -> Iterator[str]:
        endpoint, reason = decide(query, self._source, self._settings, plan)
        if endpoint is None:
            yield f"Plan: walk, since {reason}."
        else:
            yield f"Plan: send the whole query to {endpoint.name}, since {reason}."
            if plan.obstacle:
                yield f"Why it cannot be walked: {plan.obstacle}"
            elif self._settings.plan == "send":
                yield "With --plan walk it would go in this order:"
            else:
                yield "If that fails, or with --plan walk, it is walked in this order:"
        for number, line in enumerate(() if plan.obstacle else plan.lines, 1):
            indent = "  " * line.depth
            yield f"{number:2}. {indent}{line.text}"
            if how := self._how(line):
                yield f"      {indent}{how}"
        if plan.is_adaptive:
            yield _AT_RUN_TIME[self._is_counted(query)]

    def _is_counted(self, query: Query) -> bool:
        web = self._source
        return not isinstance(web, LocalData) and any(map(web.endpoint_for, query.starts))

    def _how(self, line: PlanLine) -> str | None:
        start = line.start
        if start is None:
            return "by a scan of the data" if line.kind == "path" else None
        if line.kind == "service":
            return f"at {start if isinstance(start, Variable) else plain_value(start)}"
        way = ", backwards" * line.backwards + ", as a test" * line.tests
        if isinstance(start, str):
            return f"from {self._name(start)}{way}{self._server(start, line.needs)}"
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
