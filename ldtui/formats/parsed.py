"""The result of reading a document, and the ways that reading can fail."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from sys import intern
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ldtui.rdf.terms import RDF, Term, with_blanks_renamed

if TYPE_CHECKING:
    import pyoxigraph as ox

Quad: TypeAlias = tuple[Term, Term, Term, Term]
"""A triple and its graph's name, which is empty for the default graph."""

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
    """One for each triple: its terms as in N-Quads, with a space between and no full stop."""
    problems: list[Problem]


class UnreadableError(Exception):
    """The document holds no RDF that can be used. The message says why."""


class NotRdfError(UnreadableError):
    """It is no faulty RDF, but something else."""


class FaultError(Exception):
    """A file cannot be read any further in the way that was tried."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(str(problem))
        self.problem = problem


class ContextNeededError(Exception):
    """Read the document again, with this remote JSON-LD context among the known ones."""

    def __init__(self, url: str) -> None:
        super().__init__(url)
        self.url = url


def syntax_problem(error: SyntaxError) -> Problem:
    message = error.msg.partition(": ")[2] if error.msg.startswith("Parser error") else error.msg
    return Problem(error.lineno, message[:200])


def lines_of(quads: Iterable[ox.Quad], syntax: ox.RdfFormat) -> Iterator[str]:
    import pyoxigraph as ox  # It takes 10 MB, and a file that has an index is not parsed.

    if syntax == ox.RdfFormat.N3:
        quads = filter(is_stated, quads)
    if syntax in (ox.RdfFormat.N3, ox.RdfFormat.JSON_LD):
        # The other parsers refuse such a literal.
        return (str(quad).replace(TAGLESS, '"') for quad in quads)
    return map(str, quads)


def is_stated(quad: ox.Quad) -> bool:
    """In N3, a triple inside a formula is only quoted."""
    import pyoxigraph as ox

    return isinstance(quad.graph_name, ox.DefaultGraph)


def quads_of(lines: Iterable[str]) -> Iterator[Quad]:
    for line in lines:
        subject, predicate, value = line.split(" ", 2)
        if " " in value and value[-1] != '"':
            # The last word is a graph's name, unless it ends a literal or a triple term.
            rest, _, last = value.rpartition(" ")
            if last[-1] == ">":
                is_graph = last[0] == "<" and "<" not in last[1:]
            else:
                is_graph = last[0] == "_" and '"' not in last
            if is_graph:
                yield subject, predicate, rest, last
                continue
        yield subject, predicate, value, ""


def scoped(
    quads: Iterable[Quad], blank_scope: str, labels: dict[Term, Term] | None = None, first: int = 0
) -> Iterator[Quad]:
    """Interns the terms, and numbers the blank nodes within the scope, in `labels`."""
    blanks = {} if labels is None else labels

    def label(blank: Term) -> Term:
        if blank not in blanks:
            blanks[blank] = f"_:{blank_scope}b{first + len(blanks)}"
        return blanks[blank]

    for subject, predicate, value, graph in quads:
        if subject[0] == "_":
            subject = label(subject)
        if value[0] == "_" or value[1] == "<":
            value = with_blanks_renamed(value, label)
        if graph:
            graph = intern(with_blanks_renamed(graph, label))
        yield intern(subject), intern(predicate), intern(value), graph
