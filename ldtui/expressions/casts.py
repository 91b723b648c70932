"""XPath's casts, such as xsd:integer(?x)."""

import math
from decimal import Decimal
from typing import Any

from ldtui.expressions import numbers, times
from ldtui.expressions.errors import OperandError
from ldtui.expressions.numbers import INTEGER_RANGES, LEVELS
from ldtui.expressions.times import DURATIONS, LAYOUTS, Duration, Moment
from ldtui.expressions.values import (
    READERS,
    Blank,
    Opaque,
    Tagged,
    TripleTerm,
    Value,
    quoted,
    term_of,
    truth,
)
from ldtui.rdf.terms import XSD, plain_value

TARGETS = (*numbers.READERS, *LAYOUTS, *DURATIONS, "boolean", "string", "anyURI")


def cast(target: str, value: Value) -> Value:
    """To a type in TARGETS. The kinds of integer all give an xsd:integer."""
    if (result := _cast(target, value)) is None:
        text = value if isinstance(value, str) else plain_value(term_of(value))
        short = quoted(text if len(text) <= 30 else f"{text[:29]}…")
        raise OperandError(f"{short} cannot be cast to xsd:{target}")
    return result


def _cast(target: str, value: Any) -> Value | None:
    kind = type(value)
    if kind in (Blank, TripleTerm):
        return None
    if target in ("string", "anyURI"):
        text = plain_value(term_of(value))
        return text if target == "string" else Opaque(f"{quoted(text)}^^<{XSD}anyURI>")
    if kind is str:
        text = value.strip(" \t\r\n")
        return times.read_moment(target, text) if target in LAYOUTS else READERS[target](text)
    if kind in (Tagged, Opaque) and target in INTEGER_RANGES and target != "integer":
        return _cast(target, plain_value(term_of(value)))  # Wikidata's queries count on it.
    if kind is bool or kind in LEVELS:
        return truth(value) if target == "boolean" else _number(target, value)
    if kind is Moment and target in LAYOUTS:
        is_whole = value.kind == "dateTime" or (value.kind == "date" and target != "time")
        return times.narrowed(value, target) if is_whole or value.kind == target else None
    if kind is Duration and target in DURATIONS:
        months = 0 if target == "dayTimeDuration" else value.months
        return Duration(target, months, 0 if target == "yearMonthDuration" else value.time)
    return None


def _number(target: str, value: numbers.Number) -> numbers.Number | None:
    if target in ("float", "double"):
        return numbers.to_single(value) if target == "float" else numbers.to_double(value)
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if target == "decimal":
        return Decimal(numbers.spelling(float(value)) if isinstance(value, float) else value)
    if isinstance(value, Decimal) and value.adjusted() >= numbers.MOST_DIGITS:
        return None
    if target not in INTEGER_RANGES:
        return None
    least, most = INTEGER_RANGES[target]
    return int(value) if least <= int(value) <= most else None
