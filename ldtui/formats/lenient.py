"""Parses past errors, and keeps only the triples whose every term is valid."""

import pyoxigraph as ox

from ldtui.formats.parsed import Problem, Statements, line_of, syntax_problem
from ldtui.terms import RDF, XSD

MOST_ERRORS = 10_000
BAD_TERM = "bad-term:"
"""An IRI of this scheme stands for a faulty term that has been reported already."""


def parse_strictly(data: bytes | str, syntax: ox.RdfFormat, base: str) -> list[str]:
    """Raises SyntaxError."""
    quads = ox.parse(data, syntax, base_iri=base)
    if syntax == ox.RdfFormat.N3:
        # A triple inside a formula is quoted, not stated.
        return [str(quad) for quad in quads if isinstance(quad.graph_name, ox.DefaultGraph)]
    return (
        [line_of(quad) for quad in quads] if syntax.supports_datasets else [str(q) for q in quads]
    )


def parse_leniently(
    data: bytes | str, syntax: ox.RdfFormat, base: str, *, stop_at_error: bool = False
) -> Statements:
    result = Statements([], [])
    quads = ox.parse(data, syntax, base_iri=base, lenient=True)
    while len(result.problems) < MOST_ERRORS:
        try:
            for quad in quads:
                if syntax != ox.RdfFormat.N3 or isinstance(quad.graph_name, ox.DefaultGraph):
                    _keep_if_valid(quad, result)
            return result
        except SyntaxError as error:
            problem = syntax_problem(error)
            if stop_at_error:
                result.problems.append(
                    problem._replace(message=f"{problem.message}; the rest was not read")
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
            result.problems.append(Problem(None, f"{str(term)[:120]} is not valid: {error}"))
            return
    if isinstance(quad.object, ox.Literal) and line.endswith(f'"^^<{RDF}langString>'):
        line = line.rpartition("^^")[0]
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
