"""Aliases: IRIs of one thing that differ only in http or https, a trailing slash, or encoding."""

import re
from collections.abc import Collection
from contextlib import suppress
from itertools import product
from urllib.parse import quote, unquote

from ldtui.rdf.terms import Term, iri, is_iri

PARTS = re.compile(r"<(https?)://([^/?#]*)([^?#]*)(.*)>", re.IGNORECASE | re.DOTALL)
# Decoding %23, %25, %2F or %3F would change where an IRI's parts begin.
_ESCAPES = re.compile(r"(?:%(?!23|25|2F|3F)[0-9A-F]{2})+", re.IGNORECASE)
_ESCAPE = re.compile(r"%[0-9A-F]{2}", re.IGNORECASE)
_NOT_IN_IRIS = re.compile(r'[\x00-\x20\x7f-\x9f<>"{}|\\^`\[\]]')


class Aliases:
    """The IRIs that a run has found to be one thing, which a source says once it reads one."""

    def __init__(self) -> None:
        self.groups: dict[Term, frozenset[Term]] = {}
        """All the IRIs of each thing that is known to have several."""
        self.proper: dict[Term, Term] = {}
        """For an IRI that its own description spells otherwise, that spelling."""
        self.read: set[Term] = set()
        """The IRIs that were read just to compare them."""
        self._met: dict[int, tuple[Term, ...]] = {}

    def learn(self, term: Term, spelling: Term) -> None:
        self.proper[term] = spelling
        self.equate(term, spelling)

    def equate(self, term: Term, other: Term) -> None:
        """They match from now on, though each keeps its spelling."""
        if not self.same(term, other):
            both = frozenset({*self.of(term), *self.of(other)})
            self.groups.update(dict.fromkeys(both, both))

    def of(self, term: Term) -> Collection[Term]:
        return self.groups.get(term) or (term,)

    def same(self, term: Term, other: Term) -> bool:
        return term == other or other in self.groups.get(term, ())

    def suspects(self, term: Term) -> tuple[Term, ...]:
        """Notes the term. If others with its key have been met, gives those still unread."""
        if not is_iri(term):
            return ()
        key = hash(alias_key(term))
        alike = self._met.get(key, ())
        if term not in alike:
            alike = self._met[key] = (*alike, term)
        return tuple(each for each in alike if each not in self.read) if len(alike) > 1 else ()


def other_spellings(term: Term) -> tuple[Term, ...]:
    """The IRIs worth asking a server about when it does not know the term, the likeliest first."""
    parts = PARTS.fullmatch(term)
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


def alias_key(term: Term) -> str:
    """Equal for the IRIs that differ only in http or https, a trailing slash, or their encoding."""
    parts = PARTS.fullmatch(term)
    if parts is None:
        return term
    host = parts[2].lower().removesuffix(":80" if parts[1].lower() == "http" else ":443")
    return host + _decoded(parts[3].removesuffix("/") + parts[4])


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
