"""RDF/XML. Expat reads the XML, and a faulty element costs that element and no more.

Unqualified `about` and `resource`, any `rdf:nodeID`, a bare `&`, control characters and `rdf:RDF`
inside other XML are forgiven. An external entity is never read, and costs the element that uses it.
"""

import re
from collections.abc import Iterable, Iterator

from ldtui.formats.lenient import ExpansionLimit
from ldtui.formats.notes import Notes
from ldtui.formats.parsed import Statements
from ldtui.formats.rdfxml.grammar import Grammar
from ldtui.formats.rdfxml.markup import MarkupReader
from ldtui.formats.rdfxml.vocabulary import Terms
from ldtui.rdf.terms import RDF, Term

_RDF_ELEMENT = re.compile(rb"<(?:[\w.-]+:)?RDF[\s>]")
_SMALLEST_PIECE = 256 * 1024


def names_rdf_namespace(data: bytes) -> bool:
    if RDF.encode() in data:
        return True
    if b"<!ENTITY" not in data and b"22-rdf-syntax-ns" not in data:
        return False
    # Only parsing shows a namespace that is spelt with entities.
    reader = MarkupReader(_grammar(data, "x:", ExpansionLimit(len(data)), None))
    reader.feed(data, last=True)
    return reader.declares_rdf


def read_rdfxml(data: bytes, base: str, notes: Notes | None = None) -> Statements:
    """Takes UTF-8, whatever the text declares. Raises UnreadableError."""
    invalid: list[Term] = []
    grammar = _grammar(data, base, ExpansionLimit(len(data)), invalid if notes else None)
    reader = MarkupReader(grammar)
    reader.feed(data, last=True)
    if notes:
        _note(reader, invalid, notes)
    return Statements(grammar.lines, reader.problems())


def rdfxml_lines(chunks: Iterable[bytes], base: str, notes: Notes) -> Iterator[str]:
    """The same for a file of any size. Raises FaultError too."""
    reader, room = None, ExpansionLimit(0)
    invalid: list[Term] = []
    for piece, last in _pieces(chunks):
        if reader is None:
            grammar = _grammar(piece, base, room, invalid)
            reader = MarkupReader(grammar, any_size=True)
        room.widen(len(piece))
        reader.feed(piece, last=last)
        for problem in reader.problems():
            notes.skip(problem)
        _note(reader, invalid, notes)
        yield from grammar.take_lines()


def _grammar(start: bytes, base: str, room: ExpansionLimit, invalid: list[Term] | None) -> Grammar:
    return Grammar(base, room, Terms(invalid), has_rdf_element=bool(_RDF_ELEMENT.search(start)))


def _note(reader: MarkupReader, invalid: list[Term], notes: Notes) -> None:
    notes.keep(invalid)
    invalid.clear()
    notes.declare({p: n for p, n in reader.prefixes.items() if p or n.endswith(("/", "#"))})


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
