"""The work for any query: a search, a walk, or sending it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from ldtui.query.algebra import Form, PatternQuery
from ldtui.query.parser import AnyQuery
from ldtui.rdf.terms import Term
from ldtui.schedule.settings import Settings
from ldtui.schedule.work import Work
from ldtui.solve import Plan, plan_for, proof_of, walk
from ldtui.solve.triples import TRIPLE, Triples, row_behind
from ldtui.sources.local.data import LocalData
from ldtui.support.errors import LdtuiError

if TYPE_CHECKING:
    from ldtui.sources.endpoints.lane import EndpointLane
    from ldtui.sources.web import Web

_GRAPH_FORMS = (Form.CONSTRUCT, Form.DESCRIBE)


class Decision(NamedTuple):
    endpoint: EndpointLane | None
    """None if the query is to be walked."""
    reason: str
    plan: Plan | LdtuiError
    """The walk, or why there can be none."""


def decide(query: PatternQuery, source: Web | LocalData, settings: Settings) -> Decision:
    """Sends nothing. Raises LdtuiError for a query that can be neither walked nor sent."""
    if isinstance(source, LocalData):
        if settings.plan == "send":
            raise LdtuiError("the query cannot be sent: local data has no endpoint")
        return Decision(None, "the data is local", plan_for(query, source))
    from ldtui.solve.destination import destination

    plan: Plan | LdtuiError
    try:
        plan = plan_for(query, source)
    except LdtuiError as error:
        plan = error
    endpoint, reason = destination(query, source, settings, walkable=isinstance(plan, tuple))
    if endpoint is None and isinstance(plan, LdtuiError):
        if settings.plan == "walk":
            raise plan
        raise LdtuiError(f"{plan}\nNor can it be sent: {reason}")
    return Decision(endpoint, reason, plan)


def proof_for(
    query: PatternQuery, values: Mapping[str, Term], *, walked: bool = False
) -> PatternQuery:
    """A triple is proved by a row that makes it."""
    if query.form in _GRAPH_FORMS:
        values = row_behind(query, values)
        query = replace(query, form=Form.SELECT, variables=tuple(values))
    return proof_of(query, values, walked=walked)


def work_of(
    query: AnyQuery,
    source: Web | LocalData,
    settings: Settings,
    services: Callable[[], Web] | None = None,
) -> Work:
    """Raises LdtuiError as `decide` does."""
    if not isinstance(query, PatternQuery):
        return walk(query, source, settings, services)
    is_graph = query.form in _GRAPH_FORMS
    shown = replace(query, variables=TRIPLE) if is_graph else query

    def walked() -> Work:
        work = walk(query, source, settings, services)
        return Triples(work, shown) if is_graph else work

    if isinstance(source, LocalData) and settings.plan != "send":
        return walked()
    endpoint, _, plan = decide(query, source, settings)
    if endpoint is None or isinstance(source, LocalData):
        return walked()
    from ldtui.solve.sending import Sending

    falls_back = settings.plan == "auto" and isinstance(plan, tuple)
    return Sending(shown, source, endpoint, walked if falls_back else None)
