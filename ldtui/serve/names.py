"""Answers a search by name, which documents alone cannot."""

from collections.abc import Iterator
from heapq import nsmallest
from itertools import islice
from urllib.parse import unquote

from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, Triple, is_iri, is_literal
from ldtui.sources.local.words import folded, has_words

NAMES_PATH = "/.well-known/ldtui-names"
_MOST_THINGS = 100
_MOST_LINKS = 1_000
_NEIGHBOURS_NAMED = 20


def things_named(graph: Document, words: str) -> bytes:
    """N-Triples about the things whose literals or IRIs hold the words. The client ranks them."""
    wanted = folded(words).split()
    lengths: dict[Term, int] = {}
    for subject, _, value in graph:
        if is_iri(subject) and has_words(value, wanted):
            lengths[subject] = min(len(value), lengths.get(subject, len(value)))
    for term in filter(is_iri, graph.nodes()):
        name = folded(unquote(term.rpartition("/")[2]))
        if all(word in name for word in wanted):
            lengths.setdefault(term, len(name))
    things = nsmallest(_MOST_THINGS, lengths, key=lengths.__getitem__)
    triples = dict.fromkeys(triple for term in things for triple in _around(graph, term))
    return "".join([f"{s} {p} {o} .\n" for s, p, o in triples]).encode()


def _around(graph: Document, term: Term) -> Iterator[Triple]:
    for inverse in (False, True):
        links = list(islice(graph.links(term, inverse), _MOST_LINKS))
        yield from ((other, p, term) if inverse else (term, p, other) for p, other in links)
        for _, other in links[:_NEIGHBOURS_NAMED]:
            yield from ((other, p, o) for p, o in graph.links(other, False) if is_literal(o))
