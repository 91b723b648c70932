"""Rows as a pandas DataFrame, in which each column has the type that its values share."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from rdflib import BNode, Literal
from rdflib.term import Identifier

from ldtui.api.results import Row

if TYPE_CHECKING:
    from pandas import DataFrame, Series

_NUMBERS = {int, float, Decimal}
_KEPT = {*_NUMBERS, bool, date, datetime}


def data_frame(variables: Sequence[str], rows: Sequence[Row]) -> DataFrame:
    try:
        import pandas
    except ImportError as error:
        cure = "to_pandas() needs pandas: pip install 'ldtui[pandas]'"
        raise ImportError(cure, name="pandas") from error
    columns = {name: _column([_value(row.get(name)) for row in rows]) for name in variables}
    return pandas.DataFrame(columns, index=pandas.RangeIndex(len(rows)))


def _value(term: Identifier | None) -> Any:
    if isinstance(term, Literal) and not term.ill_typed and type(term.value) in _KEPT:
        return term.value
    if isinstance(term, BNode):
        return f"_:{term}"
    return None if term is None else str(term)


def _column(values: list[Any]) -> Series:
    from pandas import Series, to_datetime

    present = [value for value in values if value is not None]
    kinds = set(map(type, present))
    # A value that the type cannot hold leaves the column as Python's own objects.
    with suppress(OverflowError, TypeError, ValueError):
        if kinds <= {str}:
            return Series(values, dtype="string")
        if kinds == {bool}:
            return Series(values, dtype="boolean")
        if kinds == {int}:
            if all(abs(value) < 2**63 for value in present):
                return Series(values, dtype="Int64")
        elif kinds <= _NUMBERS:
            return Series([v if v is None else float(v) for v in values], dtype="float64")
        elif kinds <= {date, datetime}:
            zoned = {getattr(value, "tzinfo", None) is not None for value in present}
            if len(zoned) == 1:
                return Series(to_datetime(values, utc=zoned.pop()))
    return Series(values, dtype=object)
