"""Descriptions from Triple Pattern Fragments, through the server's own hypermedia controls."""

import asyncio
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ldtui.formats.media import header_links
from ldtui.net.client import Client
from ldtui.net.messages import Ask, FetchError, RefusedError
from ldtui.net.urls import joined
from ldtui.query.needs import EVERYTHING, Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, Triple, is_iri, is_literal
from ldtui.schedule.source import Description
from ldtui.sources.documents.page import whole_words, why_partial
from ldtui.sources.fragments.controls import Form, Pattern, form_in, next_page
from ldtui.sources.identity import ServerAliases
from ldtui.sources.logged import Logged
from ldtui.sources.reader import ResponseReader, skipped
from ldtui.sources.service import Presence, ServiceLane
from ldtui.support.request_log import Failure, Permit, Request

_ACCEPT = "application/trig, application/n-quads;q=0.9, text/turtle;q=0.8, */*;q=0.1"
_MOST_GUESSES_IN_MID_PATH = 3


@dataclass
class _Fragment:
    asked: Pattern
    """With the alias that the server is asked for."""
    pattern: Pattern
    documents: list[Document] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    pages_read: set[str] = field(default_factory=set)
    next_page: str | None = None
    whole: bool = False


class FragmentLane(ServiceLane):
    pays_by_predicate = True

    def __init__(self, url: str, client: Client, reader: ResponseReader) -> None:
        super().__init__(url, client, reader)
        self._form: Form | None = None
        self._form_lock = asyncio.Lock()
        self._server_aliases = ServerAliases(reader.identity)
        self._fragments: dict[Term, dict[Pattern, _Fragment]] = {}

    def batch_size(self, turn: int) -> int:
        return 1

    def address(self, term: Term) -> str:
        return term

    def aliases(self, term: Term) -> tuple[Term, ...]:
        """Each alias costs a request, so only those that the server is seen to use are asked."""
        if is_iri(term) and not self.uses_canonical_iris:
            return self._server_aliases.asked(term)
        return super().aliases(term)

    def known_about(self, term: Term) -> list[Document]:
        fragments = self._fragments.get(term, {}).values()
        return [document for fragment in fragments for document in fragment.documents]

    def forget_failures(self) -> None:
        super().forget_failures()
        for fragments in self._fragments.values():
            for pattern in [pattern for pattern, each in fragments.items() if each.failures]:
                del fragments[pattern]

    def _recall(self, term: Term, needs: Needs) -> Description:
        fragments = list(self._needed(term, needs))
        whole = all(fragment.whole for fragment in fragments)
        failures = [failure for fragment in fragments for failure in fragment.failures]
        if self._outage and not whole:
            whole, failures = True, [*failures, self._outage]
        documents = tuple(document for fragment in fragments for document in fragment.documents)
        return Description(documents, whole, tuple(failures))

    async def _fetch(self, wants: Mapping[Term, Needs], permit: Permit) -> None:
        form = self._form or await self._find_form(permit)
        for fragment in self._needed(*next(iter(wants.items()))):
            if form and not fragment.whole:
                try:
                    await self._next_page(form, fragment, permit)
                except FetchError as error:
                    fragment.whole = True
                    # Offline, an alias that the cached run did not try is no gap in that run.
                    if not (self._is_uncached(error) and self._was_read_under_alias(fragment)):
                        self._is_down(error, counts=True)
                        url = fragment.next_page or form.url(fragment.asked)
                        fragment.failures.append(Failure(url, str(error)))
                return

    def _candidates(self, term: Term) -> list[Term]:
        candidates = super()._candidates(term)
        return candidates if term in self.ends else candidates[: 1 + _MOST_GUESSES_IN_MID_PATH]

    async def _presence(self, terms: Sequence[Term], permit: Permit) -> dict[Term, Presence]:
        assert self._form is not None
        found: dict[Term, Presence] = {}
        for term in terms:
            for fragment in self._needed(term, EVERYTHING):
                try:
                    if not fragment.pages_read:
                        await self._next_page(self._form, fragment, permit)
                except FetchError as error:
                    if self._is_uncached(error):
                        return found
                    raise
                if any(map(len, fragment.documents)):
                    kind = Presence.SUBJECT if fragment.pattern.subject else Presence.OBJECT
                    return found | {term: kind}
            found[term] = Presence.ABSENT
        return found

    def _is_uncached(self, error: FetchError) -> bool:
        return self.client.offline and isinstance(error, RefusedError)

    def _was_read_under_alias(self, fragment: _Fragment) -> bool:
        """Whether the same pattern was read under another alias."""
        term = fragment.pattern.subject or fragment.pattern.value or ""
        others = (f for f in self._fragments[term].values() if f.pattern == fragment.pattern)
        return not fragment.pages_read and any(other_host.pages_read for other_host in others)

    def _needed(self, term: Term, needs: Needs) -> Iterator[_Fragment]:
        known = self._fragments.setdefault(term, {})
        for inverse in (True,) if is_literal(term) else (False, True):
            predicates = needs.predicates(inverse)
            for predicate in [None] if predicates is None else sorted(predicates):
                for alias in self.aliases(term):
                    asked = _pattern(alias, predicate, inverse)
                    if asked not in known:
                        known[asked] = _Fragment(asked, _pattern(term, predicate, inverse))
                    yield known[asked]

    async def _find_form(self, permit: Permit) -> Form | None:
        with permit.parked():
            await self._form_lock.acquire()
        try:
            if self._form is None and self._outage is None:
                with Logged(Request(self.name, "fragment"), permit) as request:
                    response = await self.client.follow(
                        Ask(self.name, _ACCEPT, False), request, permit
                    )
                    reading = await self.reader.read(response, "form", permit)
                    self._form = form_in(Document(response.url, reading.triples))
        except FetchError as error:
            self._outage = Failure(self.name, str(error))
        finally:
            self._form_lock.release()
        return self._form

    async def _next_page(self, form: Form, fragment: _Fragment, permit: Permit) -> None:
        """Raises FetchError."""
        url = fragment.next_page or form.url(fragment.asked)
        scope, matches = self.reader.blanks.new_scope(), fragment.pattern.matches
        with Logged(Request(url, "fragment"), permit) as request:
            if url in fragment.pages_read:
                raise FetchError("its pages run in a circle")
            triples, linked = await self._page(url, scope, request, permit, not fragment.pages_read)
            # In Turtle the controls share the graph with the data; only the data matches.
            data = [triple for triple in triples if matches(triple)]
            document = await self.reader.document(url, data, scope, request, pooled=True)
        self._failures_in_a_row = 0
        self.note_mentions(data)
        if url not in fragment.pages_read:
            fragment.pages_read.add(url)
            fragment.documents.append(document)
            fragment.failures += [Failure(url, request.remark)] if request.remark else []
            fragment.next_page = next_page((t for t in triples if not matches(t)), url) or linked
            fragment.whole = fragment.next_page is None

    async def _page(
        self, url: str, scope: str, request: Request, permit: Permit, is_first: bool
    ) -> tuple[list[Triple], str | None]:
        """Its triples, and the next page if a header names one. What it lacks is remarked on."""
        ask = Ask(url, _ACCEPT, False)
        try:
            response = await self.client.follow(ask, request, permit)
        except FetchError as error:
            # Older servers answer 404 for a pattern that nothing matches.
            if error.status == 404 and is_first:
                return [], None
            raise
        reading = await self.reader.read(whole_words(response), scope, permit, self._server_aliases)
        # Even a fragment that nothing matches has its controls.
        lack = why_partial(response) or (None if reading.triples else "the page is empty")
        if lack and not self.client.offline:
            self.client.evict(ask)
        request.remark = lack or skipped(reading.problems)
        links = header_links(response.headers.get("link", ""), "next")
        onward = next((joined(response.url, link) for link, _ in links), None)
        return reading.triples, onward and self.client.mirrors.logical(onward, response.url)


def _pattern(term: Term, predicate: Term | None, inverse: bool) -> Pattern:
    return Pattern(None, predicate, term) if inverse else Pattern(term, predicate, None)
