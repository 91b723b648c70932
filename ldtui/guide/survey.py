"""Which predicates a few nodes have, in either direction."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ldtui.guide.asking import UNFIT, endpoint_at, rows_from, spelt
from ldtui.guide.budget import RequestBudget, together
from ldtui.guide.pacing import paced
from ldtui.net.messages import FetchError
from ldtui.query.needs import EVERYTHING
from ldtui.rdf.terms import Term, is_literal, plain_value
from ldtui.schedule.source import Description, Source
from ldtui.support.request_log import Failure

if TYPE_CHECKING:
    from ldtui.sources.endpoints.lane import EndpointLane

T = TypeVar("T")

MOST_NODES = 200
_NODES_IN_A_QUERY = 10
_NODES_FETCHED = 3
_LINKS_OF_A_NODE = 5_000
"""In each direction. A hub has millions, which a server would have to count."""


class Use(NamedTuple):
    predicate: Term
    inverse: bool
    count: int  # type: ignore[assignment]
    nodes: int
    """How many of the surveyed nodes have it."""
    to_things: bool
    """False if it leads to literals alone."""
    example: Term


class Survey(NamedTuple):
    nodes: tuple[Term, ...] = ()
    """Those whose links were seen."""
    uses: tuple[Use, ...] = ()
    """Links to things come first, and then those that most nodes have."""
    failures: tuple[Failure, ...] = ()
    reached: int = 0
    """How many nodes there were to choose from."""
    at_start: bool = False


async def survey(source: Source, terms: Sequence[Term], budget: RequestBudget) -> Survey:
    """Reads what is in memory, and fetches only if that is next to nothing."""
    sample = spread(terms, MOST_NODES)
    unread = [term for term in sample if not source.recall(term, EVERYTHING).whole]
    found: dict[Term, list[Use]] = {}
    failures: list[Failure] = []

    async def ask(lane: EndpointLane, nodes: list[Term]) -> None:
        try:
            found.update(await _uses_at(lane, nodes, budget))
        except FetchError as error:
            failures.append(Failure(lane.name, str(error)))

    if missing := min(len(unread), max(0, _NODES_FETCHED - len(sample) + len(unread))):
        by_lane: dict[EndpointLane | None, list[Term]] = {}
        for term in unread:
            by_lane.setdefault(endpoint_at(source, term, EVERYTHING), []).append(term)
        others = by_lane.pop(None, [])
        lanes = [(lane, nodes) for lane, nodes in by_lane.items() if lane]
        await together(ask(lane, spread(nodes, _NODES_IN_A_QUERY)) for lane, nodes in lanes)
        # One after another, since a fragment server takes a request for each direction.
        for term in spread(others, missing):
            await budget.describe(source, [term], EVERYTHING, rounds=2)
    async for term in paced(sample):
        description = source.recall(term, EVERYTHING)
        failures += description.failures
        if description.documents or (description.whole and not description.failures):
            found.setdefault(term, list(_uses_in(description, term)))
    uses = _added_up(use for each in found.values() for use in each)
    return Survey(tuple(found), uses, tuple(dict.fromkeys(failures)), len(terms))


def spread(terms: Sequence[T], most: int) -> list[T]:
    """A sample from all over the list, since its first terms tend to be alike."""
    if len(terms) <= most:
        return list(terms)
    return [terms[number * len(terms) // most] for number in range(most)]


def links_in(description: Description, term: Term, inverse: bool) -> Iterator[tuple[Term, Term]]:
    for document in description.documents:
        yield from document.links(term, inverse)
        if description.spelling:
            yield from document.links(description.spelling, inverse)


def _uses_in(description: Description, term: Term) -> Iterator[Use]:
    for inverse in (False, True):
        neighbours: dict[Term, dict[Term, None]] = {}
        for predicate, other in islice(links_in(description, term, inverse), _LINKS_OF_A_NODE):
            neighbours.setdefault(predicate, {})[other] = None
        for predicate, others in neighbours.items():
            example = min(others, key=is_literal)
            yield Use(predicate, inverse, len(others), 1, not is_literal(example), example)


async def _uses_at(
    lane: EndpointLane, terms: list[Term], budget: RequestBudget
) -> dict[Term, list[Use]]:
    """One row for each predicate of each node, however many links that stands for."""
    sides = [(t, inverse) for t in terms for inverse in (True, False) if inverse or t[0] == "<"]
    parts = (
        f"{{ SELECT ({number} AS ?i) ?p ?x WHERE {{ "
        + (f"?x ?p {spelt(term)}" if inverse else f"{term} ?p ?x")
        + f" }} LIMIT {_LINKS_OF_A_NODE} }}"
        for number, (term, inverse) in enumerate(sides)
    )
    query = (
        "SELECT ?i ?p (COUNT(*) AS ?n) (SAMPLE(?x) AS ?example) WHERE {\n  "
        + "\n  UNION ".join(parts)
        + "\n} GROUP BY ?i ?p"
    )
    uses: dict[Term, list[Use]] = {term: [] for term in terms}
    try:
        for row in filter(lambda row: "p" in row, await rows_from(lane, query, budget)):
            (term, inverse), example = sides[int(plain_value(row["i"]))], row["example"]
            count = int(plain_value(row["n"]))
            uses[term].append(Use(row["p"], inverse, count, 1, not is_literal(example), example))
    except (KeyError, IndexError, ValueError):
        raise FetchError(UNFIT) from None
    return uses


def _added_up(uses: Iterable[Use]) -> tuple[Use, ...]:
    totals: dict[tuple[Term, bool], Use] = {}
    for use in uses:
        if known := totals.get(use[:2]):
            use = (known if known.to_things or not use.to_things else use)._replace(
                count=known.count + use.count, nodes=known.nodes + 1
            )
        totals[use[:2]] = use
    return tuple(
        sorted(totals.values(), key=lambda u: (not u.to_things, -u.nodes, -u.count, u[:2]))
    )
