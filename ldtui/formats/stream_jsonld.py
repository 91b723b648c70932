"""Reads a JSON-LD file's list of nodes, at the top or under `@graph`, a slice at a time."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from ldtui.formats.jsonld import read_jsonld
from ldtui.formats.jsonld_contexts import json_fault
from ldtui.formats.notes import Notes
from ldtui.formats.parsed import FaultError, NotRdfError, Problem, UnreadableError
from ldtui.formats.stream_text import WholeNeededError
from ldtui.rdf.ceilings import TOO_DEEP

SLICE_CHARACTERS = 2**20
_MOST_PLACED = 5
_SPACE = re.compile(r"[ \t\r\n]*")
_DECODER = json.JSONDecoder(strict=False)
_LONGEST_TOKEN = 16
"""Of those that fail to parse when cut short, strings apart."""


def jsonld_lines(pieces: Callable[[], Iterator[str]], base: str, notes: Notes) -> Iterator[str]:
    """Raises FaultError, or WholeNeededError for a file of another shape."""
    scanner, head, tail = _Scanner(pieces()), "[", "]"
    if scanner.peek() not in ("{", "["):
        raise WholeNeededError
    if scanner.peek() == "{":
        # The context may come after the nodes, so they are passed over once.
        members = {key: _value_or_skip(scanner, key) for key in scanner.names()}
        scanner.end()
        if "@graph" not in members or members.keys() - {"@context", "@id", "@graph"}:
            raise WholeNeededError
        del members["@graph"]
        head, tail = json.dumps({**members, "@graph": []}).removesuffix("]}"), "]}"
        scanner = _Scanner(pieces())
        for key in scanner.names():
            if key == "@graph":
                break
            scanner.value()
    nodes, room = [], SLICE_CHARACTERS
    for node in scanner.items():
        nodes.append(node)
        room -= len(node)
        if room < 0:
            yield from _lines(f"{head}{','.join(nodes)}{tail}", base, pieces, notes)
            nodes, room = [], SLICE_CHARACTERS
    yield from _lines(f"{head}{','.join(nodes)}{tail}", base, pieces, notes)
    if head == "[":
        scanner.end()


def _value_or_skip(scanner: "_Scanner", key: str) -> Any:
    if key != "@graph":
        return json.loads(scanner.value(), strict=False)
    if scanner.peek() != "[":
        raise WholeNeededError
    return sum(1 for _ in scanner.items())


def _lines(text: str, base: str, pieces: Callable[[], Iterator[str]], notes: Notes) -> list[str]:
    try:
        lines, problems = notes.with_contexts(
            lambda contexts: read_jsonld(text, base, contexts, None, notes)
        )
    except NotRdfError:
        raise
    except UnreadableError as error:
        raise FaultError(Problem(None, str(error))) from None
    for problem in problems:
        # Finding a line takes a pass over the file.
        line = _line_of(problem.clue, pieces()) if notes.skipped_count < _MOST_PLACED else None
        notes.skip(Problem(line, problem.message))
    return lines


def _line_of(clue: str, pieces: Iterator[str]) -> int | None:
    line, text = 1, ""
    for piece in pieces if clue else ():
        line += text.count("\n", 0, -len(clue))
        text = text[-len(clue) :] + piece
        if clue in text:
            return line + text.count("\n", 0, text.index(clue))
    return None


class _Scanner:
    """Steps through the outer JSON, and leaves each inner value to the json module."""

    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces = pieces
        self._text = ""
        self._place = 0
        self._line = 1

    def peek(self) -> str:
        while True:
            space = _SPACE.match(self._text, self._place)
            self._place = space.end() if space else self._place
            if self._place < len(self._text) or not self._read_more():
                return self._text[self._place : self._place + 1]

    def value(self) -> str:
        self.peek()
        while True:
            try:
                end = _DECODER.raw_decode(self._text, self._place)[1]
            except json.JSONDecodeError as error:
                cut_short = len(self._text) - error.pos < _LONGEST_TOKEN or "Unterm" in error.msg
                if not (cut_short and self._read_more()):
                    raise self._fault(error.msg, error.pos) from None
            except RecursionError:
                raise FaultError(Problem(None, TOO_DEEP)) from None
            except ValueError as error:
                raise self._fault(str(error), self._place) from None
            else:
                if len(self._text) - end > _LONGEST_TOKEN or not self._read_more():
                    start, self._place = self._place, end
                    return self._text[start:end]

    def items(self) -> Iterator[str]:
        return (self.value() for _ in self._places("]"))

    def names(self) -> Iterator[str]:
        """The caller takes each key's value before it asks for the next."""
        for _ in self._places("}"):
            if self.peek() != '"':
                raise self._fault("Expecting property name enclosed in double quotes", self._place)
            key = json.loads(self.value(), strict=False)
            self._take(":")
            yield key

    def end(self) -> None:
        if self.peek():
            raise self._fault("Extra data", self._place)

    def _places(self, closer: str) -> Iterator[None]:
        self.peek()
        self._place += 1
        if self.peek() != closer:
            yield
            while self.peek() != closer:
                self._take(",")
                yield
        self._place += 1

    def _take(self, mark: str) -> None:
        if self.peek() != mark:
            raise self._fault(f"Expecting '{mark}' delimiter", self._place)
        self._place += 1

    def _read_more(self) -> bool:
        """Doubles what is at hand, so that a long value is not parsed many times."""
        more, wanted = [], len(self._text) - self._place
        for piece in filter(None, self._pieces):
            more.append(piece)
            wanted -= len(piece)
            if wanted < 0:
                break
        if more:
            self._line += self._text.count("\n", 0, self._place)
            self._text, self._place = "".join([self._text[self._place :], *more]), 0
        return bool(more)

    def _fault(self, message: str, place: int) -> FaultError:
        line = self._line + self._text.count("\n", 0, place)
        return FaultError(Problem(None, json_fault(message, self._text, place, line)))
