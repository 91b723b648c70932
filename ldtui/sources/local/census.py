"""What a document holds most of. An index stores this, since taking it reads many triples."""

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from heapq import nsmallest
from typing import TypeAlias

from ldtui.query.prefixes import built_in
from ldtui.rdf.terms import RDF_TYPE, Term, is_blank, is_iri
from ldtui.sources.local.document import LocalDocument

MOST_LISTED = 1_000
TYPES = (RDF_TYPE, built_in("wdt:P31"))
Hierarchy: TypeAlias = tuple[tuple[Term, bool], ...]
"""Predicates that mean the same, each with whether its subject is the child."""
HIERARCHIES: tuple[Hierarchy, ...] = (
    ((built_in("rdfs:subClassOf"), True),),
    ((built_in("skos:broader"), True), (built_in("skos:narrower"), False)),
    ((built_in("wdt:P279"), True),),
    ((built_in("rdfs:subPropertyOf"), True),),
)
_MOST_TALLIED = 200_000
_BUCKETS = 256

Tallied: TypeAlias = tuple[Term, int, Term, Term]
"""A term, its count, an example if there is one, and the predicate that makes it what it is."""
Census: TypeAlias = dict[str, tuple[int, list[Tallied]]]
"""For each kind: how many there are, and those with the highest counts."""


def census_of(document: LocalDocument) -> Census:
    stored: Census | None = document.kept.get("census")
    return stored or take(document)


def take(document: LocalDocument) -> Census:
    predicates = ((each, document.uses(each), "", "") for each in document.predicates())
    count, commonest = _largest(predicates)
    with_examples = [(p, uses, _example_of(document, p), "") for p, uses, _, _ in commonest]
    classes = (each for p in TYPES for each in _tally(_named(document.pairs(p)), p))
    return {
        "class": _largest(classes),
        "predicate": (count, with_examples),
        "graph": _largest((name, size, "", "") for name, size in document.graphs() if is_iri(name)),
        "root": _largest(each for ways in HIERARCHIES for each in _roots(document, ways)),
    }


def _largest(tallied: Iterable[Tallied]) -> tuple[int, list[Tallied]]:
    count = 0

    def counting() -> Iterator[Tallied]:
        nonlocal count
        for each in tallied:
            count += 1
            yield each

    largest = nsmallest(MOST_LISTED, counting(), key=lambda each: (-each[1], each[0]))
    return count, largest


def _example_of(document: LocalDocument, predicate: Term) -> Term:
    """A blank node is none, since its name depends on the other files that are open."""
    value = next(iter(document.pairs(predicate)))[1]
    return "" if is_blank(value) or len(value) > 2_000 else value


def _named(pairs: Iterable[tuple[Term, Term]]) -> Iterator[tuple[Term, Term]]:
    return (pair for pair in pairs if pair[1][0] == "<" != pair[1][1])


def _tally(pairs: Iterable[tuple[Term, Term]], predicate: Term) -> Iterator[Tallied]:
    """The members of each group. Groups past the first _MOST_TALLIED are passed over."""
    counts: Counter[Term] = Counter()
    examples: dict[Term, Term] = {}
    for member, group in pairs:
        if group in examples:
            counts[group] += 1
        elif len(examples) < _MOST_TALLIED:
            counts[group], examples[group] = 1, member if is_iri(member) else ""
    return ((group, count, examples[group], predicate) for group, count in counts.items())


def _roots(document: LocalDocument, hierarchy: Hierarchy) -> Iterator[Tallied]:
    """The IRIs that have children and no parent. Hashes stand for the terms, to save memory."""

    def links() -> Iterator[tuple[Term, Term]]:
        for predicate, upwards in hierarchy:
            for subject, value in _named(document.pairs(predicate)):
                if subject[0] == "<" and subject != value:
                    yield (subject, value) if upwards else (value, subject)

    children, parents = ([array("q") for _ in range(_BUCKETS)] for _ in range(2))
    for child, parent in links():
        children[hash(child) % _BUCKETS].append(hash(child))
        parents[hash(parent) % _BUCKETS].append(hash(parent))
    roots: set[int] = set()
    while parents and len(roots) < _MOST_TALLIED:
        roots |= set(parents.pop()).difference(children.pop())
    if not roots:
        return
    is_stated_twice = sum(bool(document.uses(predicate)) for predicate, _ in hierarchy) > 1
    under_roots = (link for link in links() if hash(link[1]) in roots)
    for root, count, example, predicate in _tally(under_roots, hierarchy[0][0]):
        distinct = len(next_level([document], root, hierarchy)) if is_stated_twice else count
        yield root, distinct, example, predicate


def next_level(
    documents: Iterable[LocalDocument], term: Term, hierarchy: Hierarchy, *, up: bool = False
) -> set[Term]:
    """The IRIs one level down, or its parents if `up`."""
    return {
        other
        for document in documents
        for predicate, upwards in hierarchy
        for other in document.neighbours(term, predicate, upwards != up)
        if is_iri(other) and other != term
    }
