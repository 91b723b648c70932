"""Reads a large RDF file as a stream, with the triples and the errors of reading it whole."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

import pyoxigraph as ox

from ldtui.formats.files import fault_in, media_type_of, read_rdf_file
from ldtui.formats.media import RDF_MEDIA_TYPES
from ldtui.formats.parsed import Problem, UnreadableError, syntax_problem
from ldtui.formats.rdfxml import rdfxml_lines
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
from ldtui.rdf.terms import RDF, Triple

LARGEST_READ_AGAIN = 16 * 2**20
"""A faulty file up to this size is read again whole, which words the fault best."""

_MARKUP = re.compile(r"\s*<(?:[?!]|[\w:.-]+\s[^<>]*=|\w+>\s*<\w+[\s>])")
_JSON = re.compile(r'[\s\[]*+\{\s*+["}]')
_ROOT = re.compile(r"<(?:[\w.-]+:)?(RDF|html|HTML)[\s>]")
_XML_ENCODING = re.compile(r"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)""")
# The parser's stack would overflow on triple terms that are nested thousands deep.
_DEEP_QUOTES = re.compile(rf"""(?:<<(?:[^"'<>]|<[^<>]*>)*+){{{DEEPEST_NESTING + 1}}}""")
_TAGLESS = f'"^^<{RDF}langString>'

_Lines = Callable[[str | None], Iterable[str]]
"""One way to read the file, given a base: a line of N-Triples terms for each triple."""


class FileStream:
    def __init__(self, path: Path, base: str, report: Callable[[float], None]) -> None:
        self.needs_base = False
        """Whether another base may give other triples. Only Turtle and its kin can rule it out."""
        self._path = path
        self._base = base
        self._report = report
        self._encoding = "utf-8"

    def feed(self, consume: Callable[[Iterable[Triple]], None]) -> None:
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
        consume(read_rdf_file(self._path, self._base, "whole"))

    def _stream(self, consume: Callable[[Iterable[Triple]], None]) -> None:
        head = next(pieces_of(self._path, "latin-1", self._report))
        if _JSON.match(head):
            self.needs_base = True
            consume(_triples(jsonld_lines(self._pieces, self._base)))
        elif not _MARKUP.match(head):
            self._stream_turtle(consume)
        elif (root := _ROOT.search(head)) and root[1] == "RDF":
            self.needs_base = True
            try:
                consume(_triples(self._xml_lines()))
            except EncodingError:
                # As in a small file, the declaration counts only if the text is not UTF-8.
                self._encoding = _declared_encoding(head)
                consume(_triples(self._xml_lines()))
        else:
            raise WholeNeededError

    def _stream_turtle(self, consume: Callable[[Iterable[Triple]], None]) -> None:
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
            except _MisfitError as misfit:
                if "langString" in misfit.problem.message:
                    return self._try(partial(self._turtle_lines, syntax, True), consume)
                problems.append(misfit.problem)
        # The syntax that got furthest is the file's, though some see a fault a line later.
        furthest = max(problem.line or 0 for problem in problems)
        raise FaultError(next(each for each in problems if (each.line or 0) >= furthest - 1))

    def _try(self, way: _Lines, consume: Callable[[Iterable[Triple]], None]) -> None:
        """First with no base, since triples that need none serve for every base."""
        try:
            consume(_triples(way(self._base if self.needs_base else None)))
        except SyntaxError as error:
            if self.needs_base or "No scheme found" not in error.msg:
                raise _MisfitError(syntax_problem(error)) from None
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
        quads = self._quads(syntax, base, lenient)
        if syntax == ox.RdfFormat.N3:
            lines: Iterator[str] = (str(q) for q in quads if q.graph_name == ox.DefaultGraph())
        elif syntax.supports_datasets:
            lines = (str(quad.triple) for quad in quads)
        else:
            lines = map(str, quads)
        return _checked(lines) if lenient else lines

    def _xml_lines(self) -> Iterator[str]:
        try:
            yield from rdfxml_lines((piece.encode() for piece in self._pieces()), self._base)
        except UnreadableError as error:
            placed = re.fullmatch(r"(?:line (\d+): )?(.*)", str(error), re.DOTALL)
            assert placed is not None
            raise FaultError(Problem(int(placed[1] or 0) or None, placed[2])) from None


class _MisfitError(FaultError):
    """The text breaks the rules of one syntax, and may keep those of another."""


def _declared_encoding(head: str) -> str:
    with suppress(LookupError):
        if (declared := _XML_ENCODING.match(head)) and "<".encode(declared[1]) == b"<":
            return declared[1]
    return "utf-8"


def _not_too_deep(piece: str) -> str:
    if piece.count("<<") > DEEPEST_NESTING and _DEEP_QUOTES.search(piece):
        raise FaultError(Problem(None, TOO_DEEP))
    return piece


def _checked(lines: Iterator[str]) -> Iterator[str]:
    """A lenient parse lets in DBpedia's tagless rdf:langString, but any other bad term too."""
    while batch := list(islice(lines, 10_000)):
        text = " .\n".join([*batch, ""]).replace(_TAGLESS, '"')
        try:
            deque(ox.parse(text, ox.RdfFormat.N_TRIPLES), maxlen=0)
        except SyntaxError as error:
            line = batch[(error.lineno or 1) - 1]
            raise SyntaxError(f"{syntax_problem(error).message}, in {line[:120]}") from None
        yield from batch


def _triples(lines: Iterable[str]) -> Iterator[Triple]:
    odd_endings = (_TAGLESS, ">>", "--ltr", "--rtl")
    for line in lines:
        subject, predicate, value = line.split(" ", 2)
        if value.endswith(odd_endings) and value[0] != "_":
            if value[0] == "<":
                raise FaultError(Problem(None, "RDF 1.2 triple terms are not supported"))
            value = value.rpartition("^^")[0] if value[-1] == ">" else value[:-5]
        yield subject, predicate, value
