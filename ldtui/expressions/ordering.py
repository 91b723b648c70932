"""The order of ORDER BY, MIN and MAX. It agrees with `<` wherever that is no error."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeAlias

from ldtui.expressions import times
from ldtui.expressions.numbers import LEVELS, Number, negated
from ldtui.expressions.times import Duration, Moment
from ldtui.expressions.values import Opaque, read_value
from ldtui.rdf.terms import XSD, Term, is_blank, is_iri, is_triple_term, literal_parts, terms_within

Key: TypeAlias = tuple[Any, ...]

_UNBOUND, _BLANK, _IRI, _NUMBER, _MOMENT, _TIME, _DURATION, _TRUTH, _TEXT, _TRIPLE = range(10)
_DATED = {XSD + name for name in ("dateTime", "dateTimeStamp", "date", "gYearMonth", "gYear")}
_ANY_DATE = re.compile(
    r"(-?\d{1,20})(?:-(\d\d)(?:-(\d\d)(?:T(\d\d):(\d\d):(\d\d)(?:\.(\d+))?)?)?)?"
    r"(?:Z|([+-])(\d\d):(\d\d))?",
    re.ASCII,
)
_MEAN_MONTH = 2_629_746 * times.SECOND
_REVERSED = bytes(max(0, 254 - byte) for byte in range(256))


@lru_cache(maxsize=4096)
def sort_key(term: Term | None, descending: bool = False) -> Key:
    if term and is_triple_term(term):
        rank = -_TRIPLE if descending else _TRIPLE
        if term == "<<(":
            return rank, ()
        return rank, tuple(sort_key(each, descending) for each in terms_within(term))
    kind, value = _kind_and_value(term)
    if not descending:
        return kind, value
    if isinstance(value, str):
        return -kind, value.encode(errors="surrogatepass").translate(_REVERSED) + b"\xff"
    return -kind, negated(value)


def _kind_and_value(term: Term | None) -> tuple[int, Number | str]:
    if term is None:
        return _UNBOUND, 0
    if is_iri(term):
        return _IRI, term[1:-1]
    if is_blank(term):
        return _BLANK, term
    value: Any = read_value(term) if term[-1] == ">" else None
    kind = type(value)
    if kind in LEVELS and value == value:
        return _NUMBER, value if kind is int or kind is Decimal else float(value)
    if kind is Moment:
        return _MOMENT if value.timeline == "dated" else _TIME, value.instant
    if kind is Duration:
        return _DURATION, value.months * _MEAN_MONTH + value.time
    if kind is bool:
        return _TRUTH, int(value)
    text, language, datatype = literal_parts(term)
    if kind is Opaque and datatype in _DATED and (date := _ANY_DATE.fullmatch(text)):
        return _MOMENT, _instant(date)
    return _TEXT, f"{text}\0{datatype or ''}\0{language or ''}"


def _instant(date: re.Match[str]) -> int:
    """An ill-formed date, such as 1990-00-00, still sorts among its neighbours."""
    days = times.day_number(int(date[1]), int(date[2] or 1), int(date[3] or 1))
    zone = (int(date[9] or 0) * 60 + int(date[10] or 0)) * (-1 if date[8] == "-" else 1)
    minutes = (days * 24 + int(date[4] or 0)) * 60 + int(date[5] or 0) - zone
    return (minutes * 60 + int(date[6] or 0)) * times.SECOND + times.fraction_of_second(date[7])
