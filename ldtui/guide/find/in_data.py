"""Finds things in data that is at hand."""

from collections.abc import Iterator
from heapq import nsmallest
from itertools import islice

from ldtui.guide.find.descriptions import DESCRIBING, EXAMPLES_SHOWN, Fact, description_from
from ldtui.guide.find.matches import OTHER, SAME_WORDS, Match, closeness, name_in, words_in
from ldtui.guide.labels import NAME_PREDICATES, best_label
from ldtui.rdf.terms import Term, is_iri, literal, literal_parts
from ldtui.sources.local.data import LocalData
from ldtui.sources.local.words import folded

_LINKS_READ = 5_000
_MOST_NODES_READ = 1_000_000


def find_in(
    data: LocalData, words: str, languages: list[str], limit: int, source: str = ""
) -> list[Match]:
    """The closest first, and among equals the one with the most links."""
    found: dict[Term, tuple[int, str, str]] = {}

    def note(term: Term, name: str, place: str) -> None:
        candidate = closeness(words, name), name, place
        if candidate[0] < found.get(term, (OTHER,))[0]:
            found[term] = candidate

    for (term, _, label), document in data.find(NAME_PREDICATES, " ".join(words_in(words))):
        if is_iri(term):
            note(term, literal_parts(label).text, document.url)
    if not any(rank <= SAME_WORDS for rank, _, _ in found.values()):
        for term, place in _spelt_out(data, words):
            note(term, name_in(term), place)

    def order(term: Term) -> tuple[int, int, bool, int, Term]:
        rank, name, _ = found[term]
        links = data.estimate(term, None, None) + data.estimate(None, None, term)
        return rank, -links, name != words, len(name), term

    return [
        Match(
            term,
            _label(data, term, found[term][1], words, languages),
            description_from(_facts(data, term, languages), languages),
            source or found[term][2],
        )
        for term in nsmallest(limit, found, key=order)
    ]


def _label(data: LocalData, term: Term, matched: str, words: str, languages: list[str]) -> str:
    """Its own label, unless only another of its names shows why it was found."""
    own = best_label(term, data.documents, languages)
    # The end of an IRI is no better a name than any label that has the words.
    to_beat = OTHER - 1 if matched == name_in(term) else closeness(words, matched)
    return own if own and closeness(words, own) <= to_beat else matched


def _spelt_out(data: LocalData, words: str) -> Iterator[tuple[Term, str]]:
    wanted = words_in(words)
    for document in data.documents:
        for term in filter(is_iri, islice(document.nodes(), _MOST_NODES_READ)):
            text = folded(name_in(term) if "%" in term else term)
            if all(word in text for word in wanted):
                yield term, document.url


def _facts(data: LocalData, term: Term, languages: list[str]) -> list[Fact]:
    def named(other: Term) -> Term:
        label = best_label(other, data.documents, languages) if other[0] != '"' else None
        return literal(label) if label else other

    neighbours: dict[tuple[Term, bool], dict[Term, None]] = {}
    for document in data.documents:
        for inverse in (False, True):
            for predicate, other in islice(document.links(term, inverse), _LINKS_READ):
                neighbours.setdefault((predicate, inverse), {})[other] = None
    return [
        Fact(
            predicate,
            inverse,
            len(others),
            [*others] if predicate in DESCRIBING else [*map(named, islice(others, EXAMPLES_SHOWN))],
        )
        for (predicate, inverse), others in neighbours.items()
    ]
