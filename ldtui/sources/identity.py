"""When two IRIs are one thing. Every kind of source decides that here, and words it the same way.

There are two cases. A publisher's aliases are known in advance, and `Identity` rewrites them
wherever they are read. Any other spelling is only ever a way on from a description that says
nothing of the term itself.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import product
from urllib.parse import quote, unquote

from ldtui.net.urls import is_web
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, Triple, iri, is_iri
from ldtui.search import Description
from ldtui.sources.publishers import Publisher

SAME_AS = "<http://www.w3.org/2002/07/owl#sameAs>"

_PARTS = re.compile(r"<(https?)://([^/?#]*)([^?#]*)(.*)>", re.IGNORECASE | re.DOTALL)
# Decoding %23, %25, %2F or %3F would change where an IRI's parts begin.
_ESCAPES = re.compile(r"(?:%(?!23|25|2F|3F)[0-9A-F]{2})+", re.IGNORECASE)
_ESCAPE = re.compile(r"%[0-9A-F]{2}", re.IGNORECASE)
_NOT_IN_IRIS = re.compile(r'[\x00-\x20\x7f-\x9f<>"{}|\\^`\[\]]')
_MOST_NAMED = 3


class Identity:
    """Gives each thing one IRI, where its publisher answers to several."""

    def __init__(self, publishers: Iterable[Publisher]) -> None:
        self._publishers = tuple(publishers)
        self._aliases = {
            f"<{alias}": f"<{publisher.iris}"
            for publisher in self._publishers
            for alias in publisher.aliases
        }
        self._any_alias = tuple(self._aliases)
        self._any_aliased = tuple(dict.fromkeys(self._aliases.values()))

    def term(self, term: Term) -> Term:
        if term.startswith(self._any_alias):
            alias = next(alias for alias in self._aliases if term.startswith(alias))
            return self._aliases[alias] + term[len(alias) :]
        return term

    def triples(self, triples: list[Triple]) -> list[Triple]:
        aliases = self._any_alias
        for index, (subject, predicate, value) in enumerate(triples):
            if subject.startswith(aliases) or value.startswith(aliases):
                triples[index] = self.term(subject), predicate, self.term(value)
        return triples

    def written(self, term: Term) -> tuple[Term, ...]:
        """The term, and every IRI that is rewritten to it."""
        if not term.startswith(self._any_aliased):
            return (term,)
        pairs = self._aliases.items()
        return term, *(alias + term[len(own) :] for alias, own in pairs if term.startswith(own))

    def pasted(self, term: Term) -> Term:
        """Also reads the URL of a page about a thing, as copied from a browser, as the thing."""
        if is_iri(term):
            for publisher in self._publishers:
                if thing := publisher.thing_at(term[1:-1]):
                    return f"<{thing}>"
        return self.term(term)


class Dialect(Identity):
    """Reads one server's replies, and learns which of a publisher's aliases the server uses."""

    def __init__(self, identity: Identity) -> None:
        super().__init__(identity._publishers)
        self._unheard = self._any_alias + self._any_aliased
        self._heard: tuple[str, ...] = ()

    def term(self, term: Term) -> Term:
        if term.startswith(self._unheard):
            self._heard += tuple(start for start in self._unheard if term.startswith(start))
            self._unheard = tuple(start for start in self._unheard if start not in self._heard)
        return super().term(term)

    def triples(self, triples: list[Triple]) -> list[Triple]:
        triples[:] = [(self.term(s), predicate, self.term(o)) for s, predicate, o in triples]
        return triples

    def asked(self, term: Term) -> tuple[Term, ...]:
        """What to ask the server for: the spellings that it has used, or until then all."""
        written = self.written(term)
        return tuple(each for each in written if each.startswith(self._heard)) or written


def other_spellings(term: Term) -> tuple[Term, ...]:
    """The IRIs worth asking a server about when it does not know the term, the likeliest first."""
    parts = _PARTS.fullmatch(term)
    if parts is None:
        return ()
    scheme, host, path, rest = parts.groups()
    schemes = ("http", "https") if scheme.lower() == "http" else ("https", "http")
    paths = (path, path[:-1] if path.endswith("/") else f"{path}/")
    found = []
    for scheme, each in product(schemes, paths):
        plain = _decoded(each + rest)
        ascii_only = quote(plain, safe="%/?#:@!$&'()*+,;=")
        for ending in (each + rest, plain, ascii_only, quote(plain, safe="%/?#:")):
            with suppress(ValueError):
                found.append(iri(f"{scheme}://{host.lower()}{ending}"))
    return tuple(each for each in dict.fromkeys(found) if each != term)


def spelling_key(term: Term) -> str:
    """Equal for the IRIs that differ only in http or https, a trailing slash, or their encoding."""
    parts = _PARTS.fullmatch(term)
    if parts is None:
        return term
    host = parts[2].lower().removesuffix(":80" if parts[1].lower() == "http" else ":443")
    return host + _decoded(parts[3].removesuffix("/") + parts[4])


def spelling_in(documents: Sequence[Document], term: Term) -> Term | None:
    """What files or a server's replies call the term: itself if they mention it, else another
    spelling, else None. A term that they do not mention costs a scan."""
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
    links = next(filter(None, (document.links(term, False) for document in documents)), ())
    if links:
        is_bare = all(predicate == SAME_AS for predicate, _ in links)
        return _successor(documents, term) if is_bare else term
    is_mentioned = any(document.mentions(term) for document in documents)
    others = other_spellings(term)
    for other in others if is_mentioned else (*reversed(moved_to), *others):
        if other != page and _describes(documents, other, apart_from=term):
            return _successor(documents, other)
    if is_mentioned:
        return _successor(documents, term)
    keys = [spelling_key(each) for each in (*reversed(moved_to), term)]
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


def respelt(description: Description, term: Term, spelling: Term) -> Description:
    """The description of `spelling`, as that of the term. All of a host's cases of one kind
    share a notice."""
    if spelling == term:
        return description
    notices = (*description.notices, _assumption(term, spelling))
    return description._replace(spelling=spelling, notices=notices)


def unknown(term: Term, place: str, documents: Sequence[Document] = ()) -> str:
    """The notice for a start or target of which `place`, such as 'the data', says nothing."""
    address = term[1:-1].partition("#")[0]
    near = [
        node
        for document in documents
        for node in document.nodes()
        if node.startswith((f"<{address}#", f"<{address}>"))
    ]
    hint = f" It has {_listed(list(dict.fromkeys(near)))}." if near and is_iri(term) else ""
    return f"{term} is not in {place}.{hint}"


def silence(documents: Sequence[Document], term: Term, but: Term | None = None) -> str:
    """The reason for the failure of a document that says nothing of the term. `but` is a subject
    to leave unnamed."""
    subjects = _subjects(tuple(documents))
    if but in subjects:
        subjects = [subject for subject in subjects if subject != but]
    if subjects:
        return f"it says nothing of {term}; it describes {_listed(subjects)}"
    what = "describes nothing else by name" if any(map(len, documents)) else "is empty"
    return f"it says nothing of {term}: the document {what}"


@lru_cache(maxsize=4)
def _subjects(documents: tuple[Document, ...]) -> list[Term]:
    """The documents' own hash IRIs first, and then those of which most is said."""
    counts = Counter(s for document in documents for s, _, _ in document if is_iri(s))
    own = tuple(f"<{document.url}#" for document in documents[:1])
    return sorted(counts, key=lambda each: (not each.startswith(own), -counts[each]))


@lru_cache(maxsize=4)
def _by_key(document: Document) -> dict[str, list[Term]]:
    nodes: dict[str, list[Term]] = {}
    for node in filter(is_iri, document.nodes()):
        nodes.setdefault(spelling_key(node), []).append(node)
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


def _among(nodes: Iterable[Term], term: Term) -> Term | None:
    if not is_iri(term) or not is_web(term[1:]):
        return None
    key = spelling_key(term)
    # Few IRIs end as this one does, and that is far cheaper to see than a key.
    last = key[-1]
    endings = (f"{last}>", f"{last}/>")
    same = [
        node
        for node in nodes
        if (node.endswith(endings) or "%" in node or node.count("/") <= 3)
        and node != term
        and spelling_key(node) == key
    ]
    likely = other_spellings(term) if len(same) > 1 else ()
    return next((each for each in likely if each in same), same[0] if same else None)


def _decoded(text: str) -> str:
    def plain(escapes: re.Match[str]) -> str:
        try:
            characters = unquote(escapes[0], errors="strict")
        except UnicodeDecodeError:
            return escapes[0]
        return _NOT_IN_IRIS.sub(lambda found: quote(found[0]), characters)

    if "%" not in text:
        return text
    return _ESCAPE.sub(lambda escape: escape[0].upper(), _ESCAPES.sub(plain, text))


def _assumption(term: Term, spelling: Term) -> str:
    ours, theirs = _PARTS.fullmatch(term), _PARTS.fullmatch(spelling)
    if ours is None or theirs is None:
        return f"{term} is described as {spelling}, so the two were taken for one thing."
    if spelling_key(term) != spelling_key(spelling):
        place = "other IRIs" if ours[2] == theirs[2] else f"IRIs at {theirs[2]}"
        return (
            f"Some IRIs at {ours[2]} have moved to, or been merged into, {place}. "
            "Each pair was taken for one thing."
        )
    if ours[1].lower() != theirs[1].lower():
        how = f"with {theirs[1].lower()} for {ours[1].lower()}"
    elif ours[3].endswith("/") != theirs[3].endswith("/"):
        how = f"{'with' if theirs[3].endswith('/') else 'without'} a trailing slash"
    else:
        how = "with other percent-encoding" if ours[2] == theirs[2] else f"as at {theirs[2]}"
    return (
        f"Some IRIs at {ours[2]} are described under another spelling, {how}. "
        "Each pair was taken for one thing."
    )


def _listed(terms: Sequence[Term]) -> str:
    more = len(terms) - _MOST_NAMED
    return ", ".join(terms[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
