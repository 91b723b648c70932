"""Reads a large RDF file as a stream, with the triples and the errors of reading it whole."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

import pyoxigraph as ox

from ldtui.formats.files import fault_in, read_quads
from ldtui.formats.parsed import (
    TAGLESS,
    Problem,
    Quad,
    UnreadableError,
    lines_of,
    quads_of,
    syntax_problem,
)
from ldtui.formats.rdfxml import rdfxml_lines
from ldtui.formats.sniffing import RDF_MEDIA_TYPES, Kind, declared_encoding, kind_of, media_type_of
from ldtui.formats.stream_jsonld import jsonld_lines
from ldtui.formats.stream_text import (
    EncodingError,
    FaultError,
    WholeNeededError,
    as_file,
    pieces_of,
    plain_size,
)
from ldtui.formats.turtle import FAMILY
from ldtui.rdf.ceilings import DEEPEST_NESTING, TOO_DEEP

LARGEST_READ_AGAIN = 16 * 2**20
"""A faulty file up to this size is read again whole, which gives the best message."""

# The parser's stack would overflow on triple terms that are nested thousands deep.
_DEEP_QUOTES = re.compile(rf"""(?:<<(?:[^"'<>]|<[^<>]*>)*+){{{DEEPEST_NESTING + 1}}}""")

_Lines = Callable[[str | None], Iterable[str]]
"""One way to read the file, given a base: a line of N-Triples terms for each triple."""


class FileStream:
    def __init__(self, path: Path, base: str, report: Callable[[float], None]) -> None:
        self.needs_base = False
        """Whether another base may give other triples. Only Turtle's family can rule it out."""
        self._path = path
        self._base = base
        self._report = report
        self._encoding = "utf-8"

    def feed(self, consume: Callable[[Iterable[tuple[str, str, str]]], None]) -> None:
        self.feed_quads(lambda quads: consume(quad[:3] for quad in quads))

    def feed_quads(self, consume: Callable[[Iterable[Quad]], None]) -> None:
        """Calls `consume` afresh whenever the file turns out to need another way of reading.

        Blank nodes keep the labels that the parser gave. Raises LdtuiError.
        """
        try:
            self._stream(consume)
            return
        except FaultError as fault:
            if plain_size(self._path) > LARGEST_READ_AGAIN:
                raise fault_in(self._path, fault.problem) from None
        except WholeNeededError:
            pass
        self.needs_base = True
        consume(read_quads(self._path, self._base, "whole"))

    def _stream(self, consume: Callable[[Iterable[Quad]], None]) -> None:
        head = next(pieces_of(self._path, "latin-1", self._report)).encode()
        kind = kind_of(head)
        if kind is Kind.JSON:
            self.needs_base = True
            consume(quads_of(jsonld_lines(self._pieces, self._base)))
        elif kind is Kind.TURTLE:
            self._stream_turtle(consume)
        elif kind is Kind.RDF_XML:
            self.needs_base = True
            try:
                consume(quads_of(self._xml_lines()))
            except EncodingError:
                # As in a small file, the declaration counts only if the text is not UTF-8.
                self._encoding = _xml_encoding(head)
                consume(quads_of(self._xml_lines()))
        else:
            raise WholeNeededError

    def _stream_turtle(self, consume: Callable[[Iterable[Quad]], None]) -> None:
        declared = RDF_MEDIA_TYPES.get(media_type_of(self._path))
        first = declared if declared in (*FAMILY, ox.RdfFormat.N_TRIPLES) else FAMILY[0]
        problems: list[Problem] = []
        for syntax in dict.fromkeys((first, *FAMILY)):
            way = partial(self._turtle_lines, syntax, False)
            try:
                if problems:
                    # The file is likely just faulty, and a bare parse shows that soonest.
                    self._try(partial(self._no_lines, syntax), lambda triples: None)
                return self._try(way, consume)
            except _WrongSyntaxError as wrong:
                if "langString" in wrong.problem.message:
                    return self._try(partial(self._turtle_lines, syntax, True), consume)
                problems.append(wrong.problem)
        # The syntax that got furthest is the file's, though some see a fault a line later.
        furthest = max(problem.line or 0 for problem in problems)
        raise FaultError(next(each for each in problems if (each.line or 0) >= furthest - 1))

    def _try(self, way: _Lines, consume: Callable[[Iterable[Quad]], None]) -> None:
        """First with no base, since triples that need none serve for every base."""
        try:
            consume(quads_of(way(self._base if self.needs_base else None)))
        except SyntaxError as error:
            if self.needs_base or "No scheme found" not in error.msg:
                raise _WrongSyntaxError(syntax_problem(error)) from None
            self.needs_base = True
            self._try(way, consume)
        except MemoryError as error:
            # The parser's word for a token that outgrows its buffer.
            raise FaultError(Problem(None, str(error) or "out of memory")) from None

    def _pieces(self) -> Iterator[str]:
        return pieces_of(self._path, self._encoding, self._report)

    def _quads(self, syntax: ox.RdfFormat, base: str | None, lenient: bool) -> Iterator[ox.Quad]:
        text = as_file(_not_too_deep(piece).encode() for piece in self._pieces())
        return ox.parse(text, syntax, base_iri=base, lenient=lenient)

    def _no_lines(self, syntax: ox.RdfFormat, base: str | None) -> Iterable[str]:
        deque(self._quads(syntax, base, False), maxlen=0)
        return ()

    def _turtle_lines(self, syntax: ox.RdfFormat, lenient: bool, base: str | None) -> Iterable[str]:
        lines = lines_of(self._quads(syntax, base, lenient), syntax)
        return _checked(lines) if lenient else lines

    def _xml_lines(self) -> Iterator[str]:
        try:
            yield from rdfxml_lines((piece.encode() for piece in self._pieces()), self._base)
        except UnreadableError as error:
            placed = re.fullmatch(r"(?:line (\d+): )?(.*)", str(error), re.DOTALL)
            assert placed is not None
            raise FaultError(Problem(int(placed[1] or 0) or None, placed[2])) from None


class _WrongSyntaxError(FaultError):
    """The text breaks the rules of one syntax, and may keep those of another."""


def _xml_encoding(head: bytes) -> str:
    with suppress(LookupError):
        if (declared := declared_encoding(head)) and "<".encode(declared) == b"<":
            return declared
    return "utf-8"


def _not_too_deep(piece: str) -> str:
    if piece.count("<<") > DEEPEST_NESTING and _DEEP_QUOTES.search(piece):
        raise FaultError(Problem(None, TOO_DEEP))
    return piece


def _checked(lines: Iterator[str]) -> Iterator[str]:
    """A lenient parse lets in DBpedia's tagless rdf:langString, but any other bad term too."""
    while batch := list(islice(lines, 10_000)):
        text = " .\n".join([*batch, ""]).replace(TAGLESS, '"')
        try:
            deque(ox.parse(text, ox.RdfFormat.N_QUADS), maxlen=0)
        except SyntaxError as error:
            line = batch[(error.lineno or 1) - 1]
            raise SyntaxError(f"{syntax_problem(error).message}, in {line[:120]}") from None
        yield from (line.replace(TAGLESS, '"') for line in batch)
