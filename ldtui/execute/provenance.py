"""How a row came about. Witnesses are read from that only when someone asks for them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from ldtui.plan.operators import Origin
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.search.astar import Node, Step
from ldtui.search.node_tests import Acted
from ldtui.search.paths import Route, route_to
from ldtui.search.results import Witness


class Backwards(NamedTuple):
    """The end of a search that began at the far end."""

    node: Node


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Onward:
    """A way to a target, whose rest the ways from other starts share."""

    length: int
    step: Step | None = None
    rest: Onward | None = None

    def steps(self) -> Iterator[Step]:
        way = self
        while way.step and way.rest:
            yield way.step
            way = way.rest


Way: TypeAlias = Step | Node | Backwards | Onward
WayOf: TypeAlias = Callable[[Term, Any], Way]


class Match(NamedTuple):
    """Which of a batch's columns say how its rows matched one segment."""

    origin: Origin | None
    is_first: bool
    start: int
    end: int
    note: int
    way: WayOf
    """Is given the start and the note."""


Provenance: TypeAlias = (
    "tuple[Provenance, Origin | None, Term | None, Term, Way]"
    " | tuple[Provenance, Provenance]"
    " | tuple[Provenance, tuple[Match, ...], tuple[Any, ...]] | None"
)
"""(before, origin, start, end, way), where a way with no start goes on from the one before it; or
two records, one after the other; or (before, matches, cells) for a row of a batch."""


def _unfolded(provenance: Provenance) -> Provenance:
    if provenance is None or len(provenance) != 3:
        return provenance
    record, matches, cells = provenance
    for origin, is_first, start, end, note, way in matches:
        begins = cells[start] if is_first else None
        record = record, origin, begins, cells[end], way(cells[start], cells[note])
    return record


def end_of(provenance: Provenance) -> Term:
    assert provenance is not None and len(provenance) != 2
    if len(provenance) == 3:
        return str(provenance[2][provenance[1][-1].end])
    return provenance[3]


def witnesses(provenance: Provenance) -> tuple[Witness, ...]:
    found: list[Witness] = []
    steps: tuple[Step, ...] = ()
    actions: tuple[Acted, ...] = ()
    waiting = [provenance]
    while waiting:
        if (last := _unfolded(waiting.pop())) is None:
            continue
        if len(last) == 2:
            waiting += last
            continue
        assert len(last) == 5
        before, origin, start, _, way = last
        waiting.append(before)
        route = _route_of(way)
        steps, actions = route.steps + steps, route.actions + actions
        if start is not None:
            if origin is not None:
                found.append(Witness(origin.pattern, Route(start, steps, actions), origin.line))
            steps, actions = (), ()
    return tuple(reversed(found))


def last_document(provenance: Provenance) -> Document | None:
    while provenance is not None and len(provenance) == 2:
        provenance = provenance[1] or provenance[0]
    provenance = _unfolded(provenance)
    steps = _route_of(provenance[4]).steps if provenance and len(provenance) == 5 else ()
    return steps[-1].document if steps else None


def _route_of(way: Way) -> Route:
    """Its start is not filled in."""
    if isinstance(way, Node):
        return route_to(way)
    if isinstance(way, Step):
        return Route("", (way,))
    if isinstance(way, Onward):
        return Route("", tuple(way.steps()))
    start, steps, _ = route_to(way.node)
    origins = (start, *(step.node for step in steps))
    turned = (
        Step(s.predicate, not s.inverse, origin, s.document)
        for s, origin in zip(steps, origins, strict=False)
    )
    return Route("", tuple(turned)[::-1])
