"""The work for a query that has a plan: its operators, or sending it whole."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from ldtui.execute.around_hubs import AroundHubs, least_max_degree
from ldtui.execute.conditions import Conditioned
from ldtui.execute.context import Context
from ldtui.execute.node_tests import PlannedTests
from ldtui.execute.preparing import endpoints_in, facts_of, ready
from ldtui.execute.rows import Joins
from ldtui.execute.triples import Triples
from ldtui.plan.costs import Facts
from ldtui.plan.destination import decide
from ldtui.plan.planner import plan_for
from ldtui.query.parsed import Query
from ldtui.schedule.settings import Settings
from ldtui.schedule.work import Report, Work
from ldtui.search.choice import work_for
from ldtui.sources.local.data import LocalData
from ldtui.support.background import is_long
from ldtui.support.errors import LdtuiError

if TYPE_CHECKING:
    from ldtui.sources.web import Web


def work_of(
    query: Query,
    source: Web | LocalData,
    settings: Settings,
    report: Report,
    services: Callable[[], Web] | None = None,
) -> Work:
    """`services` gives the Web, for SERVICE on local data. Raises LdtuiError."""

    @cache
    def web() -> Web:
        if not isinstance(source, LocalData):
            return source
        assert services is not None
        (made := services()).ready((), endpoints_in(query.pattern))
        return made

    def walked() -> Work:
        most = least_max_degree(query)
        return walked_with(settings) if most is None else AroundHubs(walked_with, settings, most)

    def walked_with(settings: Settings) -> Work:
        has_web = not source.local or services is not None
        context = Context(source, settings, report, query.base, web if has_web else None)
        if context.data is not None:
            context.data = context.data.chosen(query.dataset)
        return _walk(*ready(query, source), context)

    if query.path or (source.local and settings.plan != "send") or settings.plan == "walk":
        return walked()
    plan = plan_for(query, facts_of(source, query.starts))
    endpoint, _ = decide(query, source, settings, plan)
    if endpoint is None or isinstance(source, LocalData):
        return walked()
    from ldtui.execute.sending import SendOrWalk

    falls_back = settings.plan == "auto" and not plan.obstacle
    return SendOrWalk(query, source, report, endpoint, walked if falls_back else None)


def _walk(query: Query, facts: Facts, context: Context) -> Work:
    facts = facts._replace(has_web=context.web is not None)
    plan = plan_for(query, facts)
    if plan.obstacle:
        raise LdtuiError(plan.obstacle)
    context.tests = PlannedTests(plan, context)
    if query.path:
        return (
            Conditioned(query, plan, context) if query.path.conditions else work_for(query, context)
        )
    rows: Work
    if plan.is_adaptive and not is_long(query.text):
        from ldtui.execute.adaptive import AdaptiveJoins  # It imports the HTTP client.

        context.seen = facts.seen
        rows = AdaptiveJoins(query, plan, context, facts)
    else:
        rows = Joins(query, plan, context)
    return Triples(rows) if query.is_graph else rows
