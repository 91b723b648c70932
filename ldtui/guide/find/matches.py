"""Things that match some words, and which of them match best."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from urllib.parse import unquote

from ldtui.guide.labels import local_name
from ldtui.rdf.terms import Term
from ldtui.sources.local.words import folded

SAME_ACCENTS, SAME_WORDS, NAMESAKE, WHOLE_WORDS, WORD_BEGINNINGS, INSIDE_WORDS, OTHER = range(7)

# What tells namesakes apart in a label: dblp's "Wei Wang 0001", Wikipedia's "Footloose (film)".
_QUALIFIER = re.compile(r" (?:\d{4}|\([^()]*\))\Z")


class Match(NamedTuple):
    term: Term
    label: str
    description: str
    source: str


def words_in(text: str) -> list[str]:
    """With no case, accents or punctuation."""
    return re.findall(r"[^\W_]+", folded(text))


def closeness(words: str, label: str) -> int:
    """One of SAME_ACCENTS to OTHER; the lower, the closer."""
    # Accents that were typed are meant, and those left out may only be hard to type.
    if label.casefold() == words.casefold() and not words.isascii():
        return SAME_ACCENTS
    wanted, there = words_in(words), words_in(label)
    if wanted == there:
        return SAME_WORDS
    if wanted == words_in(_QUALIFIER.sub("", label)):
        return NAMESAKE
    if all(word in there for word in wanted):
        return WHOLE_WORDS
    if all(any(each.startswith(word) for each in there) for word in wanted):
        return WORD_BEGINNINGS
    return INSIDE_WORDS if all(word in "".join(there) for word in wanted) else OTHER


def namesakes(words: str, matches: Sequence[Match]) -> list[Match]:
    """Those after the first that fit the words about as well."""
    bar = max(NAMESAKE, closeness(words, matches[0].label))
    return [match for match in matches[1:] if closeness(words, match.label) <= bar]


def name_in(term: Term) -> str:
    """The name that an IRI spells out, for a thing with no label."""
    return unquote(local_name(term)).replace("_", " ")


def merged(words: str, lists: Iterable[Sequence[Match]]) -> list[Match]:
    """The closest first. Each list keeps its own order, since it knows aliases and fame."""
    ranked = []
    for number, matches in enumerate(lists):
        best = OTHER
        for place, match in reversed(list(enumerate(matches))):
            best = min(best, closeness(words, match.label))
            ranked.append((best, place, number, match))
    first: dict[Term, Match] = {}
    for *_, match in sorted(ranked):
        first.setdefault(match.term, match)
    return list(first.values())
