"""Which kind of search answers a query that is one path."""

from ldtui.query.parsed import Query
from ldtui.search.context import SearchContext
from ldtui.search.in_local_data import InLocalData
from ldtui.search.one_ended import OneEnded
from ldtui.search.two_ended import TwoEnded


def work_for(query: Query, context: SearchContext) -> OneEnded:
    assert query.path is not None
    source, settings = context.source, context.settings
    if query.path.automaton.one_way or settings.past_target:
        kind = OneEnded
    elif query.path.target is None:
        kind = InLocalData if source.local and settings.algorithm == "astar" else OneEnded
    else:
        both = settings.algorithm != "dfs" and settings.scope == "own" and not settings.one_ended
        kind = TwoEnded if both else OneEnded
    return kind(query, context)
