"""The names that were perhaps meant by one that matches nothing."""

from difflib import get_close_matches
from itertools import islice

from ldtui.guide.find.matches import words_in
from ldtui.guide.labels import NAME_PREDICATES
from ldtui.rdf.terms import is_iri, literal_parts
from ldtui.sources.local.data import LocalData

_ALIKE = 0.8
_MOST_OFFERED = 3
_MOST_LABELS_READ = 50_000
_MOST_WORDS = 6


def near_misses(data: LocalData, words: str) -> list[str]:
    """The likeliest first. People leave out first names, and seldom slip in a word's start."""
    wanted = words_in(words)
    labels: dict[str, str] = {}
    candidates = data.find(NAME_PREDICATES, max(wanted, key=len)[:2])
    for (term, _, label), _ in islice(candidates, _MOST_LABELS_READ):
        text = literal_parts(label).text
        if is_iri(term) and len(there := words_in(text)) <= _MOST_WORDS:
            for ending in ("".join(there[first:]) for first in range(len(there))):
                labels[ending] = min(labels.get(ending, text), text, key=len)
    closest = get_close_matches("".join(wanted), labels, _MOST_OFFERED, _ALIKE)
    return list(dict.fromkeys(labels[ending] for ending in closest))
