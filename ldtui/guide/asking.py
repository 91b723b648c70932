"""The guide's own small queries to an endpoint."""

from __future__ import annotations

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from ldtui.guide.errand import Errand
from ldtui.query.needs import Needs
from ldtui.rdf.terms import Term
from ldtui.search import Source
from ldtui.sources.endpoints.sparql_text import spelt as spelt

if TYPE_CHECKING:
    from ldtui.formats.sparql_results import Row
    from ldtui.sources.endpoints.lane import EndpointLane

UNFIT = "the rows do not answer the query that was sent"
_REPLIES_KEPT = 200
# They go when the lane does, which is when the session forgets what it has fetched.
_replies: WeakKeyDictionary[EndpointLane, dict[str, list[Row]]] = WeakKeyDictionary()


def endpoint_at(source: Source, term: Term, needs: Needs) -> EndpointLane | None:
    lane = source.lane(term, needs)
    if lane is None:
        return None
    # It brings the HTTP client, which a run on local data should not wait for.
    from ldtui.sources.endpoints.lane import EndpointLane

    return lane if isinstance(lane, EndpointLane) else None


async def rows_from(lane: EndpointLane, query: str, errand: Errand) -> list[Row]:
    """One request, or none for a query that was answered before. Raises FetchError."""
    replies = _replies.setdefault(lane, {})
    if query not in replies:
        # Some of the rows will do, so no second request is spent on checking for a cap.
        rows = (await lane.send(query, errand, limit=0)).rows or []
        if len(replies) >= _REPLIES_KEPT:
            del replies[next(iter(replies))]
        replies[query] = rows
    return replies[query]
