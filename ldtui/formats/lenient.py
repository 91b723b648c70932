"""Parses past errors, and keeps only the triples whose every term is valid."""

import io

import pyoxigraph as ox

from ldtui.formats.parsed import Problem, Statements, line_of, syntax_problem
from ldtui.terms import XSD

MOST_ERRORS = 10_000
BAD_TERM = "bad-term:"
"""An IRI of this scheme stands for a faulty term that has been reported already."""


class _LineFeeder(io.BytesIO):
    line = 0
    _at_line_start = True

    def read(self, size: int | None = -1) -> bytes:
        piece = self.readline(size)
        self.line += self._at_line_start and bool(piece)
        self._at_line_start = piece.endswith(b"\n")
        return piece


def parse_strictly(data: bytes | str, syntax: ox.RdfFormat, base: str) -> list[str]:
    """Raises SyntaxError."""
    quads = ox.parse(data, syntax, base_iri=base)
    if syntax == ox.RdfFormat.N3:
        # A triple inside a formula is quoted, not stated.
        return [str(quad) for quad in quads if isinstance(quad.graph_name, ox.DefaultGraph)]
    return (
        [line_of(quad) for quad in quads] if syntax.supports_datasets else [str(q) for q in quads]
    )


def parse_leniently(data: bytes | str, syntax: ox.RdfFormat, base: str) -> Statements:
    result = Statements([], [])
    # The XML parser does not say where an error is, so it is given a line at a time.
    feeder = (
        _LineFeeder(data) if syntax == ox.RdfFormat.RDF_XML and isinstance(data, bytes) else None
    )
    quads = ox.parse(feeder or data, syntax, base_iri=base, lenient=True)
    while len(result.problems) < MOST_ERRORS:
        try:
            for quad in quads:
                if syntax != ox.RdfFormat.N3 or isinstance(quad.graph_name, ox.DefaultGraph):
                    _keep_if_valid(quad, result)
            return result
        except SyntaxError as error:
            problem = syntax_problem(error)
            if feeder is not None:
                # After an error it takes properties for nodes, and makes up triples.
                result.problems.append(
                    Problem(feeder.line, f"{problem.message}; the rest was not read")
                )
                return result
            if (
                not result.problems
                or problem.line is None
                or result.problems[-1].line != problem.line
            ):
                result.problems.append(problem)
    result.problems.append(Problem(None, "too many errors; the rest was not read"))
    return result


def _keep_if_valid(quad: ox.Quad, result: Statements) -> None:
    line = line_of(quad)
    if f"<{BAD_TERM}" in line:
        return
    for term in (quad.subject, quad.predicate, quad.object):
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
        if len(term.value.split()) != 1:
            raise ValueError("a blank node's label cannot hold a space")
    elif isinstance(term, ox.Literal):
        if term.language is not None:
            ox.Literal("", language=term.language)
        elif (
            not term.datatype.value.startswith(XSD) or not term.datatype.value[len(XSD) :].isalnum()
        ):
            ox.NamedNode(term.datatype.value)
