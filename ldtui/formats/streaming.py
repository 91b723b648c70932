"""Reads one of the user's files, as a stream unless it is small."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial

import pyoxigraph as ox

from ldtui.formats.compression import as_file
from ldtui.formats.data_file import SMALL_BYTES, DataFile
from ldtui.formats.foreign import foreign_format
from ldtui.formats.lenient import ExpansionLimit
from ldtui.formats.notes import NoContextError, Notes
from ldtui.formats.parsed import (
    FaultError,
    NotRdfError,
    Problem,
    Quad,
    UnreadableError,
    lines_of,
    quads_of,
)
from ldtui.formats.rdfxml import rdfxml_lines
from ldtui.formats.reading import Content, read_statements
from ldtui.formats.recognising import may_hold_rdf
from ldtui.formats.sniffing import (
    HTML,
    RDF_MEDIA_TYPES,
    Kind,
    declared_encoding,
    kind_of,
    media_type_of,
    syntax_of,
    text_at_start,
)
from ldtui.formats.stream_jsonld import jsonld_lines
from ldtui.formats.stream_text import EncodingError, WholeNeededError, pieces_of
from ldtui.formats.turtle import FAMILY, check_nesting
from ldtui.formats.turtle_faults import FaultyTurtle, is_line_based
from ldtui.rdf.ceilings import DEEPEST_NESTING, TOO_DEEP
from ldtui.support.errors import LdtuiError

Consumer = Callable[[Iterable[Quad]], None]

# The parser's stack would overflow on triple terms that are nested thousands deep.
_DEEP_QUOTES = re.compile(rf"""(?:<<(?:[^"'<>]|<[^<>]*>)*+){{{DEEPEST_NESTING + 1}}}""")
_ABOUT_A_TERM = re.compile(r"Invalid IRI code point '[^ ]|percent|subtag|langString")
"""Of the parser's messages, those that it would give in any syntax."""
_SNIFFED_CHARACTERS = 2**15


class NotRdfFileError(LdtuiError):
    """An error in a file that the user named. In a folder or an archive, it is passed over."""


def fault_in(name: str, problem: Problem) -> LdtuiError:
    return LdtuiError(f"{name}{',' if problem.line else ':'} {problem}")


class FileStream:
    def __init__(
        self, file: DataFile, base: str, notes: Notes, report: Callable[[float], None]
    ) -> None:
        self.needs_base = False
        """Whether another base may give other triples. Only Turtle's family can rule it out."""
        self._file = file
        self._base = base
        self._notes = notes
        self._report = report
        self._media_type = media_type_of(file.name)

    def feed(self, consume: Consumer) -> None:
        """Calls `consume` afresh whenever the file turns out to need another way of reading.

        Blank nodes keep the labels that the parser gave. Raises LdtuiError.
        """
        name = self._file.name
        try:
            try:
                self._stream(partial(self._offer, consume))
            except WholeNeededError:
                self.needs_base = True
                self._offer(consume, self._up_to_a_fault(self._whole_lines()))
        except FaultError as fault:
            is_text = kind_of(text_at_start(self._file.head)) is Kind.TURTLE
            if is_text and fault.problem.line and not may_hold_rdf(self._file):
                unknown = f"no RDF: the content is of no known type (as Turtle, {fault})"
                raise LdtuiError(f"{name}: {unknown}") from None
            raise fault_in(name, fault.problem) from None
        except NotRdfError as error:
            raise NotRdfFileError(f"{name}: {error}") from None
        except NoContextError as error:
            raise LdtuiError(f"{name}: {error}") from None

    def _offer(self, consume: Consumer, lines: Iterable[str]) -> None:
        self._notes.start_afresh()
        try:
            consume(quads_of(lines))
        except NotRdfError:
            raise
        except UnreadableError as error:
            raise FaultError(Problem(None, str(error))) from None

    def _up_to_a_fault(self, lines: Iterable[str]) -> Iterable[str]:
        return self._skipping_the_rest(lines) if self._notes.skip_bad else lines

    def _skipping_the_rest(self, lines: Iterable[str]) -> Iterator[str]:
        try:
            yield from lines
        except NotRdfError:
            raise
        except (FaultError, UnreadableError) as error:
            problem = error.problem if isinstance(error, FaultError) else Problem(None, str(error))
            self._notes.skip(problem._replace(message=f"{problem.message}; the rest was not read"))

    def _stream(self, offer: Callable[[Iterable[str]], None]) -> None:
        head = text_at_start(self._file.head)
        if foreign := foreign_format(self._file.head) or foreign_format(head):
            raise NotRdfError(foreign.advice(self._file.name))
        kind = kind_of(head)
        if kind is Kind.TURTLE and self._media_type not in HTML.media_types:
            if b"\0" in head[:1024] and self._media_type not in RDF_MEDIA_TYPES:
                raise NotRdfError("no RDF: the content is of no known type")
            self._stream_turtle(head[:_SNIFFED_CHARACTERS].decode(errors="replace"), offer)
            return
        self.needs_base = True
        if self._file.plain_size < SMALL_BYTES or kind not in (Kind.JSON, Kind.RDF_XML):
            raise WholeNeededError
        if kind is Kind.JSON:
            offer(self._up_to_a_fault(jsonld_lines(self._pieces, self._base, self._notes)))
            return
        try:
            offer(self._up_to_a_fault(self._xml_lines("utf-8", _xml_encoding(head))))
        except _OtherEncodingError:
            offer(self._up_to_a_fault(self._xml_lines(_xml_encoding(head), None)))

    def _whole_lines(self) -> Iterator[str]:
        notes = self._notes
        content = Content(b"".join(self._file.pieces(self._report)), self._base, self._media_type)
        if content.data.strip():
            read = notes.with_contexts(lambda known: read_statements(content, known, notes))
            for problem in read[0].problems:
                notes.skip(problem)
            yield from read[0].lines

    def _stream_turtle(self, head: str, offer: Callable[[Iterable[str]], None]) -> None:
        declared = syntax_of(self._media_type)
        first = declared if declared in (*FAMILY, ox.RdfFormat.N_TRIPLES) else FAMILY[0]
        syntaxes = [*dict.fromkeys((first, *FAMILY))]
        if re.search(r"<<[^(]", head) and is_line_based(head, declared):
            # RDF-star's lines are valid Turtle, but each would get a reifier of its own.
            syntaxes = [ox.RdfFormat.N_QUADS]
        for syntax in syntaxes:
            try:
                if syntax != syntaxes[0]:
                    # The file is likely just faulty, and a bare parse shows that soonest.
                    self._try(syntax, lambda quads: deque(quads, maxlen=0))
                self._try(syntax, partial(self._offer_valid, offer, syntax))
                return
            except SyntaxError as error:
                if _ABOUT_A_TERM.search(error.msg):
                    break
            except (_OtherEncodingError, FaultError, UnreadableError, MemoryError):
                # MemoryError is the parser's word for a token that outgrows its buffer.
                break
        self.needs_base = True
        reader = FaultyTurtle(head, declared, self._base, self._notes)
        offer(
            self._up_to_a_fault(self._bounded(reader.lines(self._pieces(errors="surrogateescape"))))
        )

    def _try(self, syntax: ox.RdfFormat, use: Callable[[ox.QuadParser], object]) -> None:
        """First with no base, since triples that need none serve for every base."""
        try:
            base = self._base if self.needs_base else None
            use(ox.parse(as_file(self._turtle_pieces()), syntax, base_iri=base))
        except SyntaxError as error:
            if self.needs_base or "No scheme found" not in error.msg:
                raise
            self.needs_base = True
            self._try(syntax, use)

    def _offer_valid(
        self, offer: Callable[[Iterable[str]], None], syntax: ox.RdfFormat, quads: ox.QuadParser
    ) -> None:
        offer(self._bounded(lines_of(quads, syntax)))
        self._notes.declare(quads.prefixes)

    def _bounded(self, lines: Iterable[str]) -> Iterable[str]:
        """A small file is held in memory, where a long prefix could make it vast."""
        size = self._file.plain_size
        return map(ExpansionLimit(size).take, lines) if size < SMALL_BYTES else lines

    def _pieces(self, encoding: str = "utf-8", errors: str = "strict") -> Iterator[str]:
        return pieces_of(self._file, encoding, self._report, errors)

    def _turtle_pieces(self) -> Iterator[bytes]:
        try:
            if self._file.plain_size < SMALL_BYTES:
                check_nesting(data := "".join(self._pieces()).encode())
                yield data
            else:
                yield from (_not_too_deep(piece).encode() for piece in self._pieces())
        except EncodingError:
            raise _OtherEncodingError from None

    def _xml_lines(self, encoding: str, otherwise: str | None) -> Iterator[str]:
        """As in a small file, the declared encoding counts only if the text is not UTF-8."""
        pieces = (piece.encode() for piece in self._pieces(encoding))
        try:
            yield from rdfxml_lines(pieces, self._base, self._notes)
        except EncodingError:
            if otherwise in (None, encoding):
                raise
            raise _OtherEncodingError from None


class _OtherEncodingError(Exception):
    """The text is not all UTF-8, and has to be read again in another way."""


def _xml_encoding(head: bytes) -> str:
    with suppress(LookupError):
        if (declared := declared_encoding(head)) and "<".encode(declared) == b"<":
            return declared
    return "utf-8"


def _not_too_deep(piece: str) -> str:
    if piece.count("<<") > DEEPEST_NESTING and _DEEP_QUOTES.search(piece):
        raise FaultError(Problem(None, TOO_DEEP))
    return piece
