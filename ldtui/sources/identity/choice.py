"""Which IRI some documents use for a term."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from ldtui.net.urls import is_web
from ldtui.rdf.aliases import alias_key, other_spellings
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_iri

SAME_AS = "<http://www.w3.org/2002/07/owl#sameAs>"


def alias_in(documents: Sequence[Document], term: Term) -> Term | None:
    """What files or a server's replies call the term: itself if they mention it, else an
    alias, else None. A term that they do not mention costs a scan."""
    if any(document.mentions(term) for document in documents):
        return term
    return _among((node for document in documents for node in document.nodes()), term)


def described_as(
    documents: Sequence[Document],
    term: Term,
    moved_to: Sequence[Term] = (),
    page: Term | None = None,
) -> Term | None:
    """What the term's own documents call it; None if they say nothing of it. `moved_to` is where
    redirects other than 303 led. `page` is where a 303 led, which is not the thing."""
    if not documents:
        return None
    for document in documents:
        for predicate, _ in document.links(term, False):
            if predicate != SAME_AS:
                return term
    is_mentioned = any(document.mentions(term) for document in documents)
    if is_mentioned and (successor := _successor(documents, term)) != term:
        return successor
    if any(document.links(term, False) for document in documents):
        return term
    others = other_spellings(term)
    for other in others if is_mentioned else (*reversed(moved_to), *others):
        if other != page and _describes(documents, other, apart_from=term):
            return _successor(documents, other)
    if is_mentioned:
        return term
    keys = [alias_key(each) for each in (*reversed(moved_to), term)]
    found = (node for key in keys for each in documents for node in _by_key(each).get(key, ()))
    return next((node for node in found if node != page), None)


def merged_into(documents: Sequence[Document], term: Term) -> Term | None:
    """The one IRI that the term is the same as, if the documents say nothing else of it."""
    links = {
        link
        for document in documents
        for inverse in (False, True)
        for link in document.links(term, inverse)
    }
    if len(links) != 1:
        return None
    [(predicate, other)] = links
    return other if predicate == SAME_AS and is_iri(other) and other != term else None


def _among(nodes: Iterable[Term], term: Term) -> Term | None:
    if not is_iri(term) or not is_web(term[1:]):
        return None
    key = alias_key(term)
    # Few IRIs end as this one does, and that is far cheaper to see than a key.
    last = key[-1]
    endings = (f"{last}>", f"{last}/>")
    same = [
        node
        for node in nodes
        if (node.endswith(endings) or "%" in node or node.count("/") <= 3)
        and node != term
        and alias_key(node) == key
    ]
    likely = other_spellings(term) if len(same) > 1 else ()
    return next((each for each in likely if each in same), same[0] if same else None)


@lru_cache(maxsize=4)
def _by_key(document: Document) -> dict[str, list[Term]]:
    nodes: dict[str, list[Term]] = {}
    for node in filter(is_iri, document.nodes()):
        nodes.setdefault(alias_key(node), []).append(node)
    return nodes


def _describes(documents: Sequence[Document], term: Term, apart_from: Term) -> bool:
    """A document that lists a node's incoming links does not describe where they come from."""
    return any(
        value != apart_from
        for document in documents
        if document.mentions(term)
        for _, value in document.links(term, False)
    )


def _successor(documents: Sequence[Document], term: Term) -> Term:
    """The item that the term was merged into, if its document is that item's; else itself."""
    other = merged_into(documents, term)
    if other is None or other[:-1].partition("#")[0] == term[:-1].partition("#")[0]:
        return term
    return other if _describes(documents, other, apart_from=term) else term
