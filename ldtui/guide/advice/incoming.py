"""Notices a publisher whose documents leave out the links that an inverse step needs."""

from collections.abc import AsyncIterator
from itertools import islice

from ldtui.guide.budget import RequestBudget
from ldtui.guide.pacing import paced
from ldtui.guide.survey import links_in
from ldtui.guide.trace import Trace
from ldtui.query.needs import EVERYTHING
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description, Lane, Source

_NODES_LOOKED_AT = 300


async def on_incoming_links(
    source: Source, trace: Trace, budget: RequestBudget
) -> AsyncIterator[str]:
    for lane, term in [] if source.local else await _without_incoming_links(source, trace):
        if not await _is_linked_back(source, lane, term, budget):
            yield (
                f"An inverse step found nothing at {term}. Documents often leave out "
                f"incoming links, so an endpoint may help: --endpoint {lane.name}/=URL"
            )


async def _is_linked_back(source: Source, lane: Lane, term: Term, budget: RequestBudget) -> bool:
    """Whether a neighbour's document states the link that comes to it from the term."""
    description = source.recall(term, EVERYTHING)
    for _, other in links_in(description, term, False):
        if _is_elsewhere(other, term, description) and source.lane(other, EVERYTHING) is lane:
            await budget.describe(source, [other], EVERYTHING)
            theirs = source.recall(other, EVERYTHING)
            return any(_is_elsewhere(s, other, theirs) for _, s in links_in(theirs, other, True))
    return False


async def _without_incoming_links(source: Source, trace: Trace) -> list[tuple[Lane, Term]]:
    """Each host where an inverse step was tried, and no document showed a link to its subject."""
    doubted: dict[Lane, Term] = {}
    cleared: set[Lane] = set()
    for state in trace.automaton.states:
        async for term in paced([*islice(trace.seen[state.number], _NODES_LOOKED_AT)]):
            lane, description = source.lane(term, state.needs), source.recall(term, state.needs)
            if lane is None or lane.knows_inverse or lane in cleared or not description.documents:
                continue
            incoming = list(islice(links_in(description, term, True), _NODES_LOOKED_AT))
            if any(
                state.successors(p, True) or _is_elsewhere(s, term, description)
                for p, s in incoming
            ):
                cleared.add(lane)
            elif True in state.directions:
                doubted.setdefault(lane, term)
    return [(lane, term) for lane, term in doubted.items() if lane not in cleared]


def _is_elsewhere(subject: Term, term: Term, description: Description) -> bool:
    """Whether it is another thing of the same publisher's. Most documents link to their topic."""
    here = {term[1:-1].partition("#")[0], *(document.url for document in description.documents)}
    return (
        subject.split("/")[:3] == term.split("/")[:3]
        and subject[1:-1].partition("#")[0] not in here
    )
