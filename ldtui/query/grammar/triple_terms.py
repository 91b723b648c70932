"""Reads the brackets of RDF 1.2's triple terms, in patterns, VALUES and expressions."""

from collections.abc import Callable
from typing import TypeVar

from ldtui.query.grammar.context import Context
from ldtui.query.grammar.reader import Reader
from ldtui.query.grammar.typed_names import Place
from ldtui.query.tokens import Kind
from ldtui.rdf.terms import RDF_TYPE, Term, triple_term

_Node = TypeVar("_Node")


def at_symbol(reader: Reader, symbol: str) -> bool:
    """Tokens are single symbols, and `<<` may be a comparison with an IRI, so the parser asks."""
    token = reader.token
    return token.kind == Kind.SYMBOL and reader.text.startswith(symbol, token.start)


def accept_symbol(reader: Reader, symbol: str) -> bool:
    if found := at_symbol(reader, symbol):
        reader.recut(Kind.SYMBOL, reader.token.start + len(symbol))
        reader.take()
    return found


def expect_symbol(reader: Reader, symbol: str) -> None:
    if not accept_symbol(reader, symbol):
        raise reader.expected(f"'{symbol}'")


def read_verb(context: Context, read_node: Callable[[], _Node]) -> _Node | Term:
    reader = context.reader
    if reader.token.text == "a":
        reader.take()
        return RDF_TYPE
    if not reader.at_iri() and reader.token.kind != Kind.VARIABLE:
        raise reader.expected("one predicate")
    return read_node()


def read_triple_term(
    context: Context, read_node: Callable[[], _Node]
) -> tuple[_Node, _Node | Term, _Node]:
    """At `<<(`."""
    expect_symbol(context.reader, "<<(")
    with context.nested():
        parts = read_node(), read_verb(context, read_node), read_node()
    expect_symbol(context.reader, ")>>")
    return parts


def read_constant(context: Context, expected: str) -> Term:
    """An IRI, a literal, or a triple term of those."""
    reader = context.reader
    if not at_symbol(reader, "<<"):
        return reader.node(expected, Place.LIST)
    first = reader.token
    parts = read_triple_term(context, lambda: read_constant(context, "an IRI or a literal"))
    if parts[0].startswith(('"', "<<")):
        raise reader.error("a triple term's subject must be an IRI", first)
    return triple_term(*parts)
