"""Parses past errors, and keeps only the triples whose every term is valid."""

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
from ldtui.rdf.terms import XSD

_TOO_SMALL_TO_EXPLODE = 8 * 1024
_USUAL_GROWTH = 16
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


def parse_leniently(data: bytes | str, syntax: ox.RdfFormat, base: str) -> Statements:
    result, room = Statements([], []), ExpansionLimit(len(data))
    quads = ox.parse(data, syntax, base_iri=base, lenient=True)
    while len(result.problems) < MOST_ERRORS:
        try:
            for quad in quads:
                if syntax != ox.RdfFormat.N3 or is_stated(quad):
                    _keep_if_valid(quad, room.take(str(quad).replace(TAGLESS, '"')), result)
            return result
        except SyntaxError as error:
            problem = syntax_problem(error)
            last_line = result.problems[-1].line if result.problems else None
            if problem.line is None or problem.line != last_line:
                result.problems.append(problem)
    result.problems.append(Problem(None, "too many errors; the rest was not read"))
    return result


def _keep_if_valid(quad: ox.Quad, line: str, result: Statements) -> None:
    if f"<{BAD_TERM}" in line:
        return
    if ":" not in quad.predicate.value:
        name = quad.predicate.value[:120]
        result.problems.append(Problem(None, f"the predicate {name} {NOT_AN_IRI}", name))
        return
    for term in (quad.subject, quad.predicate, quad.object, quad.graph_name):
        try:
            _check(term)
        except ValueError as error:
            clue = str(term).rstrip('>"').rpartition("/")[2][-40:]
            result.problems.append(Problem(None, f"{str(term)[:120]} is not valid: {error}", clue))
            return
    result.lines.append(line)


def _check(term: object) -> None:
    if isinstance(term, ox.NamedNode):
        ox.NamedNode(term.value)
    elif isinstance(term, ox.BlankNode):
        if len(term.value.split()) != 1 or '"' in term.value or ">" in term.value:
            raise ValueError("a blank node's label cannot hold a space, a quote or a bracket")
    elif isinstance(term, ox.Triple):
        for part in (term.subject, term.predicate, term.object):
            _check(part)
    elif isinstance(term, ox.Literal):
        if term.language is not None:
            ox.Literal("", language=term.language)
        elif (
            not term.datatype.value.startswith(XSD) or not term.datatype.value[len(XSD) :].isalnum()
        ):
            ox.NamedNode(term.datatype.value)
