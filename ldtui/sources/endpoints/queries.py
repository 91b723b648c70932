"""Asks an endpoint one question, and files what its reply says."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

from ldtui.formats.sparql_results import Row, read_rows
from ldtui.net.messages import Ask, FetchError, Response, TimedOutError
from ldtui.query.needs import Needs
from ldtui.rdf.terms import Term, has_blank, is_literal
from ldtui.sources.endpoints import sparql_text
from ldtui.sources.endpoints.batch_sizing import USUAL_BATCH, BatchSizer
from ldtui.sources.endpoints.engines import Wording
from ldtui.sources.endpoints.former_text import former_pattern
from ldtui.sources.endpoints.memory import Batch, Memory, Paging
from ldtui.sources.endpoints.protocol import PARTIAL, is_partial, read_body, says_capped
from ldtui.sources.endpoints.question import Question
from ldtui.sources.endpoints.replay import Replays
from ldtui.sources.endpoints.reply import (
    Reply,
    Scope,
    blanks_within,
    read_counts,
    read_look_ahead,
    read_presence,
    read_reply,
)
from ldtui.sources.endpoints.route import BlankRoute, joined
from ldtui.sources.endpoints.server import Server
from ldtui.sources.endpoints.sparql_text import Fan, Link
from ldtui.sources.logged import Logged
from ldtui.sources.reader import skipped
from ldtui.sources.service import Presence, ServiceLane
from ldtui.sources.spellings import ways_to_ask
from ldtui.support.clock import now
from ldtui.support.request_log import Failure, Permit, Request

T = TypeVar("T")


class Queries:
    """Each method that sends raises FetchError."""

    def __init__(self, lane: ServiceLane, server: Server) -> None:
        self.memory = Memory()
        self.sizer = BatchSizer(lane.name, lane.client)
        self.replays = Replays(lane.name, lane.client)
        self._lane, self._server = lane, server
        self._client = lane.client
        self._reader = lane.reader

    def is_cached(self, question: Question) -> bool:
        return self._server.holds(self._query(question))

    async def ask(self, question: Question, permit: Permit) -> None:
        with Logged(Request(self._lane.name, "query", self._query(question)), permit) as request:
            if question.steps:
                await self._look_ahead(question, request, permit)
            else:
                await self._first_page(question, request, permit)

    async def next_page(self, batch: Batch, paging: Paging, permit: Permit) -> None:
        offset = paging.offset
        query = sparql_text.page_query(paging.pattern, paging.size, offset)
        with Logged(Request(self._lane.name, "query", query), permit) as request:
            response, reply = await self._links(batch, request, permit)
            if paging.offset != offset:
                return
            paging.offset += reply.size
            await self._add(batch, reply, request)
            if is_partial(response):
                raise TimedOutError(PARTIAL, response.status)
        paging.seen |= reply.keys
        if paging.offset >= paging.total or not reply.size:
            batch.paging = None
            if len(paging.seen) < paging.total:
                self.mark_incomplete(
                    batch, f"paging gave {len(paging.seen):,} of {paging.total:,} rows"
                )

    async def presence(self, terms: Sequence[Term], permit: Permit) -> dict[Term, Presence]:
        if self._client.offline:
            return {term: self.replays.presence(term) for term in terms}
        query = sparql_text.presence_query([self._lane.aliases(term) for term in terms])
        with Logged(Request(self._lane.name, "query", query), permit) as request:
            ask, response = await self._server.send(request, permit)
            found = await self._read_whole(ask, response, lambda rows: read_presence(rows, terms))
        self.replays.record_presence(found, response)
        return found

    async def count_links(self, fans: Sequence[Fan], most: int, permit: Permit) -> list[int]:
        query = sparql_text.link_counts_query(fans, self._spellings, most)
        with Logged(Request(self._lane.name, "query", query), permit) as request:
            ask, response = await self._server.send(request, permit, once=True)
            counts = await self._read_whole(ask, response, read_counts)
        return [min(counts.get(number, 0), most) for number in range(len(fans))]

    def mark_incomplete(self, batch: Batch, reason: str) -> None:
        batch.failures += (Failure(self._lane.name, reason),)
        batch.paging = None

    def _pattern(self, question: Question) -> str:
        if question.former:
            return former_pattern(question.wants, with_blanks=question.blanks is not None)
        aliases = self._spellings if Wording.SPELLINGS in question.wording else self._lane.aliases
        return sparql_text.links_pattern(
            question.wants, aliases, question.blanks, question.wording, split=self._lane.split
        )

    def _spellings(self, term: Term) -> Sequence[Term]:
        aliases = self._lane.aliases(term)
        if not is_literal(term):
            return aliases
        return (*aliases, *ways_to_ask(term, self._server.tag_cases))

    def _query(self, question: Question) -> str:
        if question.steps:
            own = joined(question.wants.values())
            lane, terms = self._lane, list(question.wants)
            aliases = () if lane.uses_canonical_iris else self._reader.identity.prefixes_of(terms)
            return sparql_text.look_ahead_query(
                terms, own, question.steps, question.wording, split=lane.split, aliases=aliases
            )
        return sparql_text.first_query(self._pattern(question))

    async def _first_page(self, question: Question, request: Request, permit: Permit) -> None:
        batch, terms = Batch(question.wants, question.blanks), len(question.wants)
        response, reply = await self._links(batch, request, permit)
        counted_short = reply.size < reply.total
        shortfall = None
        if is_partial(response):
            shortfall = PARTIAL
        elif question.blanks and len(reply.scope.blanks) >= sparql_text.MOST_BLANKS:
            shortfall = f"more than {sparql_text.MOST_BLANKS:,} blank nodes cannot be asked for"
        elif question.blanks if counted_short else _capped_without_count(response, reply):
            # Pages cannot mend it, since a blank node's label means nothing on the next one.
            shortfall = f"the endpoint cut the rows at {reply.size:,}"
        if shortfall and terms > 1:
            kind = TimedOutError if is_partial(response) else FetchError
            raise kind(shortfall, response.status)
        await self._add(batch, reply, request)
        if question.blanks and Wording.WITNESSES in question.wording and not shortfall:
            self._check_joins(batch, question.blanks, reply)
        request.ahead = len(reply.triples) * max(0, terms - USUAL_BATCH) // terms
        self.sizer.counted(question.wants.values(), reply.rows_by_link)
        if shortfall:
            request.remark = shortfall
            self.mark_incomplete(batch, f"{shortfall}, for {next(iter(batch.wants))}")
        elif counted_short:
            request.remark = f"cut at {reply.size:,} of {reply.total:,} rows; paging"
            batch.paging = Paging(self._pattern(question), reply.total, reply.size)
            self.sizer.was_cut(terms, reply.size, reply.total)
        else:
            self.sizer.succeeded(terms)
        self.memory.keep(batch)
        if request.sent:
            self.replays.record(question, question.wants, response)

    def _check_joins(self, batch: Batch, way: BlankRoute, reply: Reply) -> None:
        """An engine that cannot follow a path through blank nodes just gives no rows for it."""
        first, *_ = blanks_within(batch.documents[-1], batch.wants, way._replace(depth=0))
        if lost := first.difference(reply.joinable):
            batch.too_deep = self._mark(lost, "it cannot follow a path through a blank node")

    async def _links(
        self, batch: Batch, request: Request, permit: Permit
    ) -> tuple[Response, Reply]:
        ask, response = await self._send(request, permit)
        scope = self._new_scope()

        def read() -> Reply:
            return read_reply(*read_rows(response.body, response.charset), batch.wants, scope)

        return response, await read_body(self._client, ask, response, read)

    async def _look_ahead(self, question: Question, request: Request, permit: Permit) -> None:
        links = sparql_text.links_ahead(joined(question.wants.values()), question.steps)
        # Single steps are at hand, so an error is not worth another try.
        ask, response = await self._send(request, permit, once=True)
        found, subjects = await self._read_whole(
            ask, response, lambda rows: read_look_ahead(rows, links)
        )
        self._lane.note_mentions([], subjects)
        described: dict[Term, Needs] = {}
        rows_by_link: Counter[Link] = Counter()
        for term in found:
            is_ours = self._reader.identity.term(term) == term
            if is_ours and (neighbours := _under_all(self._lane.aliases(term), found)):
                described[term] = await self._keep_alone(term, neighbours, request)
                rows_by_link.update({link: len(each) for link, each in neighbours.items()})
        request.triples = rows_by_link.total()
        self.sizer.counted(described.values(), rows_by_link)
        if not all(t in described and described[t].covers(n) for t, n in question.wants.items()):
            request.remark = "the look-ahead was cut short; going on in single steps"
            self.sizer.looks_ahead_in_this_run = False
        if request.sent:
            self.replays.record(question, described, response)

    async def _keep_alone(
        self, term: Term, neighbours: dict[Link, list[Term]], request: Request
    ) -> Needs:
        """In a document of its own, so that its triples count only if the search comes to it."""
        forward, inverse = (
            frozenset(link[0] for link in neighbours if link[1] is way) for way in (False, True)
        )
        needs, scope = Needs(forward, inverse), self._new_scope()
        if not any(batch.wants[term].covers(needs) for batch in self.memory.batches(term)):
            triples = [
                (scope(other), predicate, term) if backwards else (term, predicate, scope(other))
                for (predicate, backwards), others in neighbours.items()
                for other in others
            ]
            links = {link for link, others in neighbours.items() if any(map(has_blank, others))}
            reply = Reply(scope, triples, [], 0, 0, set(), {term: links}, Counter())
            batch = Batch({term: needs})
            await self._add(batch, reply, request)
            self.memory.keep(batch)
        return needs

    async def _read_whole(self, ask: Ask, response: Response, read: Callable[[list[Row]], T]) -> T:
        """For a reply of which a part is no use."""
        if is_partial(response):
            raise TimedOutError(PARTIAL, response.status)
        return await read_body(
            self._client, ask, response, lambda: read(read_rows(response.body, response.charset)[0])
        )

    async def _send(
        self, request: Request, permit: Permit, *, once: bool = False
    ) -> tuple[Ask, Response]:
        exchange = await self._server.send(request, permit, once=once)
        if request.sent:
            self.sizer.replied(now() - request.started)
        return exchange

    def _new_scope(self) -> Scope:
        return Scope(self._reader.blanks.new_scope(), self._reader.identity)

    async def _add(self, batch: Batch, reply: Reply, request: Request) -> None:
        source = request.url
        document = await self._reader.document(
            source, reply.triples, reply.scope.name, request, pooled=True
        )
        self._lane.note_mentions(reply.triples, reply.subjects)
        batch.documents += (document,)
        for term, links in reply.to_blanks.items():
            batch.to_blanks.setdefault(term, set()).update(links)
        if remark := skipped(reply.problems):
            request.remark = remark
            batch.failures += (Failure(source, remark),)
        self._mark(reply.scope.blanks.values(), "a blank node cannot be asked for by itself")
        if way := batch.blanks:
            *described, beyond = blanks_within(document, batch.wants, way)
            for blank in set().union(*described):
                del self._reader.blanks.undescribed[blank]
            if beyond:
                reason = f"blank nodes more than {way.depth} deep cannot be asked for"
                batch.too_deep = self._mark(beyond, reason)

    def _mark(self, blanks: Iterable[Term], reason: str) -> Failure:
        failure = Failure(self._lane.name, reason)
        self._reader.blanks.undescribed.update(dict.fromkeys(blanks, failure))
        return failure


def _under_all(
    aliases: Sequence[Term], found: Mapping[Term, dict[Link, list[Term]]]
) -> dict[Link, list[Term]]:
    """A term's neighbours, by the links that came whole for every alias of it."""
    parts = [found.get(each, {}) for each in aliases]
    whole = (link for link in parts[0] if all(link in part for part in parts))
    return {link: [other for part in parts for other in part[link]] for link in whole}


def _capped_without_count(response: Response, reply: Reply) -> bool:
    return says_capped(response) and reply.size > 0 and not reply.total
