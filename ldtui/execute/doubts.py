"""Whether an endpoint's answer to a whole query can be believed."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ldtui.net.messages import FetchError
from ldtui.plan.engine_faults import counts_rows, fault_of
from ldtui.query import algebra
from ldtui.query.algebra import Path
from ldtui.query.expression import Variable
from ldtui.query.parsed import Query
from ldtui.query.paths import predicates_in
from ldtui.query.scope import everything_in
from ldtui.rdf.terms import Term
from ldtui.support.request_log import Permit

if TYPE_CHECKING:
    from ldtui.sources.endpoints.lane import EndpointLane
    from ldtui.sources.endpoints.whole_query import Results

_ONCE_A_GRAPH = "Virtuoso counts a triple once for each graph that holds it"
_CURE = "FROM names one graph"


class Doubt(NamedTuple):
    reason: str
    is_likely: bool = True
    """False where nothing is known to be wrong, and the user only has to be told."""


async def doubt_about(
    query: Query, results: Results, endpoint: EndpointLane, permit: Permit
) -> Doubt | None:
    """The reply may be the first to show which engine it is."""
    server, rows = endpoint.server, results.rows or []
    if fault := fault_of(query, server.engine):
        return Doubt(fault)
    if server.engine != "virtuoso":
        return None
    parts = list(everything_in(query.pattern, into_services=False))
    totals = (p.aggregates for p in parts if isinstance(p, algebra.Group) and not p.keys)
    has_sum = any(each.function in ("SUM", "AVG") for some in totals for each in some)
    is_hollow = not rows or any(name not in rows[0] for name in query.variables)
    if has_sum and results.rows is not None and is_hollow:
        return Doubt("Virtuoso leaves a sum of no rows unbound, where it is 0")
    graphs = [graph for graph, is_named in query.dataset if not is_named] or server.graphs
    has_repeats = len({frozenset(row.items()) for row in rows}) < len(rows)
    if len(graphs) == 1 or not (has_repeats or counts_rows(query)):
        return None
    in_graphs = (everything_in(part) for part in parts if isinstance(part, algebra.Graph))
    named = {id(each) for some in in_graphs for each in some}
    paths = [p.path for p in parts if isinstance(p, algebra.PathPattern) and id(p) not in named]
    try:
        overlap = await endpoint.overlap(_predicates(paths), permit) if paths else False
    except FetchError:
        overlap = None
    if overlap:
        return Doubt(f"{_ONCE_A_GRAPH}, and some here are in several; {_CURE}")
    return None if overlap is False else Doubt(f"{_ONCE_A_GRAPH}; {_CURE}", is_likely=False)


def _predicates(paths: list[Path | Variable]) -> set[Term] | None:
    """None if a link may have any."""
    found: set[Term] = set()
    for path in paths:
        if isinstance(path, Variable) or _is_open(path):
            return None
        found |= predicates_in(path)
    return found


def _is_open(path: Path) -> bool:
    if isinstance(path, algebra.Sequence | algebra.Alternative):
        return any(map(_is_open, path.parts))
    return isinstance(path, algebra.Link) and path.negated
