"""Parses past errors, and keeps only the triples whose every term is valid."""

import re

import pyoxigraph as ox

from ldtui.formats.parsed import (
    TAGLESS,
    Problem,
    Statements,
    UnreadableError,
    is_stated,
    lines_of,
    syntax_problem,
)
from ldtui.rdf.ceilings import LARGEST_EXPANSION
from ldtui.rdf.terms import XSD, Term

_TOO_SMALL_TO_EXPLODE = 8 * 1024
_USUAL_GROWTH = 16
_PLAIN_IRI = re.compile(r"[A-Za-z][\w+.-]*:[^\x00-\x20<>\\\ud800-\udfff]*")
_PLAIN_TAG = re.compile(r"[A-Za-z]+(?:[-_][A-Za-z0-9]+)*")
MOST_ERRORS = 10_000
NOT_AN_IRI = "is not an IRI"
BAD_TERM = "bad-term:"
"""An IRI of this scheme stands for a faulty term that has been reported already."""


class ExpansionLimit:
    """Bounds the size of the triples: a long prefix, used often, can make a small document vast."""

    def __init__(self, size: int) -> None:
        self._limit = self._left = max(LARGEST_EXPANSION, _USUAL_GROWTH * size)

    def widen(self, size: int) -> None:
        """Raises the limit for `size` more bytes of a streamed document."""
        self._limit += _USUAL_GROWTH * size
        self._left += _USUAL_GROWTH * size

    def take(self, line: str) -> str:
        self._left -= len(line)
        if self._left < 0:
            raise UnreadableError(
                f"its triples expand beyond the limit of {self._limit // 2**20} MB"
            )
        return line


def parse_strictly(data: bytes | str, syntax: ox.RdfFormat, base: str) -> list[str]:
    """Raises SyntaxError."""
    lines = lines_of(ox.parse(data, syntax, base_iri=base), syntax)
    if len(data) < _TOO_SMALL_TO_EXPLODE:
        return list(lines)
    room = ExpansionLimit(len(data))
    return [room.take(line) for line in lines]


def parse_leniently(
    data: bytes | str, syntax: ox.RdfFormat, base: str, invalid: list[Term] | None = None
) -> Statements:
    """Given the list `invalid`, keeps the terms that are invalid but plain, and adds them to it."""
    result, room = Statements([], []), ExpansionLimit(len(data))
    quads = ox.parse(data, syntax, base_iri=base, lenient=True)
    while len(result.problems) < MOST_ERRORS:
        try:
            for quad in quads:
                if syntax != ox.RdfFormat.N3 or is_stated(quad):
                    line = line_of(quad, invalid, spaces=True)
                    if isinstance(line, Problem):
                        result.problems.append(line)
                    elif f"<{BAD_TERM}" not in room.take(line):
                        result.lines.append(line)
            return result
        except SyntaxError as error:
            problem = syntax_problem(error)
            last_line = result.problems[-1].line if result.problems else None
            if problem.line is None or problem.line != last_line:
                result.problems.append(problem)
    result.problems.append(Problem(None, "too many errors; the rest was not read"))
    return result


def line_of(quad: ox.Quad, invalid: list[Term] | None, *, spaces: bool) -> str | Problem:
    """Checks a quad that was parsed leniently. With `spaces`, one in an IRI may become %20."""
    line = str(quad).replace(TAGLESS, '"')
    if f"<{BAD_TERM}" in line:
        return line
    if ":" not in quad.predicate.value:
        name = quad.predicate.value[:120]
        return Problem(None, f"the predicate {name} {NOT_AN_IRI}", name)
    terms: list[object] = [quad.graph_name, quad.object, quad.predicate, quad.subject]
    while terms:
        term = terms.pop()
        if isinstance(term, ox.Triple):
            terms += term.object, term.predicate, term.subject
            continue
        try:
            _check(term)
        except ValueError as error:
            if invalid is None or (kept := _kept(term, spaces)) is None:
                clue = str(term).rstrip('>"').rpartition("/")[2][-40:] or str(term)[1:-1]
                return Problem(None, f"{str(term)[:120]} is not valid: {error}", clue)
            invalid.append(kept)
            line = line.replace(str(term), kept) if kept[0] == "<" else line
    return line


def _kept(term: object, spaces: bool) -> Term | None:
    if isinstance(term, ox.NamedNode):
        return kept_iri(term.value) if spaces or " " not in term.value else None
    if not isinstance(term, ox.Literal):
        return None
    if term.language is not None:
        return kept_tag(term.language)
    datatype = term.datatype.value
    return f"^^<{datatype}>" if kept_datatype(datatype) else None


def kept_iri(address: str) -> Term | None:
    """The term for an invalid IRI, if it is absolute and its ends are in no doubt."""
    address = address.replace(" ", "%20")
    return f"<{address}>" if _PLAIN_IRI.fullmatch(address) else None


def kept_datatype(address: str) -> bool:
    """A literal's text ends at its last quote."""
    return '"' not in address and kept_iri(address) == f"<{address}>"


def kept_tag(tag: str) -> str | None:
    return f"@{tag.lower()}" if _PLAIN_TAG.fullmatch(tag) else None


def _check(term: object) -> None:
    if isinstance(term, ox.NamedNode):
        ox.NamedNode(term.value)
    elif isinstance(term, ox.BlankNode):
        if not re.fullmatch(r'[^\s">]+', term.value):
            raise ValueError("a blank node's label cannot hold a space, a quote or a bracket")
    elif isinstance(term, ox.Literal):
        if term.language is not None:
            ox.Literal("", language=term.language)
        elif (
            not term.datatype.value.startswith(XSD) or not term.datatype.value[len(XSD) :].isalnum()
        ):
            ox.NamedNode(term.datatype.value)
