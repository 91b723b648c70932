"""What is in the data or the endpoints that the user named: classes, predicates, graphs, roots."""

from ldtui.guide.budget import RequestBudget
from ldtui.guide.find.places import Kind, places
from ldtui.guide.overview.contents import KINDS, Item, Overview
from ldtui.guide.overview.in_data import overview_of_data
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.support.background import maybe_in_background

__all__ = ["KINDS", "Item", "Overview", "has_overview", "overviews"]


def has_overview(session: Session) -> bool:
    return any(place.kind in (Kind.DATA, Kind.ENDPOINT) for place in places(session))


async def overviews(session: Session, budget: RequestBudget) -> list[Overview]:
    """One for all the local data, or one for each endpoint."""
    source = await session.source_for(())
    if isinstance(source, LocalData):
        return [await maybe_in_background(True, lambda: overview_of_data(source))]
    # It brings the HTTP client, which local data should not wait for.
    from ldtui.guide.overview.at_endpoint import overview_of_endpoint

    urls = [place.server for place in places(session) if place.kind is Kind.ENDPOINT]
    return [await overview_of_endpoint(source, url, budget) for url in urls]
