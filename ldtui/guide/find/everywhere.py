"""Asks each place for the words, and puts what they find in one order."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from ldtui.guide.budget import RequestBudget, together
from ldtui.guide.find.in_data import find_in
from ldtui.guide.find.matches import Match, merged, words_in
from ldtui.guide.find.near_misses import near_misses
from ldtui.guide.find.places import Kind, Place, places
from ldtui.guide.find.queries import likely_labels
from ldtui.guide.labels import NAME_PREDICATES, languages_of
from ldtui.net.messages import FetchError
from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_iri, plain_value
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.support.background import maybe_in_background
from ldtui.support.errors import LdtuiError
from ldtui.support.request_log import Failure
from ldtui.support.text import printable

if TYPE_CHECKING:
    from ldtui.sources.web import Web

_LONGEST_WORDS = 250
_FRAGMENTS_ASKED = 4
_NOWHERE = (
    "Documents cannot be searched by name, and no words go to a publisher once your own servers "
    "or IRIs are named. Add --data FILE or --endpoint URL, or give an IRI."
)


class Findings(NamedTuple):
    matches: list[Match]
    """The best first."""
    failures: list[Failure]
    notices: list[str]


async def find(
    session: Session,
    words: str,
    budget: RequestBudget,
    *,
    remote: bool = True,
    limit: int = 10,
    beside: Sequence[Term] = (),
    on_found: Callable[[Findings], None] | None = None,
) -> Findings:
    """Without `remote` it sends nothing. `on_found` hears all so far whenever a place answers."""
    words = " ".join(printable(words).split())
    if not words_in(words):
        raise LdtuiError("a name needs a letter or a digit")
    if len(words) > _LONGEST_WORDS:
        raise LdtuiError(f"a name may have at most {_LONGEST_WORDS} characters")
    everywhere = places(session, beside)
    finder = _Finder(session, words, budget, limit)
    finder.notices += [] if everywhere else [_NOWHERE]
    lists: dict[Place, list[Match]] = {each: [] for each in everywhere if remote or not each.remote}

    def findings() -> Findings:
        return Findings(
            merged(words, lists.values())[:limit], [*finder.failures], [*finder.notices]
        )

    async def ask(place: Place) -> None:
        lists[place] = await finder.ask(place)
        if on_found:
            on_found(findings())

    await together(map(ask, lists))
    if remote and session.is_local and not any(lists.values()):
        await finder.offer_near_misses()
    return findings()


@cache
def demo_data() -> LocalData:
    from ldtui.serve.demo import demo_triples

    return LocalData([Document("demo", demo_triples())])


class _Finder:
    def __init__(self, session: Session, words: str, budget: RequestBudget, limit: int) -> None:
        self.failures: list[Failure] = []
        self.notices: list[str] = []
        self._session, self._words, self._budget, self._limit = session, words, budget, limit
        self._languages = languages_of(session)

    async def ask(self, place: Place) -> list[Match]:
        wanted = self._words, self._languages, self._limit
        if place.kind is Kind.DEMO:
            return await maybe_in_background(True, lambda: find_in(demo_data(), *wanted, "demo"))
        source = await self._session.source_for(())
        if isinstance(source, LocalData):
            self.notices += source.notices
            self.failures += source.failures
            return await maybe_in_background(True, lambda: find_in(source, *wanted))
        # The HTTP client is slow to import, and local data has no use for it.
        from ldtui.guide.find.at_service import data_at_server, find_at_service

        if place.kind is Kind.SERVED:
            try:
                served = await data_at_server(source, place.server, self._words, self._budget)
            except FetchError as error:
                self.failures.append(Failure(place.server, str(error)))
                self.notices += [] if _NOWHERE in self.notices else [_NOWHERE]
                return []
            return find_in(served, *wanted)
        if place.search and place.publisher:
            language = next(tag for tag in self._languages if tag not in ("", "mul"))
            try:
                return await find_at_service(
                    source.client,
                    place.publisher,
                    self._words,
                    language.partition("-")[0],
                    self._limit,
                    self._budget,
                )
            except FetchError as error:
                self.failures.append(Failure(place.search, str(error)))
        if place.kind is Kind.FRAGMENTS:
            return await self._ask_fragments(source, place)
        return await self._ask_endpoint(source, place) if place.server else []

    async def offer_near_misses(self) -> None:
        data = await self._session.source_for(())
        assert isinstance(data, LocalData)
        if names := await maybe_in_background(True, lambda: near_misses(data, self._words)):
            self.notices.append(f"Did you mean {' or '.join(map(printable, names))}?")

    async def _ask_endpoint(self, web: Web, place: Place) -> list[Match]:
        from ldtui.guide.find.at_endpoint import EndpointSearch

        search = EndpointSearch(
            web.endpoint(place.server), self._words, self._languages, self._budget
        )
        matches = await search.run(
            place.publisher.text_index if place.publisher else "",
            own=place.kind is Kind.ENDPOINT,
            limit=self._limit,
            source=place.name,
        )
        self.failures += search.failures
        if search.whole_labels_only:
            self.notices.append(
                f"{place.name} has this very label, so it was not searched for longer ones; "
                "a single word finds those."
            )
        return matches

    async def _ask_fragments(self, web: Web, place: Place) -> list[Match]:
        """A fragment server can match a whole literal, and nothing less."""
        lane, needs = web.service(place.server), Needs(inverse=None)
        assert lane is not None
        for label in likely_labels(self._words, self._languages)[:_FRAGMENTS_ASKED]:
            if not lane.recall(label, needs).whole:
                await lane.fetch({label: needs}, self._budget)
            description = lane.recall(label, needs)
            self.failures += description.failures
            terms = dict.fromkeys(
                term
                for document in description.documents
                for predicate, term in document.links(label, True)
                if predicate in NAME_PREDICATES and is_iri(term)
            )
            if terms or description.failures:
                return [Match(term, plain_value(label), "", place.name) for term in terms]
        self.notices.append(f"{place.name} serves fragments, so it matches only a whole label.")
        return []
