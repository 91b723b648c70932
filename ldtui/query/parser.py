"""Reads a whole query: as one path if it is one, and otherwise into SPARQL's algebra."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

from ldtui.query.algebra import PatternQuery
from ldtui.query.grammar.reader import Reader, open_reader, reading
from ldtui.query.one_path import Query, read_one_path
from ldtui.query.sparql import FORMS, UPDATES, open_context, read_sparql
from ldtui.support.errors import QueryError

__all__ = ["AnyQuery", "Query", "open_reader", "parse_any", "parse_query"]

AnyQuery: TypeAlias = Query | PatternQuery


def parse_any(
    text: str,
    prefixes: Mapping[str, str] | None = None,
    base: str | None = None,
    languages: Sequence[str] = (),
) -> AnyQuery:
    """Raises QueryError. `prefixes` add to the built-in ones."""
    return reading(text, prefixes, base, lambda new_reader: _either(new_reader, languages))


def parse_query(
    text: str, prefixes: Mapping[str, str] | None = None, base: str | None = None
) -> Query:
    """For what takes one path only. Raises QueryError."""
    query = parse_any(text, prefixes, base)
    if not isinstance(query, Query):
        raise QueryError("this takes one path from a start, and no other SPARQL", query.text, 0)
    return query


def _either(new_reader: Callable[[], Reader], languages: Sequence[str]) -> AnyQuery:
    try:
        return read_one_path(open_context(new_reader()))
    except QueryError as error:
        as_one_path = error
    try:
        return read_sparql(new_reader(), languages)
    except QueryError as error:
        # In the short form, the reading that got further is the one that was meant.
        reader = new_reader()
        reader.declarations()
        is_further = (error.line, error.column) > (as_one_path.line, as_one_path.column)
        if is_further or reader.at(*FORMS, *UPDATES):
            raise
    raise as_one_path
