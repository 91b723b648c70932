"""RDF terms, held as their N-Triples text: cheap to hash and store, and ready to print.

pyoxigraph takes 10 MB, so it is imported only for a term that is not plain.
"""

import re
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

Term: TypeAlias = str
Triple: TypeAlias = tuple[Term, Term, Term]
Statement: TypeAlias = Triple | tuple[Term, Term, Term, Term]
"""A fourth term names the graph. An empty one is the default graph."""

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
XSD = "http://www.w3.org/2001/XMLSchema#"
RDF_TYPE = f"<{RDF}type>"
TRUE, FALSE = (f'"{word}"^^<{XSD}boolean>' for word in ("true", "false"))

_PLAIN_IRI = re.compile(r"https?://[a-z][a-z0-9.-]*/[\w./:~()-]*(?:#[\w.-]*)?", re.ASCII)
_PLAIN_TEXT = re.compile(r"[ !#-\[\]-~]*")
_DIRECTIONS = ("--ltr", "--rtl")
_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8})|(.))", re.DOTALL)
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"\S*|\S+', re.ASCII)
"""Of a triple term: a bracket, or a term that is no triple term."""
_ESCAPED = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f", '"': '"', "'": "'", "\\": "\\"}


class LiteralParts(NamedTuple):
    text: str
    language: str | None
    datatype: str | None


def is_iri(term: Term) -> bool:
    return term[0] == "<" and term[1] != "<"


def is_triple_term(term: Term) -> bool:
    return term.startswith("<<")


def is_literal(term: Term) -> bool:
    return term[0] == '"'


def is_blank(term: Term) -> bool:
    return term[0] == "_"


def iri(address: str) -> Term:
    """The term for an absolute IRI. Raises ValueError if it is not one."""
    if _PLAIN_IRI.fullmatch(address):
        return f"<{address}>"
    import pyoxigraph as ox

    return str(ox.NamedNode(address))


def literal(text: str, language: str | None = None, datatype: str | None = None) -> Term:
    """The term for a literal. `language` may end in a direction, as `ar--rtl` does.

    Raises ValueError for a bad language tag or datatype.
    """
    if not (language or datatype) and _PLAIN_TEXT.fullmatch(text):
        return f'"{text}"'
    import pyoxigraph as ox

    if language:
        direction = language[-5:] if language.endswith(_DIRECTIONS) else ""
        return f"{ox.Literal(text, language=language.removesuffix(direction))}{direction}"
    return str(ox.Literal(text, datatype=ox.NamedNode(datatype) if datatype else None))


def resolve(reference: str, base: str | None) -> str:
    """The absolute IRI for a reference, by RFC 3987. Raises ValueError if there is none."""
    if base is None or re.match(r"[A-Za-z][\w+.-]*:", reference):
        return iri(reference)[1:-1]
    if re.search(r'[<>\\"\s]', reference):
        raise ValueError("it holds a character that IRIs cannot")
    import pyoxigraph as ox

    # urljoin knows only some schemes, and drops the empty fragment that namespaces end in.
    statement = f"<{reference}> <x:p> <x:o> ."
    try:
        return str(next(ox.parse(statement, ox.RdfFormat.TURTLE, base_iri=base)).subject)[1:-1]
    except SyntaxError as error:
        raise ValueError(error.msg.partition(": ")[2]) from None


def unescape(text: str) -> str:
    """Undo the backslash escapes of Turtle and SPARQL. Raises ValueError for an unknown one."""

    def plain(found: re.Match[str]) -> str:
        if found[3] is None:
            return chr(min(int(found[1] or found[2], 16), 0x110000))
        if found[3] not in _ESCAPED:
            raise ValueError(f"unknown escape \\{found[3]}")
        return _ESCAPED[found[3]]

    return _ESCAPE.sub(plain, text) if "\\" in text else text


def unescape_strictly(text: str) -> str:
    """Also raises ValueError for the escape of a surrogate, or of no code point at all."""
    for found in _ESCAPE.finditer(text):
        code = 0 if found[3] is not None else int(found[1] or found[2], 16)
        if 0xD800 <= code <= 0xDFFF or code > 0x10FFFF:
            raise ValueError(f"{found[0]} is no character; an emoji is written as in \\U0001F600")
    return unescape(text)


def literal_parts(term: Term) -> LiteralParts:
    quoted, _, suffix = term.rpartition('"')
    text = unescape(quoted[1:])
    if suffix.startswith("@"):
        return LiteralParts(text, suffix[1:].partition("--")[0], None)
    return LiteralParts(text, None, suffix[3:-1] or None)


def direction_of(term: Term) -> str | None:
    """A string's base direction: `ltr` or `rtl`."""
    return term[-3:] if term[0] == '"' and term.endswith(_DIRECTIONS) else None


def is_triple(subject: Term, predicate: Term) -> bool:
    """Whether a triple may have this subject and predicate."""
    return (is_iri(subject) or is_blank(subject)) and is_iri(predicate)


def triple_term(subject: Term, predicate: Term, value: Term) -> Term:
    return f"<<( {subject} {predicate} {value} )>>"


def triple_parts(term: Term) -> Triple:
    # Only the object can hold a space.
    subject, predicate, value = term[4:-4].split(" ", 2)
    return subject, predicate, value


def terms_within(triple: Term) -> list[Term]:
    """A triple term's IRIs, literals and blank nodes, with `<<(` where each triple term begins."""
    return [token for token in _TOKEN.findall(triple) if token != ")>>"]


def has_blank(term: Term) -> bool:
    return is_blank(term) or (is_triple_term(term) and any(map(is_blank, terms_within(term))))


def with_blanks_renamed(term: Term, rename: Callable[[Term], Term]) -> Term:
    """Also those inside a triple term."""
    if not is_triple_term(term):
        return rename(term) if term.startswith("_") else term
    return _TOKEN.sub(lambda found: rename(found[0]) if is_blank(found[0]) else found[0], term)


def plain_value(term: Term) -> str:
    """An IRI without its brackets, a literal's text, or any other term as it is."""
    if is_literal(term):
        return literal_parts(term).text
    return term[1:-1] if is_iri(term) else term
