"""Picks a node's label, in the user's language if there is one."""

import os
from collections.abc import Iterable, Sequence

from ldtui.query.prefixes import built_in
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_literal, literal_parts

LABEL_PREDICATES = (
    *map(built_in, ("rdfs:label", "skos:prefLabel", "foaf:name", "schema:name")),
    "<https://schema.org/name>",
    *map(built_in, ("dblp:primaryCreatorName", "dblp:title", "dcterms:title", "dc:title")),
    *map(built_in, ("gn:name", "vcard:fn")),
)
_PREDICATE_RANKS = {predicate: rank for rank, predicate in enumerate(LABEL_PREDICATES)}
# Wikidata's "mul" is a label that holds in many languages; "" is one with no tag.
_FALLBACKS = ("mul", "", "en")


def user_languages(configured: Sequence[str]) -> list[str]:
    """The best first. Each regional tag is followed by its plain language."""
    locale = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    tags = []
    for name in configured or [*os.environ.get("LANGUAGE", "").split(":"), locale]:
        tag = name.partition(".")[0].partition("@")[0].replace("_", "-").lower()
        if tag not in ("", "c", "posix"):
            tags += [tag, tag.partition("-")[0]]
    return list(dict.fromkeys([*tags, *_FALLBACKS]))


def best_label(term: Term, documents: Iterable[Document], languages: list[str]) -> str | None:
    candidates = []
    for document in documents:
        for predicate, value in document.links(term, False):
            if predicate in _PREDICATE_RANKS and is_literal(value):
                text, tag, _ = literal_parts(value)
                if text.strip():
                    rank = language_rank(tag or "", languages), _PREDICATE_RANKS[predicate]
                    candidates.append((rank, text.strip()))
    return min(candidates)[1] if candidates else None


def language_rank(tag: str, languages: list[str]) -> float:
    if tag in languages:
        return languages.index(tag)
    plain = tag.partition("-")[0]
    return languages.index(plain) + 0.5 if plain in languages else len(languages)
