"""Reads a document in any format, trusting its content over its label."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pyoxigraph as ox

from ldtui.formats.decoding import as_utf8, decompressed, is_utf8
from ldtui.formats.foreign import foreign_format
from ldtui.formats.html import read_html
from ldtui.formats.jsonld import Contexts, read_jsonld
from ldtui.formats.media import header_links
from ldtui.formats.notes import Notes
from ldtui.formats.parsed import (
    NotRdfError,
    Problem,
    Quad,
    Statements,
    UnreadableError,
    quads_of,
    scoped,
)
from ldtui.formats.rdfxml import names_rdf_namespace, read_rdfxml
from ldtui.formats.sniffing import HTML, Kind, kind_of, syntax_of
from ldtui.formats.turtle import read_turtle
from ldtui.rdf.ceilings import LARGEST_DOCUMENT
from ldtui.rdf.terms import Triple

_CONTEXT_LINK = "http://www.w3.org/ns/json-ld#context"
_MOST_PLACED = 100
_NOT_TURTLE = (None, ox.RdfFormat.RDF_XML, ox.RdfFormat.JSON_LD)


class Content(NamedTuple):
    data: bytes
    base: str
    media_type: str = ""
    charset: str | None = None
    link_header: str = ""


class Markup(NamedTuple):
    alternate: str | None
    """Where an RDF version of the page is said to be."""


class Reading(NamedTuple):
    triples: list[Triple]
    problems: list[Problem]
    markup: Markup | None = None
    """Set if the document is an HTML page."""
    quads: Sequence[Quad] = ()
    """The triples again, each with its graph."""


def read_rdf(content: Content, blank_scope: str, contexts: Contexts) -> Reading:
    """Raises UnreadableError, or ContextNeededError. Blank labels begin with `blank_scope`."""
    content = content._replace(data=decompressed(content.data, LARGEST_DOCUMENT))
    statements, markup = read_statements(content, contexts)
    quads = list(scoped(quads_of(statements.lines), blank_scope))
    return Reading([quad[:3] for quad in quads], statements.problems, markup, quads)


def read_statements(
    content: Content, contexts: Contexts, notes: Notes | None = None
) -> tuple[Statements, Markup | None]:
    """`notes` are taken of a user's own file, whose terms may be invalid."""
    data = as_utf8(content.data, content.charset)
    if foreign := foreign_format(data):
        raise NotRdfError(f"no RDF that ldtui reads: it is {foreign.name}")
    base, declared = content.base, syntax_of(content.media_type)
    encoding_problems = _encoding_problems(data)
    if encoding_problems:
        data = data.decode("utf-8", "replace").encode()
    kind = kind_of(data)
    if kind is Kind.HTML:
        return _read_page(data, base, contexts, notes)
    if kind in (Kind.RDF_XML, Kind.OTHER_XML):
        if not names_rdf_namespace(data):
            if content.media_type in HTML.media_types:
                return _read_page(data, base, contexts, notes)
            raise NotRdfError("no RDF: it is XML, but not RDF/XML")
        name, statements = "RDF/XML", read_rdfxml(data, base, notes)
    elif kind is Kind.JSON:
        linked = header_links(content.link_header, _CONTEXT_LINK)
        context = linked[0][0] if linked else None
        name, statements = "JSON-LD", read_jsonld(data, base, contexts, context, notes)
    else:
        syntax = None if declared in _NOT_TURTLE else declared
        if syntax is None and b"\x00" in data[:1024]:
            raise _not_rdf(content)
        name, statements = (declared or ox.RdfFormat.TURTLE).name, read_turtle(data, syntax, base)
        if not statements.lines and declared is None:
            if content.media_type in HTML.media_types:
                return _read_page(data, base, contexts, notes)
            if statements.problems or not data.strip():
                raise _not_rdf(content, statements.problems)
    placed = _MOST_PLACED if notes else 1
    statements.problems[:placed] = (_placed(each, data) for each in statements.problems[:placed])
    if statements.problems and not statements.lines and notes is None:
        raise UnreadableError(f"not valid {name}: {statements.problems[0]}")
    return Statements(statements.lines, encoding_problems + statements.problems), None


def _read_page(
    data: bytes, base: str, contexts: Contexts, notes: Notes | None
) -> tuple[Statements, Markup]:
    page = read_html(data.decode("utf-8", "replace"), base, contexts, notes)
    if not page.statements.lines and page.alternate is None:
        detail = "".join(f" ({problem})" for problem in page.statements.problems[:1])
        raise NotRdfError(f"no RDF in this HTML page{detail}")
    return page.statements, Markup(page.alternate)


def _placed(problem: Problem, data: bytes) -> Problem:
    offset = data.find(problem.clue.encode()) if problem.clue else -1
    return problem if offset < 0 else problem._replace(line=data.count(b"\n", 0, offset) + 1)


def _not_rdf(content: Content, problems: Iterable[Problem] = ()) -> UnreadableError:
    # The body of an image, a film or the like is never downloaded.
    is_empty = not content.data.strip() and content.media_type[:5] in ("", "text/")
    what = "empty" if is_empty else content.media_type or "of no known type"
    detail = next((f" (as Turtle, {problem})" for problem in problems), "")
    return NotRdfError(f"no RDF: the content is {what}{detail}")


def _encoding_problems(data: bytes) -> list[Problem]:
    if is_utf8(data):
        return []
    line = next(n for n, text in enumerate(data.split(b"\n"), 1) if not is_utf8(text))
    return [Problem(line, "bytes that are not UTF-8")]
