"""Reads an endpoint's rows, in any of the standard result formats."""

import re
from typing import Any, TypeAlias
from urllib.parse import quote
from xml.parsers import expat

import pyoxigraph as ox

from ldtui.formats.decoding import as_utf8
from ldtui.formats.jsonld import load_json
from ldtui.formats.parsed import UnreadableError
from ldtui.rdf import terms
from ldtui.rdf.ceilings import DEEPEST_NESTING, TOO_DEEP
from ldtui.rdf.terms import RDF, Term

ACCEPT_RESULTS = "application/sparql-results+json, application/sparql-results+xml;q=0.5"
_XML_BOOLEAN = re.compile(rb"<boolean>\s*(true|false)\s*</boolean>\s*</sparql>")
TRIPLE_PARTS = ("subject", "predicate", "object")

Row: TypeAlias = dict[str, Term]


def read_rows(data: bytes, charset: str | None) -> tuple[list[Row], list[str]]:
    """The rows, and what was wrong with each one that was left out. Raises UnreadableError."""
    data = as_utf8(data, charset)
    if data.lstrip().startswith(b"<"):
        return _xml_rows(data), []
    rows, problems = [], []
    try:
        for binding in load_json(data)["results"]["bindings"]:
            try:
                rows.append({name: _term(value) for name, value in binding.items()})
            except ValueError as error:
                problems.append(str(error))
    except UnreadableError as error:
        raise UnreadableError(f"the results were cut short or are {error}") from None
    except (KeyError, TypeError, AttributeError):
        raise UnreadableError("the reply is not SPARQL results") from None
    return rows, problems


def read_boolean(data: bytes, charset: str | None) -> bool:
    """The answer to an ASK. Raises UnreadableError."""
    text = as_utf8(data, charset)
    if text.lstrip().startswith(b"<"):
        if found := _XML_BOOLEAN.search(text):
            return found[1] == b"true"
    elif isinstance(reply := load_json(text), dict) and isinstance(reply.get("boolean"), bool):
        return bool(reply["boolean"])
    # Some versions of Virtuoso answer with a row for yes, and with none for no.
    if b"__ASK_RETVAL" in text:
        return any(
            terms.plain_value(row["__ASK_RETVAL"]) == "1" for row in read_rows(text, None)[0]
        )
    raise UnreadableError("the reply is not the answer to an ASK")


def _term(cell: dict[str, Any]) -> Term:
    kind, value, datatype = cell["type"], cell["value"], cell.get("datatype")
    if kind == "triple":
        subject, predicate, inner = (_term(value[part]) for part in TRIPLE_PARTS)
        if not terms.is_triple(subject, predicate):
            raise ValueError(f"{subject[:60]} {predicate[:60]} cannot begin a triple term")
        return terms.triple_term(subject, predicate, inner)
    try:
        if kind == "uri":
            return terms.iri(value)
        if kind == "bnode":
            # A space would end the label early inside a triple term.
            return f"_:{quote(value, safe=':/')}"
        datatype = None if datatype == f"{RDF}langString" else datatype
        language = cell.get("xml:lang")
        if language and cell.get("its:dir"):
            language = f"{language}--{cell['its:dir']}"
        return terms.literal(value + "", language, datatype)
    except (ValueError, TypeError) as error:
        raise ValueError(f"{str(value)[:120]} is not a valid term: {error}") from None


def _xml_rows(data: bytes) -> list[Row]:
    if b"</sparql>" not in data[-200:]:
        raise UnreadableError("the reply is cut short, or is not SPARQL results")
    _refuse_deep_triples(data)
    try:
        solutions = ox.parse_query_results(data, ox.QueryResultsFormat.XML)
        if not isinstance(solutions, ox.QuerySolutions):
            raise UnreadableError("the reply has no rows")
        names = [variable.value for variable in solutions.variables]
        return [{n: _text(row[n]) for n in names if row[n] is not None} for row in solutions]
    except SyntaxError as error:
        raise UnreadableError(f"not valid SPARQL results: {error.msg}") from None


def _text(term: object) -> Term:
    return f"<<( {term} )>>" if isinstance(term, ox.Triple) else str(term)


def _refuse_deep_triples(data: bytes) -> None:
    """They would overflow the stack of the parser that builds them. This one builds nothing."""
    if data.count(b"triple") <= DEEPEST_NESTING:
        return
    depth = 0

    def move(by: int) -> None:
        nonlocal depth
        depth += by
        if depth > DEEPEST_NESTING:
            raise UnreadableError(f"the results are {TOO_DEEP}")

    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda name, attributes: move(1)
    parser.EndElementHandler = lambda name: move(-1)
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        raise UnreadableError(f"not valid SPARQL results: {error}") from None
