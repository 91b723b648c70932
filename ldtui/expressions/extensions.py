"""The functions that Wikidata's queries use."""

import re
from math import asin, cos, isfinite, radians, sin, sqrt
from urllib.parse import unquote_plus

from ldtui.expressions.errors import OperandError
from ldtui.expressions.times import DAY, Duration
from ldtui.expressions.values import Value
from ldtui.rdf.terms import Term, iri, is_blank, is_iri, plain_value

_EARTH_RADIUS_KM = 6371.0
_EARTH = "http://www.wikidata.org/entity/Q2"
_NUMBER = r"([-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
_POINT = re.compile(rf"\s*(?:<([^<>\s]+)>\s*)?point\s*\(\s*{_NUMBER}\s+{_NUMBER}\s*\)\s*", re.I)


def point(term: Term) -> tuple[str, float, float]:
    """The globe, the longitude and the latitude."""
    found = _POINT.fullmatch(plain_value(term))
    if not found or not isfinite(float(found[2]) - float(found[3])):
        raise OperandError("a point such as Point(2.35 48.85) is needed")
    return found[1] or _EARTH, float(found[2]), float(found[3])


def globe(term: Term) -> Term:
    try:
        return iri(point(term)[0])
    except ValueError:
        raise OperandError("its globe is no IRI") from None


def distance(first: Term, second: Term) -> float:
    """In kilometres, on a sphere of the Earth's size."""
    east, north, other_east, other_north = map(radians, (*point(first)[1:], *point(second)[1:]))
    across = cos(north) * cos(other_north) * sin((other_east - east) / 2) ** 2
    chord = sqrt(max(0, sin((other_north - north) / 2) ** 2 + across))
    return round(2 * _EARTH_RADIUS_KM * asin(min(1, chord)), 3)


def in_days(value: Value) -> Value:
    return value.time / DAY if isinstance(value, Duration) and not value.months else value


def decoded(term: Term) -> str:
    return unquote_plus(plain_value(term))


def is_some_value(term: Term) -> bool:
    return is_blank(term) or (is_iri(term) and "/.well-known/genid/" in term)
