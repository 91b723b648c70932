"""Descriptions from a SPARQL endpoint, many terms to a request.

A fetch sends one query. What it leaves unread, the search asks for again, and by then the
batches are smaller or the next page is due. So limits and pauses apply between any two requests.
"""

import asyncio
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from math import inf

from ldtui.net.client import Client
from ldtui.net.hosts import Host
from ldtui.net.messages import FetchError, RefusedError, TimedOutError, UnreachableError
from ldtui.query.needs import EVERYTHING, Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, Triple, is_iri
from ldtui.schedule.source import UNREAD, Description
from ldtui.sources.endpoints import former_text
from ldtui.sources.endpoints.engines import wording_for
from ldtui.sources.endpoints.memory import Batch
from ldtui.sources.endpoints.queries import Queries
from ldtui.sources.endpoints.question import Question
from ldtui.sources.endpoints.route import BlankRoute, Step, joined, links_of
from ldtui.sources.endpoints.server import Server
from ldtui.sources.endpoints.sparql_text import Fan
from ldtui.sources.endpoints.whole_query import Results, WholeQueries
from ldtui.sources.identity import SAME_AS, merged_into
from ldtui.sources.reader import ResponseReader
from ldtui.sources.service import Presence, ServiceLane
from ldtui.sources.spellings import ways_to_ask
from ldtui.support.request_log import Permit

_MOST_WITH_BLANKS = 50
_MERGER = Needs(frozenset([SAME_AS]))


class EndpointLane(ServiceLane):
    pays_by_predicate = False

    def __init__(self, url: str, client: Client, reader: ResponseReader) -> None:
        super().__init__(url, client, reader)
        self.server = Server(url, client)
        self._queries = Queries(self, self.server)
        self._memory, self._sizer = self._queries.memory, self._queries.sizer
        self._whole_queries = WholeQueries(self.server, client, reader)
        self._maybe_merged: set[Term] = set()
        self._counts: dict[tuple[Fan, int], int] = {}
        self._replaying = asyncio.Lock()

    async def send(self, query: str, permit: Permit, *, limit: int | None = None) -> Results:
        """The results of any query, whose own LIMIT is `limit`. Raises FetchError."""
        return await self._whole_queries.send(query, permit, limit)

    async def get_to_know(self, permit: Permit) -> None:
        """Has it answer something, if it has not yet, since a reply shows its engine."""
        await self._whole_queries.get_to_know(permit)

    async def overlap(self, predicates: Collection[Term] | None, permit: Permit) -> bool | None:
        """Whether a triple with one of the predicates matches twice; None if a sample cannot
        tell. Raises FetchError."""
        return await self._whole_queries.overlap(predicates, permit)

    async def count_links(
        self, fans: Sequence[Fan], permit: Permit, *, most: int = 1_000
    ) -> list[int]:
        """Counts each fan's links, up to `most`, in one request at most. Raises FetchError."""
        if new := [fan for fan in dict.fromkeys(fans) if (fan, most) not in self._counts]:
            counts = await self._queries.count_links(new, most, permit)
            self._counts.update(zip([(fan, most) for fan in new], counts, strict=True))
        return [self._counts[fan, most] for fan in fans]

    def tagged(self, term: Term) -> list[Term]:
        """The term, and the other cases in which the server may hold its language tag."""
        keeps_case = self.server.engine in ("", "jena") and not term.endswith(">")
        return [term, *ways_to_ask(term, self.server.tag_cases)] if keeps_case else [term]

    def capacity(self) -> float:
        return min(super().capacity(), inf if self.client.offline else self._sizer.at_once)

    def batch_size(self, turn: int) -> int:
        return self._sizer.batch_size(turn, self._host.service.gap)

    def address(self, term: Term) -> str:
        pagings = (batch.paging for batch in self._memory.batches(term))
        return next((paging.pattern for paging in pagings if paging), term)

    def known_about(self, term: Term) -> list[Document]:
        return [document for batch in self._memory.batches(term) for document in batch.documents]

    def recall(self, term: Term, needs: Needs) -> Description:
        found, moved = super().recall(term, needs), self.server.moved
        return found._replace(notices=(*found.notices, moved)) if moved else found

    def forget_failures(self) -> None:
        if self._outage:
            self.server.start_over()
        super().forget_failures()
        self._memory.forget_failures()
        self._sizer.begin_run()

    def note_mentions(self, triples: list[Triple], subjects: Iterable[Term] = ()) -> None:
        super().note_mentions(triples, subjects)
        if self.merges:
            self._maybe_merged.update(triple[0] for triple in triples if triple[1] == SAME_AS)

    @property
    def _host(self) -> Host:
        return self.server.host

    def _alias(self, term: Term, needs: Needs) -> Term:
        alias = super()._alias(term, needs)
        if alias in self._maybe_merged and not needs.covers(_MERGER):
            batch = self._memory.batch_for(alias, needs)
            return (batch and merged_into(batch.documents, alias)) or alias
        return alias

    def _recall(self, term: Term, needs: Needs) -> Description:
        if batch := self._memory.batch_for(term, needs):
            return batch.description(term, needs)
        return Description(failures=(self._outage,)) if self._outage else UNREAD

    async def _fetch(self, wants: Mapping[Term, Needs], permit: Permit) -> None:
        for term, needs in wants.items():
            if (batch := self._memory.batch_for(term, needs)) and batch.paging:
                try:
                    return await self._queries.next_page(batch, batch.paging, permit)
                except FetchError as error:
                    return self._queries.mark_incomplete(
                        batch, f"a later page of rows failed: {error}"
                    )
        if await self._replay(wants, permit):
            return None
        question = self._question(wants)
        if not question.former:
            question = question._replace(wording=wording_for(self.server.engine))
        try:
            await self._queries.ask(question, permit)
            self._failures_in_a_row = 0
        except FetchError as error:
            self._recover(question, error)
        return None

    async def _presence(self, terms: Sequence[Term], permit: Permit) -> dict[Term, Presence]:
        return await self._queries.presence(terms, permit)

    async def _replay(self, wants: Mapping[Term, Needs], permit: Permit) -> bool:
        """Reads what the cache holds of the terms, in whatever batches. True if it held any."""

        def unread(term: Term) -> bool:
            return self._memory.batch_for(term, wants[term]) is None

        # Another fetch may be in the middle of the very reply that this one needs.
        async with self._replaying:
            for term in filter(unread, wants):
                for question in self._queries.replays.questions(term, wants[term]):
                    if self._queries.is_cached(question):
                        with suppress(FetchError):
                            await self._queries.ask(question, permit)
                    if not unread(term):
                        break
        return not all(map(unread, wants))

    def _question(self, wants: Mapping[Term, Needs]) -> Question:
        ways = {term: self._memory.blanks_to_ask_for(term, needs) for term, needs in wants.items()}
        way = next(filter(None, ways.values()), None)
        if self.client.offline:
            return self._former_question(wants, [term for term in wants if ways[term]])
        if way is not None:
            # This query is heavy, so those who need it do not bring others along.
            alike = (term for term in wants if ways[term] == way)
            terms = islice(alike, min(_MOST_WITH_BLANKS, self._sizer.ceiling))
            return Question({term: self._asked(term, wants[term]) for term in terms}, way)
        asked = {term: self._asked(term, needs) for term, needs in wants.items()}
        if steps := self._steps_ahead(wants):
            return Question(asked, steps=steps)
        return Question(self._sizer.trimmed(asked))

    def _former_question(self, wants: Mapping[Term, Needs], deep: list[Term]) -> Question:
        terms = deep[: min(former_text.MOST_WITH_BLANKS, self._sizer.ceiling)] or wants
        asked = {term: links_of(wants[term]) for term in terms}
        way = BlankRoute(EVERYTHING, EVERYTHING, EVERYTHING, former_text.DEPTH)
        return Question(asked, way if deep else None, former=True)

    def _asked(self, term: Term, needs: Needs) -> Needs:
        return links_of(needs.union(_MERGER) if self.merges and is_iri(term) else needs)

    def _steps_ahead(self, wants: Mapping[Term, Needs]) -> tuple[Step, ...]:
        """The first query is a plain one, for a quick first answer, unless each costs a wait."""
        if not (self._sizer.answered or self._host.service.gap):
            return ()
        if not all(map(is_iri, wants)):
            return ()
        steps = self._sizer.steps_ahead(len(wants), joined(wants.values()))
        if self.merges:
            return tuple(step._replace(then=step.then.union(_MERGER)) for step in steps)
        return steps

    def _recover(self, question: Question, error: FetchError) -> None:
        terms = len(question.wants)
        if question.steps and not isinstance(error, RefusedError | UnreachableError):
            self._sizer.looks_ahead_in_this_run = False
            if isinstance(error, TimedOutError) or error.status in (400, 413, 500):
                self._sizer.cannot_look_ahead()
        elif not self._is_down(error, counts=terms == 1):
            self._sizer.failed(question.wants, timed_out=isinstance(error, TimedOutError))
            if terms == 1:
                batch = Batch(question.wants)
                self._queries.mark_incomplete(batch, f"{error}, for {next(iter(question.wants))}")
                self._memory.keep(batch)
