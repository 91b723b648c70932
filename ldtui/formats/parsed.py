"""The result of reading a document, and the ways that reading can fail."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import pyoxigraph as ox

from ldtui.rdf.terms import RDF, Triple

TAGLESS = f'"^^<{RDF}langString>'
"""The end of a literal with no language tag, which DBpedia publishes though it is invalid."""


class Problem(NamedTuple):
    """A statement that was left out."""

    line: int | None
    message: str
    clue: str = ""
    """Text to look for in the document, where the parser gave no line."""

    def __str__(self) -> str:
        return f"line {self.line}: {self.message}" if self.line else self.message


class Statements(NamedTuple):
    lines: list[str]
    """One for each triple: its three terms in N-Triples form, with a space between."""
    problems: list[Problem]


class UnreadableError(Exception):
    """The document holds no RDF that can be used. The message says why."""


class ContextNeededError(Exception):
    """Read the document again, with this remote JSON-LD context among the known ones."""

    def __init__(self, url: str) -> None:
        super().__init__(url)
        self.url = url


def syntax_problem(error: SyntaxError) -> Problem:
    message = error.msg.partition(": ")[2] if error.msg.startswith("Parser error") else error.msg
    return Problem(error.lineno, message[:200])


def lines_of(quads: Iterable[ox.Quad], syntax: ox.RdfFormat) -> Iterator[str]:
    if syntax == ox.RdfFormat.N3:
        return map(str, filter(is_stated, quads))
    return (str(quad.triple) for quad in quads) if syntax.supports_datasets else map(str, quads)


def is_stated(quad: ox.Quad) -> bool:
    """In N3, a triple inside a formula is only quoted."""
    return isinstance(quad.graph_name, ox.DefaultGraph)


def triples_of(lines: Iterable[str], on_problem: Callable[[Problem], None]) -> Iterator[Triple]:
    """RDF 1.1 triples: a literal loses its text direction, and a triple term is a problem."""
    odd_endings = (TAGLESS, ">>", "--ltr", "--rtl")
    for line in lines:
        subject, predicate, value = line.split(" ", 2)
        if value.endswith(odd_endings) and value[0] != "_":
            if value[0] == "<":
                on_problem(Problem(None, "RDF 1.2 triple terms are not supported"))
                continue
            value = value.rpartition("^^")[0] if value[-1] == ">" else value[:-5]
        yield subject, predicate, value
