"""The result of reading a document, and the ways that reading can fail."""

from typing import NamedTuple

import pyoxigraph as ox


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


def line_of(quad: ox.Quad) -> str:
    return str(quad.triple)
