"""The guide's own small queries to an endpoint."""

from __future__ import annotations

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from ldtui.guide.budget import RequestBudget
from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_iri, is_literal
from ldtui.schedule.source import EMPTY, Description, Source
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


async def rows_from(lane: EndpointLane, query: str, budget: RequestBudget) -> list[Row]:
    """One request, or none for a query that was answered before. Raises FetchError."""
    replies = _replies.setdefault(lane, {})
    if query not in replies:
        # Some of the rows will do, so no second request is spent on checking for a cap.
        rows = (await lane.send(query, budget, limit=0)).rows or []
        if len(replies) >= _REPLIES_KEPT:
            del replies[next(iter(replies))]
        replies[query] = rows
    return replies[query]


class OneEndpoint:
    """The Source in which one endpoint describes every term, as it does for a query sent whole."""

    local = False

    def __init__(self, lane: EndpointLane) -> None:
        self._lane = lane

    def recall(self, term: Term, needs: Needs) -> Description:
        return EMPTY if self.lane(term, needs) is None else self._lane.recall(term, needs)

    def lane(self, term: Term, needs: Needs) -> EndpointLane | None:
        can_be_asked = is_iri(term) or (is_literal(term) and needs.looks(inverse=True))
        return self._lane if can_be_asked else None

    def request_for(self, document: Document) -> None:
        return None

    def forget_failures(self) -> None:
        self._lane.forget_failures()
