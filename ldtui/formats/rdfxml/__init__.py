"""RDF/XML. Expat reads the XML, and a faulty element costs that element and no more."""

import re
from collections.abc import Iterable, Iterator

from ldtui.formats.lenient import ExpansionLimit
from ldtui.formats.parsed import Statements, UnreadableError
from ldtui.formats.rdfxml.grammar import Grammar
from ldtui.formats.rdfxml.markup import MarkupReader

_RDF_ELEMENT = re.compile(rb"<(?:[\w.-]+:)?RDF[\s>]")
_SMALLEST_PIECE = 256 * 1024


def read_rdfxml(data: bytes, base: str) -> Statements:
    """Takes UTF-8, whatever the text declares. Raises UnreadableError."""
    grammar = Grammar(
        base, ExpansionLimit(len(data)), has_rdf_element=bool(_RDF_ELEMENT.search(data))
    )
    reader = MarkupReader(grammar)
    reader.feed(data, last=True)
    return Statements(grammar.lines, reader.problems())


def rdfxml_lines(chunks: Iterable[bytes], base: str) -> Iterator[str]:
    """The same for a file of any size. Raises UnreadableError, with the line, at any fault."""
    reader, room = None, ExpansionLimit(0)
    for piece, last in _pieces(chunks):
        if reader is None:
            grammar = Grammar(base, room, has_rdf_element=bool(_RDF_ELEMENT.search(piece)))
            reader = MarkupReader(grammar, any_size=True)
        room.widen(len(piece))
        reader.feed(piece, last=last)
        if problems := reader.problems():
            raise UnreadableError(str(problems[0]))
        yield from grammar.lines
        grammar.lines.clear()


def _pieces(chunks: Iterable[bytes]) -> Iterator[tuple[bytes, bool]]:
    """Each ends after an end tag, so that it holds whole tags and texts, and the whole DTD."""
    held = bytearray()
    for chunk in chunks:
        held += chunk
        if len(held) >= _SMALLEST_PIECE:
            recent = max(0, len(held) - len(chunk) - 1)
            tag_end = max(held.rfind(b"</", recent), held.rfind(b"/>", recent))
            if tag_end >= 0 and (cut := held.find(b">", tag_end) + 1):
                yield bytes(held[:cut]), False
                del held[:cut]
    yield bytes(held), True
