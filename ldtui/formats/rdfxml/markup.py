"""Drives expat. It stops for good at a fault, so a new parser takes over beyond the fault."""

from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from ldtui.formats.lenient import MOST_ERRORS
from ldtui.formats.parsed import Problem, UnreadableError
from ldtui.formats.rdfxml.doctype import AMPLIFIED, TOO_EXPANDED, Doctype
from ldtui.formats.rdfxml.element import Element
from ldtui.formats.rdfxml.grammar import Grammar
from ldtui.formats.rdfxml.names import SEPARATOR, as_written
from ldtui.formats.rdfxml.tokens import (
    BARE_AMPERSAND,
    Token,
    control_character,
    faulty_token,
    own_end,
)
from ldtui.rdf.ceilings import DEEPEST_NESTING, LARGEST_ENTITY_EXPANSION, TOO_DEEP
from ldtui.rdf.terms import RDF

# Getting past faults may cost this many bytes of reading, and some times the document's size.
_EFFORT = 32 * 2**20
_EFFORT_PER_BYTE = 48
_EFFORT_IN_PYTHON = 24
_EFFORT_PER_PARSER = 1024
_FIRST_SLICE = 4096
_EXPAT_EXPANDS_FREELY = 2**22
_BAD_TOKEN = expat.errors.codes[expat.errors.XML_ERROR_INVALID_TOKEN]
_MISMATCH = expat.errors.codes[expat.errors.XML_ERROR_TAG_MISMATCH]


class _TooFaultyError(Exception):
    pass


class MarkupReader:
    def __init__(self, grammar: Grammar, *, any_size: bool = False) -> None:
        self._grammar = grammar
        self._any_size = any_size
        self._doctype: Doctype | None = None
        self._parser: expat.XMLParserType | None = None
        self.prefixes: dict[str, str] = {}
        self.declares_rdf = False
        self._namespaces = ""
        self._data = b""
        self._bytes_read = self._lines_before = 0
        self._effort_left = _EFFORT
        self._last_tag = -1
        self._fed = 0
        self._shift = 0
        """From the parser's count of bytes to a place in the data."""

    def feed(self, data: bytes, *, last: bool) -> None:
        """Takes the next piece, which ends with a whole tag. Raises UnreadableError."""
        grammar, place = self._grammar, 0
        self._lines_before += self._data.count(b"\n")
        self._data = data
        self._bytes_read += len(data)
        self._effort_left += _EFFORT_PER_BYTE * len(data)
        if self._doctype is None:
            self._doctype = Doctype(data)
            place = self._doctype.end
        limit = max(LARGEST_ENTITY_EXPANSION, 4 * self._bytes_read * self._any_size)
        self._doctype.count(data[place:], limit)
        try:
            while place < len(data):
                grammar.place, self._last_tag = place, -1
                fault = self._parse_from(place, last)
                place = len(data) if fault is None else self._pass(*fault)
        except _TooFaultyError:
            grammar.report("too many errors; the rest was not read")
            return
        if last and self._open:
            grammar.place = len(data)
            grammar.report("the document ends too soon")
        elif last and not grammar.found_rdf and not grammar.faults:
            grammar.report("its RDF element is not in RDF's namespace")

    def problems(self) -> list[Problem]:
        """Those of the latest piece."""
        problems, line, counted_to = [], self._lines_before + 1, 0
        for place, message in sorted(self._grammar.faults, key=lambda fault: fault[0]):
            line += self._data.count(b"\n", counted_to, place)
            counted_to = place
            problems.append(Problem(line, message))
        return problems

    def _parse_from(self, place: int, last: bool) -> tuple[int, int] | None:
        """The place and code of the first fault, if there is one."""
        view, size = memoryview(self._data), _FIRST_SLICE
        while place < len(view):
            # Expat copies all that it is given, which is wasted if a fault comes soon.
            if fault := self._parse(view[place : place + size], place):
                return fault
            place, size = place + size, size * 2
        fault = self._parse(b"", len(view), last=True) if last else None
        return fault if fault and fault[0] < len(view) else None

    def _parse(
        self, piece: bytes | memoryview, place: int, *, last: bool = False
    ) -> tuple[int, int] | None:
        parser = self._parser or self._new_parser()
        self._shift = place - self._fed
        self._fed += len(piece)
        try:
            parser.Parse(piece, last)
        except expat.ExpatError as error:
            if str(error).startswith(AMPLIFIED):
                raise UnreadableError(TOO_EXPANDED) from None
            parser.buffer_text = False  # This hands over the text before the fault.
            self._parser, self._namespaces = None, ""
            return max(0, parser.ErrorByteIndex + self._shift), error.code
        return None

    def _new_parser(self) -> expat.XMLParserType:
        """One that stands inside the elements that are open."""
        assert self._doctype is not None
        opening = self._doctype.text
        if self._doctype.expansion > _EXPAT_EXPANDS_FREELY:
            # Our own ceiling has been checked. Expat's is 100 times what it has read so far.
            opening += b" " * (min(self._doctype.expansion, LARGEST_ENTITY_EXPANSION) // 50)
        opening += "".join(f"<{as_written(e.name)}{e.namespaces}>" for e in self._open).encode()
        self._spend(_EFFORT_PER_PARSER + len(opening))
        parser = self._parser = expat.ParserCreate("utf-8", SEPARATOR)
        parser.namespace_prefixes = parser.buffer_text = True
        try:
            parser.Parse(opening)
        except expat.ExpatError:
            raise _TooFaultyError from None
        self._fed = len(opening)
        parser.StartNamespaceDeclHandler = self._declare
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._grammar.end
        parser.CharacterDataHandler = self._grammar.text
        parser.CommentHandler = self._grammar.comment
        return parser

    def _spend(self, effort: int) -> None:
        self._effort_left -= effort
        if self._effort_left < 0 or len(self._grammar.faults) >= MOST_ERRORS:
            raise _TooFaultyError

    def _declare(self, prefix: str | None, namespace: str | None) -> None:
        self.prefixes.setdefault(prefix or "", namespace or "")
        self.declares_rdf |= namespace == RDF
        self._namespaces += f" xmlns{':' if prefix else ''}{prefix or ''}="
        self._namespaces += quoteattr(namespace or "")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        assert self._parser is not None
        grammar = self._grammar
        if len(grammar.open) > DEEPEST_NESTING:
            raise UnreadableError(TOO_DEEP)
        if len(grammar.faults) >= MOST_ERRORS:
            raise _TooFaultyError
        grammar.place = self._last_tag = self._parser.CurrentByteIndex + self._shift
        grammar.start(name, attributes).namespaces = self._namespaces
        self._namespaces = ""

    @property
    def _open(self) -> list[Element]:
        return self._grammar.open[1:]

    def _pass(self, place: int, code: int) -> int:
        """Deals with a fault, and returns where to read on."""
        grammar = self._grammar
        token = faulty_token(self._data, min(grammar.place, place), place, self._last_tag)
        if token is None:
            return len(self._data)
        self._spend(abs(token.end - grammar.place))
        began, grammar.place = grammar.place, place
        # A comment may hold `--` with no harm, but one that holds another's start was left open.
        is_harmless = (
            token.kind == "remark" and b"<!--" not in self._data[token.start + 1 : token.end]
        )
        if is_harmless or (not self._open and token.kind in ("text", "close")):
            return token.end
        reason = "not well-formed XML" + (f": {expat.ErrorString(code)}" * (code != _BAD_TOKEN))
        if token.kind in ("open", "empty"):
            return self._pass_start_tag(token, reason)
        if token.kind == "close" and code == _MISMATCH:
            return self._pass_end_tag(token)
        unread = max(began, token.start)
        if token.kind == "text" and (beyond := self._pass_character(unread, place, token.end)):
            return beyond
        grammar.spoil(reason)
        if token.kind == "close" and self._open and token.name == as_written(self._open[-1].name):
            grammar.end()
        return token.end

    def _pass_character(self, start: int, place: int, end: int) -> int | None:
        """An `&` that begins no reference, or a control character, can only stand for itself."""
        ampersand = self._data.rfind(b"&", start, place)
        if ampersand >= 0 and BARE_AMPERSAND.match(self._data, ampersand):
            rest = BARE_AMPERSAND.sub(b"&amp;", self._data[ampersand:end])
            return None if self._parse(rest, ampersand) else end
        if control := control_character(self._data, place):
            self._grammar.text(control[0])
            return control[1]
        return None

    def _pass_start_tag(self, tag: Token, reason: str) -> int:
        # A fresh parser also takes a second root, as in documents that were joined end to end.
        text = BARE_AMPERSAND.sub(b"&amp;", self._data[tag.start : tag.end])
        if text.endswith(b">") and self._takes_tag(text, tag):
            return tag.end
        self._grammar.place = tag.start
        self._grammar.spoil(f"<{tag.name[:60]}> is {reason}")
        closed, end = self._own_end(tag.end, tag.name) if tag.kind == "open" else (False, 0)
        return end if closed else tag.end

    def _takes_tag(self, text: bytes, tag: Token) -> bool:
        self._last_tag = -1
        if self._parse(text, tag.start) is None and self._last_tag >= 0:
            return True
        self._parser = None
        return False

    def _pass_end_tag(self, tag: Token) -> int:
        grammar, innermost = self._grammar, self._open[-1]
        name = as_written(innermost.name)
        if any(as_written(element.name) == tag.name for element in self._open):
            resume, faults = innermost.refused_from or (tag.start, len(grammar.faults))
            del grammar.faults[faults:]
            self._spend(_EFFORT_IN_PYTHON * (tag.start - resume))
            grammar.abandon(f"<{name[:60]}> has no end tag")
            return resume
        grammar.spoil(f"<{name[:60]}> is ended by </{tag.name[:60]}>")
        if not self._own_end(tag.end, name)[0]:
            grammar.end()
        return tag.end

    def _own_end(self, start: int, name: str) -> tuple[bool, int]:
        enclosing = {as_written(element.name) for element in self._open}
        closed, end = own_end(self._data, start, name, enclosing)
        self._spend(_EFFORT_IN_PYTHON * (end - start))
        return closed, end
