"""What a document declares in its own DTD. Nothing outside the document is ever read."""

import re
from collections import Counter
from contextlib import suppress
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from ldtui.formats.parsed import UnreadableError
from ldtui.rdf.ceilings import DEEPEST_NESTING, LARGEST_ENTITY_EXPANSION, TOO_DEEP

TOO_EXPANDED = f"its XML entities expand beyond the limit of {LARGEST_ENTITY_EXPANSION // 2**20} MB"
AMPLIFIED = "limit on input amplification"
"""How expat's own refusal of entities begins."""

_DECLARATION = re.compile(rb"\s*(?:<\?xml\s[^>]*>)?")
_NEXT_DECLARATION = re.compile(rb"<!(?:ENTITY|ATTLIST)|\]\s*>")
_REFERENCE = re.compile(rb"&([^\s&;#]++);")
_AS_REFERENCES = {ord(char): f"&#{ord(char)};" for char in '&%"\r'}
_MOST_FAULTS = 100
# Expat follows a chain of entities on the C stack.
_MOST_THAT_NEST = 2_000


class _FinishedError(Exception):
    pass


class Doctype:
    def __init__(self, data: bytes) -> None:
        declaration = _DECLARATION.match(data)
        self.end = declaration.end() if declaration else 0
        """Where the rest of the document begins."""
        self.expansion = 0
        self._entities: dict[bytes, bytes] = {}
        self._defaults: dict[tuple[str, str], str] = {}
        self._sizes: dict[bytes, int] = {}
        self._nesting = 0
        self._inside = False
        if b"<!DOCTYPE" in data:
            self._read(data)
        self.text = self._restated()
        """The same declarations, less all that is external. Expat would let an unknown entity
        vanish from an attribute if a part of the DTD were unread; with this, it is a fault."""

    def count(self, data: bytes, limit: int) -> None:
        """Adds how far this much of the document would expand, without expanding it."""
        if self._entities:
            self.expansion += self._size_of_references(data, 0)
        for (element, _), value in self._defaults.items():
            self.expansion += len(value) * data.count(f"<{element}".encode())
        if self.expansion > limit:
            raise UnreadableError(TOO_EXPANDED)

    def _read(self, data: bytes) -> None:
        """A faulty declaration is passed over. Whatever uses it is then reported."""
        start, opening = self.end, b""
        for _ in range(_MOST_FAULTS):
            fault = self._read_from(data, start, opening)
            following = _NEXT_DECLARATION.search(data, fault) if fault and self._inside else None
            if following is None:
                return
            start, opening = following.start(), b"<!DOCTYPE x ["

    def _read_from(self, data: bytes, start: int, opening: bytes) -> int | None:
        def finish_doctype() -> None:
            self.end = start + parser.CurrentByteIndex - len(opening) + 1
            raise _FinishedError

        def find_none(*_: object) -> None:
            raise _FinishedError

        parser = expat.ParserCreate("utf-8")
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
        parser.ExternalEntityRefHandler = lambda context, *_: _read_as_empty(parser, context)
        parser.StartDoctypeDeclHandler = self._enter
        parser.EntityDeclHandler = self._declare_entity
        parser.AttlistDeclHandler = self._declare_default
        parser.EndDoctypeDeclHandler = finish_doctype
        parser.StartElementHandler = find_none
        try:
            with suppress(_FinishedError):
                parser.Parse(opening)
                parser.Parse(memoryview(data)[start:], True)
        except expat.ExpatError as error:
            if str(error).startswith(AMPLIFIED):
                raise UnreadableError(TOO_EXPANDED) from None
            return start + max(1, parser.ErrorByteIndex - len(opening))
        return None

    def _enter(self, *_: object) -> None:
        self._inside = True

    def _declare_entity(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if value is None:
            return
        self._nesting += "&" in value or "%" in value
        if self._nesting > _MOST_THAT_NEST:
            raise UnreadableError(f"over {_MOST_THAT_NEST:,} of its XML entities hold others")
        if not is_parameter:
            self._entities.setdefault(name.encode(), value.encode())

    def _declare_default(
        self, element: str, attribute: str, _kind: str, value: str | None, _required: int
    ) -> None:
        if value is not None:
            self._defaults.setdefault((element, attribute), value)

    def _restated(self) -> bytes:
        declarations = [
            f'<!ENTITY {name.decode()} "{value.decode().translate(_AS_REFERENCES)}">'
            for name, value in self._entities.items()
        ] + [
            f"<!ATTLIST {element} {attribute} CDATA {quoteattr(value)}>"
            for (element, attribute), value in self._defaults.items()
        ]
        return f"<!DOCTYPE x [{''.join(declarations)}]>".encode() if declarations else b""

    def _size_of_references(self, text: bytes, depth: int) -> int:
        total = 0
        for name, uses in Counter(found[1] for found in _REFERENCE.finditer(text)).items():
            total += uses * self._size(name, depth)
        return total

    def _size(self, name: bytes, depth: int) -> int:
        if name not in self._sizes:
            if depth > DEEPEST_NESTING:
                raise UnreadableError(f"its XML entities are {TOO_DEEP}")
            # An entity that holds itself adds nothing, since expat refuses to expand it.
            self._sizes[name] = 0
            value = self._entities.get(name, b"")
            self._sizes[name] = len(value) + self._size_of_references(value, depth + 1)
        return self._sizes[name]


def _read_as_empty(parser: expat.XMLParserType, context: str | None) -> int:
    """Expat would ignore the declarations that follow an external part which was left unread."""
    return parser.ExternalEntityParserCreate(context).Parse(b"", True)
