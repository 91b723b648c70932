"""The order of ORDER BY, MIN and MAX, and the numbers that literals stand for."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeAlias

from ldtui.rdf.terms import XSD, Term, is_blank, is_iri, literal_parts

Key: TypeAlias = tuple[Any, ...]
Number: TypeAlias = int | Decimal | float

NUMERIC_TYPES = tuple(XSD + name for name in ("integer", "decimal", "float", "double"))
"""Each is promoted to those after it."""

_INTEGERS = [
    *("integer", "long", "int", "short", "byte"),
    *("nonPositiveInteger", "negativeInteger", "nonNegativeInteger", "positiveInteger"),
    *("unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte"),
]
_LEVELS = {XSD + name: 0 for name in _INTEGERS} | {t: n for n, t in enumerate(NUMERIC_TYPES)}
_DECIMAL = r"[+-]?(\d+\.?\d*|\.\d+)"
_FLOAT = re.compile(rf"{_DECIMAL}([eE][+-]?\d+)?|[+-]?INF|NaN", re.ASCII)
_FORMS = re.compile(r"[+-]?\d{1,4000}", re.ASCII), re.compile(_DECIMAL, re.ASCII), _FLOAT, _FLOAT
_DATES = {XSD + name for name in ("dateTime", "dateTimeStamp", "date", "gYearMonth", "gYear")}
_DATE = re.compile(
    r"(-?\d{4,20})(?:-(\d\d)(?:-(\d\d)(?:T(\d\d):(\d\d):(\d\d(?:\.\d+)?))?)?)?"
    r"(?:Z|([+-])(\d\d):(\d\d))?"
)
_DURATIONS = {XSD + name for name in ("duration", "dayTimeDuration", "yearMonthDuration")}
_DURATION = re.compile(
    r"(-)?P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?"
)
_SECONDS = (31_556_952, 2_629_746, 86_400, 3_600, 60, 1)
_UNBOUND, _BLANK, _IRI, _NUMBER, _MOMENT, _LENGTH, _TRUTH, _TEXT = range(8)
_TURNED = bytes(max(0, 254 - byte) for byte in range(256))


def number(term: Term) -> tuple[int, Number] | None:
    """Its place in NUMERIC_TYPES, and its value."""
    if not term.endswith(">") or is_iri(term):
        return None
    text, _, datatype = literal_parts(term)
    level = _LEVELS.get(datatype or "")
    if level is None or not _FORMS[level].fullmatch(text):
        return None
    return level, int(text) if level == 0 else Decimal(text) if level == 1 else float(text)


@lru_cache(maxsize=4096)
def sort_key(term: Term | None, descending: bool = False) -> Key:
    kind, value = _kind_and_value(term)
    if not descending:
        return kind, value
    if isinstance(value, str):
        return -kind, value.encode(errors="surrogatepass").translate(_TURNED) + b"\xff"
    return -kind, value.copy_negate() if isinstance(value, Decimal) else -value


def _kind_and_value(term: Term | None) -> tuple[int, Number | str]:
    if term is None:
        return _UNBOUND, 0
    if is_iri(term):
        return _IRI, term[1:-1]
    if is_blank(term):
        return _BLANK, term
    if (numeric := number(term)) and numeric[1] == numeric[1]:
        return _NUMBER, numeric[1]
    text, language, datatype = literal_parts(term)
    if datatype in _DATES and (date := _DATE.fullmatch(text)):
        return _MOMENT, _seconds(date)
    if datatype in _DURATIONS and (length := _DURATION.fullmatch(text)):
        parts = zip(length.groups()[1:], _SECONDS, strict=True)
        seconds = sum(Decimal(part or 0) * unit for part, unit in parts)
        return _LENGTH, -seconds if length[1] else seconds
    if datatype == f"{XSD}boolean" and text in ("true", "false", "1", "0"):
        return _TRUTH, text in ("true", "1")
    return _TEXT, f"{text}\0{datatype or ''}\0{language or ''}"


def _seconds(date: re.Match[str]) -> Decimal:
    """Since the year 0, for any year. With no zone, a time is taken to be in UTC."""
    year, month, day = int(date[1]), int(date[2] or 1), int(date[3] or 1)
    if month < 3:
        year, month = year - 1, month + 12
    days = year * 365 + year // 4 - year // 100 + year // 400 + (153 * month - 457) // 5 + day
    zone = (int(date[8] or 0) * 60 + int(date[9] or 0)) * (-1 if date[7] == "-" else 1)
    minutes = (days * 24 + int(date[4] or 0)) * 60 + int(date[5] or 0) - zone
    return minutes * 60 + Decimal(date[6] or 0)
