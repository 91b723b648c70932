"""The result of reading a document, and the ways that reading can fail."""

import re
from collections.abc import Callable, Iterable, Iterator
from sys import intern
from typing import NamedTuple, TypeAlias

import pyoxigraph as ox

from ldtui.rdf.terms import RDF, Term

Quad: TypeAlias = tuple[Term, Term, Term, Term]
"""A triple and its graph's name, which is empty for the default graph."""

TAGLESS = f'"^^<{RDF}langString>'
"""The end of a literal with no language tag, which DBpedia publishes though it is invalid."""

_BLANK_INSIDE = re.compile(r'<[^<> ]*+>|"(?:[^"\\]++|\\.)*+"|(_:[^ ]++)')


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
    return map(str, quads)


def is_stated(quad: ox.Quad) -> bool:
    """In N3, a triple inside a formula is only quoted."""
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


def relabelled(term: Term, label: Callable[[Term], Term]) -> Term:
    """The term with a new label for each blank node, also inside a triple term."""
    if term[:1] == "_":
        return label(term)
    if term[:2] == "<<" and "_:" in term:
        return _BLANK_INSIDE.sub(lambda found: label(found[1]) if found[1] else found[0], term)
    return term


def scoped(quads: Iterable[Quad], blank_scope: str) -> Iterator[Quad]:
    """Interns the terms, and numbers the blank nodes within the scope."""
    blanks: dict[Term, Term] = {}

    def label(blank: Term) -> Term:
        return blanks.get(blank) or blanks.setdefault(blank, f"_:{blank_scope}b{len(blanks)}")

    for subject, predicate, value, graph in quads:
        if subject[0] == "_":
            subject = label(subject)
        if value[0] == "_" or value[1] == "<":
            value = relabelled(value, label)
        if graph:
            graph = intern(relabelled(graph, label))
        yield intern(subject), intern(predicate), intern(value), graph
