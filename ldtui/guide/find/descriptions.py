"""A line about a thing, to tell it from its namesakes."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ldtui.guide.find.matches import name_in
from ldtui.guide.labels import NAME_PREDICATES, language_rank, local_name
from ldtui.query.prefixes import built_in
from ldtui.rdf.terms import RDF_TYPE, Term, is_blank, is_literal, literal_parts
from ldtui.support.text import counted

DESCRIBING = (
    built_in("schema:description"),
    "<https://schema.org/description>",
    *map(built_in, ("dbo:description", "rdfs:comment", "skos:definition", "skos:scopeNote")),
    *map(built_in, ("dcterms:description", "dc:description", "dbo:abstract")),
)
_NAMING = (*NAME_PREDICATES, built_in("owl:sameAs"))
_LONGEST = 160
_PREDICATES_SHOWN = 3
EXAMPLES_SHOWN = 2


class Fact(NamedTuple):
    """A thing's links along one predicate."""

    predicate: Term
    inverse: bool
    links: int
    examples: Sequence[Term]
    """Some of the neighbours, with its label in place of each that has one."""


def description_from(facts: Sequence[Fact], languages: list[str]) -> str:
    """The data's own, or else one made from the thing's links."""
    stated = [
        (language_rank(parts.language or "", languages), DESCRIBING.index(predicate), parts.text)
        for predicate, inverse, _, examples in facts
        if predicate in DESCRIBING and not inverse
        for parts in map(literal_parts, filter(is_literal, examples))
        if parts.text.strip()
    ]
    if stated:
        return shortened(min(stated)[2])
    telling = sorted(
        (fact for fact in facts if fact.predicate not in _NAMING),
        key=lambda fact: (fact[:2] != (RDF_TYPE, False), -fact.links, fact[:2]),
    )
    return shortened("; ".join(map(_phrase, telling[:_PREDICATES_SHOWN])))


def shortened(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= _LONGEST else line[: _LONGEST - 3].rstrip() + "..."


def _phrase(fact: Fact) -> str:
    names = list(_names(fact.examples))[:EXAMPLES_SHOWN]
    more = fact.links - len(names)
    listed = ", ".join(names) + (f" and {more:,} more" if more > 0 else "")
    listed = listed if names else counted(more, "thing")
    if fact[:2] == (RDF_TYPE, False):
        return ", ".join(names)
    name = local_name(fact.predicate)
    return f"{name} of {listed}" if fact.inverse else f"{name} {listed}"


def _names(terms: Iterable[Term]) -> Iterable[str]:
    named = (term for term in terms if not is_blank(term))
    return dict.fromkeys(literal_parts(t).text if is_literal(t) else name_in(t) for t in named)
