"""Wikidata's own services, rewritten as patterns that can be walked."""

from typing import NamedTuple

from ldtui.query import algebra
from ldtui.query.algebra import Expression, Join, Link, Node, PathPattern, Pattern
from ldtui.query.expression import Arithmetic, Call, Variable, call
from ldtui.query.grammar.gas_service import GAS_SERVICE, as_paths
from ldtui.query.prefixes import built_in
from ldtui.rdf.terms import XSD, plain_value

_PARAMETERS = built_in("bd:serviceParam")
_DISTANCE, _GLOBE, _LATITUDE, _LONGITUDE = (
    built_in(f"geof:{name}") for name in ("distance", "globe", "latitude", "longitude")
)
_EARTH = built_in("wd:Q2")


class Rewritten(NamedTuple):
    """The conditions and values are for the whole group round it, which may bind the centre."""

    pattern: Pattern
    conditions: tuple[Expression, ...] = ()
    values: tuple[tuple[str, Expression], ...] = ()


def rewritten(service: Node, group: Pattern) -> Rewritten | None:
    """None for another service, or for a use of one that only the endpoint can judge."""
    if service == GAS_SERVICE:
        return Rewritten(paths) if (paths := as_paths(group)) else None
    given: dict[str, Node] = {}
    patterns: list[PathPattern] = []
    for part in group.parts if isinstance(group, Join) else [group]:
        match part:
            case PathPattern(subject, Link(predicates), value) if subject == _PARAMETERS:
                given |= {each[:-1].rpartition("#")[2]: value for each in predicates}
            case PathPattern():
                patterns.append(part)
            case _:
                return None
    if len(patterns) != 1:
        return None
    if service == built_in("wikibase:around"):
        return _around(patterns[0], given)
    if service == built_in("wikibase:box"):
        return _box(patterns[0], given)
    if service == built_in("bd:slice") and given.keys() <= {"slice.offset", "slice.limit"}:
        return _some(patterns[0], given.get("slice.offset", '"0"'), given.get("slice.limit"))
    if service == built_in("bd:sample"):
        return _some(patterns[0], '"0"', given.get("sample.limit"))
    return None


def _around(pattern: PathPattern, given: dict[str, Node]) -> Rewritten | None:
    if not given.keys() >= {"center", "radius"} or "globe" in given:
        return None
    place, centre, radius = pattern.object, given["center"], given["radius"]
    distance = call(_DISTANCE, place, centre)
    within = call("<=", distance, call(built_in("xsd:double"), radius))
    near = Expression(call("&&", _on_earth(place), within), f"({place} lies within the radius)")
    name = given.get("distance")
    if not isinstance(name, Variable):
        return Rewritten(pattern, (near,))
    value = Expression(distance, f"the distance to {place}")
    return Rewritten(pattern, (near,), ((name.name, value),))


def _box(pattern: PathPattern, given: dict[str, Node]) -> Rewritten | None:
    west = given.get("cornerWest") or given.get("cornerSouthWest")
    east = given.get("cornerEast") or given.get("cornerNorthEast")
    if west is None or east is None or "globe" in given:
        return None
    place = pattern.object
    x, left, right = (call(_LONGITUDE, each) for each in (place, west, east))
    y, one, other = (call(_LATITUDE, each) for each in (place, west, east))
    # A box whose west lies east of its east crosses the date line.
    sides = call(">=", x, left), call("<=", x, right)
    across = call("IF", call("<=", left, right), call("&&", *sides), call("||", *sides))
    offsets = Arithmetic("*", (Arithmetic("-", (y, one)), Arithmetic("-", (y, other))))
    inside = call("&&", _on_earth(place), call("<=", offsets, f'"0"^^<{XSD}integer>'), across)
    return Rewritten(pattern, (Expression(inside, f"({place} lies in the box)"),))


def _some(pattern: PathPattern, offset: Node, limit: Node | None) -> Rewritten | None:
    if (first := _whole(offset)) is None or (most := _whole(limit)) is None:
        return None
    return Rewritten(algebra.Slice(pattern, first, most))


def _whole(node: Node | None) -> int | None:
    text = plain_value(node) if isinstance(node, str) else ""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 20 else None


def _on_earth(place: Node) -> Call:
    return call("=", call(_GLOBE, place), _EARTH)
