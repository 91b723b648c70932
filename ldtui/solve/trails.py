"""How a row came about. Witnesses are read from that only when someone asks for them."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from ldtui.query.action import Acted
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.search import Node, Route, Step, Witness, route_to

Way: TypeAlias = Step | Node
"""One link, or the end of a search."""


class Leg(NamedTuple):
    pattern: str
    step: int


Trail: TypeAlias = "tuple[Trail, Leg | None, Term | None, Term, Way] | tuple[Trail, Trail] | None"
"""(before, leg, start, end, way), where a way with no start goes on from the one before it; or
two trails, one after the other."""


def end_of(trail: Trail) -> Term:
    assert trail is not None and len(trail) == 5
    return trail[3]


def witnesses(trail: Trail) -> tuple[Witness, ...]:
    found: list[Witness] = []
    steps: tuple[Step, ...] = ()
    actions: tuple[Acted, ...] = ()
    waiting = [trail]
    while waiting:
        if (last := waiting.pop()) is None:
            continue
        if len(last) == 2:
            waiting += last
            continue
        before, leg, start, _, way = last
        waiting.append(before)
        route = route_to(way) if isinstance(way, Node) else Route("", (way,))
        steps, actions = route.steps + steps, route.actions + actions
        if start is not None:
            if leg is not None:
                found.append(Witness(leg.pattern, Route(start, steps, actions), leg.step))
            steps, actions = (), ()
    return tuple(reversed(found))


def last_document(trail: Trail) -> Document | None:
    while trail is not None and len(trail) == 2:
        trail = trail[1] or trail[0]
    way = trail and trail[4]
    step = way.step if isinstance(way, Node) else way
    return step.document if step else None
