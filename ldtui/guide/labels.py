"""The names of nodes and predicates, in the user's language if there is one."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from math import inf
from typing import TYPE_CHECKING

from ldtui.guide.budget import RequestBudget, RunBudget
from ldtui.query.needs import Needs
from ldtui.query.prefixes import built_in
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_iri, is_literal, literal_parts
from ldtui.schedule.run import Run
from ldtui.schedule.source import Description, Lane
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.sources.publishers import Publisher
from ldtui.support.request_log import Failure
from ldtui.support.text import counted
from ldtui.user.languages import own_languages

if TYPE_CHECKING:
    from ldtui.sources.web import Web

LABEL_PREDICATES = (
    *map(built_in, ("rdfs:label", "skos:prefLabel", "foaf:name", "schema:name")),
    "<https://schema.org/name>",
    *map(built_in, ("dblp:primaryCreatorName", "dblp:title", "dcterms:title", "dc:title")),
    *map(built_in, ("gn:name", "vcard:fn")),
)
NAME_PREDICATES = (*LABEL_PREDICATES, built_in("skos:altLabel"))
"""Those that a thing may be found by."""
_PREDICATE_RANKS = {predicate: rank for rank, predicate in enumerate(LABEL_PREDICATES)}
# Wikidata's "mul" is a label that holds in many languages; "" is one with no tag.
_FALLBACKS = ("mul", "", "en")
_ANY_LABEL = Needs(frozenset(LABEL_PREDICATES))
_ONE_LABEL = Needs(frozenset(LABEL_PREDICATES[:1]))
_REQUESTS_FOR_PREDICATES = 3


def user_languages(configured: Sequence[str]) -> list[str]:
    """The best first."""
    return list(dict.fromkeys([*own_languages(configured), *_FALLBACKS]))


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


def languages_of(session: Session) -> list[str]:
    return user_languages(session.setup.appearance.languages)


def label_needs(lane: Lane) -> Needs:
    return _ONE_LABEL if lane.pays_by_predicate else _ANY_LABEL


async def fetch_labels(
    source: Web | LocalData,
    terms: Iterable[Term],
    budget: RequestBudget,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
) -> list[Failure]:
    """Brings the labels into memory, within the budget. Returns what failed."""
    iris = [] if source.local else list(dict.fromkeys(filter(is_iri, terms)))
    done = 0

    def count(more: int) -> None:
        nonlocal done
        done += more
        on_progress(done, len(iris))

    await budget.describe(source, iris, _ANY_LABEL, by_predicate=_ONE_LABEL, on_done=count)
    failures = (each for term in iris for each in recall_labels(source, term).failures)
    return list(dict.fromkeys(failures))


def recall_labels(source: Web | LocalData, term: Term) -> Description:
    """While it is not whole, the term may have a label that has not been fetched."""
    lane = source.lane(term, _ANY_LABEL)
    return source.recall(term, label_needs(lane) if lane else _ANY_LABEL)


def label_holder(predicate: Term, publishers: Iterable[Publisher]) -> Term:
    """The term that bears a predicate's label: wd:P279 for wdt:P279, and mostly itself."""
    for publisher in publishers:
        for namespace in publisher.predicates:
            name = predicate[1:-1].removeprefix(namespace)
            if name.isalnum():
                return f"<{publisher.iris}{name}>"
    return predicate


def known_predicate_label(session: Session, source: Web | LocalData, predicate: Term) -> str | None:
    """From memory alone."""
    holder = label_holder(predicate, session.setup.web.publishers)
    documents = [*source.known_about(holder), *source.known_about(predicate)]
    languages = languages_of(session)
    return best_label(holder, documents, languages) or best_label(predicate, documents, languages)


async def predicate_labels(
    session: Session,
    source: Web | LocalData,
    predicates: Iterable[Term],
    budget: RequestBudget,
    near: Iterable[Term] = (),
) -> dict[Term, str]:
    """Those that have one. `near` are nodes that use them, whose documents may name them too.

    Only a predicate whose IRI says nothing, such as P279, is worth a request.
    """
    publishers, languages = session.setup.web.publishers, languages_of(session)
    holders = {predicate: label_holder(predicate, publishers) for predicate in predicates}
    nearby = list(dict.fromkeys(each for node in near for each in source.known_about(node)))

    def known() -> dict[Term, str]:
        labels = (
            known_predicate_label(session, source, predicate)
            or best_label(holder, nearby, languages)
            for predicate, holder in holders.items()
        )
        return {predicate: label for predicate, label in zip(holders, labels, strict=True) if label}

    named = known()
    wanted = [holders[each] for each in holders if each not in named and is_opaque(each)]
    if not wanted or source.local:
        return named
    await fetch_labels(source, wanted, budget.part(_REQUESTS_FOR_PREDICATES))
    return known()


def local_name(term: Term) -> str:
    """What follows an IRI's last `/`, `#` or `:`."""
    return re.split("[/#:]", term[1:-1].rstrip("/#"))[-1]


def is_opaque(predicate: Term) -> bool:
    """Whether it is known by a number, as P279 is."""
    return re.fullmatch(r"[A-Za-z]{0,6}_?\d+[a-z]?", local_name(predicate)) is not None


class Labeller:
    """Keeps the names of a run's results, for `--labels`."""

    def __init__(self, session: Session, source: Web | LocalData, run: Run) -> None:
        self.labels: dict[Term, str] = {}
        self._source, self._run = source, run
        self._languages = languages_of(session)
        self._budget = RunBudget(run)
        self._tried: set[Term] = set()
        self._unread = 0
        self._reason = ""

    async def add(self, terms: Iterable[Term], *, fetch: bool = True) -> None:
        """The requests count as the run's, and keep to its limit on them."""
        fresh = [t for t in dict.fromkeys(terms) if t not in self._tried and not is_literal(t)]
        self._tried.update(fresh)
        wanted = [term for term in fresh if not self._name(term)]
        failures = await fetch_labels(self._source, wanted, self._budget.part(inf if fetch else 0))
        for term in wanted:
            if not self._name(term):
                description = recall_labels(self._source, term)
                self._unread += description.unreadable or not description.whole
        for url, reason in failures[:1]:
            self._reason = self._reason or f"{url}: {reason}"

    def finish(self) -> None:
        """Says so, if a missing label may only mean that it was not read."""
        if self._unread:
            why = self._reason or "the run was stopped first"
            self._run.say(f"The labels of {counted(self._unread, 'term')} were not read: {why}")

    def _name(self, term: Term) -> bool:
        documents = self._source.known_about(term)
        if label := best_label(term, documents, self._languages):
            self.labels[term] = label
        return label is not None
