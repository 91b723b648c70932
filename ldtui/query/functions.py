"""The functions that queries call by IRI and Oxigraph lacks: Wikidata's, and some casts."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from math import asin, cos, radians, sin, sqrt
from typing import Any, TypeAlias
from urllib.parse import unquote_plus

import pyoxigraph as ox

from ldtui.query import regexes, wikidata
from ldtui.query.algebra import NOW, Expression
from ldtui.query.prefixes import built_in
from ldtui.rdf.terms import XSD

Function: TypeAlias = Callable[..., Any]

_EARTH_RADIUS_KM = 6371.0
_EARTH = "http://www.wikidata.org/entity/Q2"
_NUMBER = r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
_POINT = re.compile(rf"\s*(?:<([^<>\s]+)>\s*)?point\s*\(\s*{_NUMBER}\s+{_NUMBER}\s*\)\s*", re.I)
_SPAN = re.compile(r"(-?)P(?:([0-9]+)D)?(?:T(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?)?")
_OXIGRAPHS_CASTS = (
    "string boolean double float decimal integer dateTime date time duration yearMonthDuration "
    "dayTimeDuration gYear gYearMonth gMonth gDay gMonthDay"
)


def custom_functions(now: datetime | None = None) -> dict[ox.NamedNode, Function]:
    """For one run. A function that returns None makes its expression an error, as SPARQL wants."""
    moment = _typed((now or datetime.now(UTC)).isoformat(), "dateTime")
    every = {NOW: lambda: moment, **_FUNCTIONS}
    return {ox.NamedNode(name[1:-1]): _total(function) for name, function in every.items()}


def unknown(expression: Expression) -> list[str]:
    """The functions that it calls and only an endpoint could have."""
    known = {*_FUNCTIONS, *(f"<{XSD}{name}>" for name in _OXIGRAPHS_CASTS.split())}
    return sorted(name for name in expression.functions - known if name.startswith("<"))


def _total(function: Function) -> Function:
    def call(*arguments: object) -> object:
        try:
            return function(*arguments)
        except (TypeError, ValueError, OverflowError):
            return None

    return call


def _typed(value: object, datatype: str) -> ox.Literal:
    return ox.Literal(str(value), datatype=ox.NamedNode(XSD + datatype))


def _point(term: ox.Literal) -> tuple[str, float, float]:
    """The globe, the longitude and the latitude."""
    if not (found := _POINT.fullmatch(term.value)):
        raise ValueError("not a point")
    return found[1] or _EARTH, float(found[2]), float(found[3])


def _distance(first: ox.Literal, second: ox.Literal) -> ox.Literal:
    """In kilometres, on a sphere of the Earth's size."""
    east, north, other_east, other_north = map(radians, (*_point(first)[1:], *_point(second)[1:]))
    across = cos(north) * cos(other_north) * sin((other_east - east) / 2) ** 2
    chord = sqrt(sin((other_north - north) / 2) ** 2 + across)
    return _typed(round(2 * _EARTH_RADIUS_KM * asin(min(1, chord)), 3), "double")


def _whole_number(term: ox.Literal) -> ox.Literal:
    is_fraction = isinstance(term, ox.Literal) and term.datatype.value.endswith(
        ("#decimal", "#double", "#float")
    )
    return _typed(int(float(term.value) if is_fraction else term.value), "integer")


def _in_days(term: ox.Literal) -> ox.Literal:
    if not (span := _SPAN.fullmatch(term.value)):
        return term
    parts = zip(span.groups()[1:], (1, 24, 1_440, 86_400), strict=True)
    days = sum(float(part or 0) / in_a_day for part, in_a_day in parts)
    return _typed(-days if span[1] else days, "double")


def _is_some_value(term: ox.NamedNode | ox.BlankNode | ox.Literal) -> ox.Literal:
    is_skolem = isinstance(term, ox.NamedNode) and "/.well-known/genid/" in term.value
    return ox.Literal(is_skolem or isinstance(term, ox.BlankNode))


_FUNCTIONS: dict[str, Function] = {
    wikidata.IN_DAYS: _in_days,
    regexes.OWN["REGEX"]: regexes.regex,
    regexes.OWN["REPLACE"]: regexes.replace,
    built_in("geof:distance"): _distance,
    built_in("geof:globe"): lambda point: ox.NamedNode(_point(point)[0]),
    built_in("geof:longitude"): lambda point: _typed(_point(point)[1], "double"),
    built_in("geof:latitude"): lambda point: _typed(_point(point)[2], "double"),
    built_in("wikibase:decodeUri"): lambda text: ox.Literal(unquote_plus(text.value)),
    built_in("wikibase:isSomeValue"): _is_some_value,
    built_in("xsd:anyURI"): lambda text: _typed(text.value, "anyURI"),
    **{
        built_in(f"xsd:{name}"): _whole_number
        for name in ("int", "long", "short", "byte", "nonNegativeInteger", "positiveInteger")
    },
}
