"""Looks a typed term up in local data, without a scan. `identity` judges what is found."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product

from ldtui.net.urls import is_web
from ldtui.rdf.aliases import alias_key
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.source import EMPTY
from ldtui.sources.identity import respelt, spelling_in, unknown
from ldtui.sources.local.document import LocalDocument

_OPTIONAL = tuple(map("".join, product(("", ":80", ":443"), ("", "/"))))
"""What one spelling may have at the end of its host or path, and another not."""
_MOST_SIBLINGS = 10


def spelt_in(documents: Sequence[LocalDocument], term: Term) -> tuple[Term, tuple[str, ...]]:
    """What the documents call the term, and the notice that is due if that is not the term."""
    if any(document.mentions(term) for document in documents):
        return term, ()
    alike = (node for document in documents for node in _alike(document, term))
    if spelling := spelling_in(_mentioning(alike), term):
        return spelling, respelt(EMPTY, term, spelling).notices
    return term, (unknown(term, "the data", _mentioning(_siblings(documents, term))),)


def _alike(document: LocalDocument, term: Term) -> list[Term]:
    """Spells the IRI out in every way, a character at a time, while some node begins so."""
    if not is_iri(term) or not is_web(term[1:]):
        return []
    beginnings = ["<"]
    for ways in (("http://", "https://"), *map(_ways, alias_key(term) + ">")):
        longer = map("".join, product(beginnings, ways))
        beginnings = [text for text in longer if any(document.nodes_beginning(text))]
    return sorted(set(beginnings))


def _ways(character: str) -> set[str]:
    if character in "/?#>":
        return {optional + character for optional in _OPTIONAL}
    escaped = "".join(f"%{byte:02X}" for byte in character.encode())
    return {character, character.swapcase(), escaped, escaped.lower()}


def _siblings(documents: Sequence[LocalDocument], term: Term) -> list[Term]:
    """The nodes that differ only after a `#`. A whole vocabulary of them is no hint."""
    address = term[:-1].partition("#")[0]

    def found() -> Iterator[Term]:
        for document, ending in product(documents, ">#"):
            yield from document.nodes_beginning(address + ending)

    siblings = list(islice(found(), _MOST_SIBLINGS + 1)) if is_iri(term) else []
    return siblings if len(siblings) <= _MOST_SIBLINGS else []


def _mentioning(nodes: Iterable[Term]) -> list[Document]:
    return [Document("", ((node, node, node) for node in nodes))]
