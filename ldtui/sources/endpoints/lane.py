"""Descriptions from a SPARQL endpoint, many terms to a request.

A fetch sends one query. What it leaves unread, the search asks for again, and by then the
batches are smaller or the next page is due. So limits and pauses apply between any two requests.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import urlencode

from ldtui.formats.parsed import UnreadableError
from ldtui.formats.sparql_results import ACCEPT_RESULTS, read_rows
from ldtui.net.client import Client
from ldtui.net.messages import Ask, FetchError, Response
from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.search import UNREAD, Description
from ldtui.sources.endpoints.reply import Reply, beyond_reach, read_reply
from ldtui.sources.endpoints.sparql_text import BLANK_DEPTH, first_query, links_pattern, page_query
from ldtui.sources.endpoints.whole_query import Results, WholeQueries
from ldtui.sources.logbook import Logged
from ldtui.sources.reader import ResponseReader, skipped, why_unreadable
from ldtui.sources.service import ServiceLane
from ldtui.support.background import maybe_in_background
from ldtui.support.request_log import Failure, Permit, Request

LARGEST_BATCH = 200
_LONGEST_GET = 2_000
_TIMED_OUT = "the endpoint ran out of time and sent partial results"


@dataclass(eq=False)
class _Batch:
    wants: Mapping[Term, Needs]
    pattern: str
    with_blanks: bool
    documents: tuple[Document, ...] = ()
    failures: tuple[Failure, ...] = ()
    whole: bool = False
    total: int = 0
    page_size: int = 0
    offset: int = 0
    seen: set[object] = field(default_factory=set)


class EndpointLane(ServiceLane):
    pays_by_predicate = False

    def __init__(self, url: str, client: Client, reader: ResponseReader) -> None:
        super().__init__(url, client, reader)
        self._batches: dict[Term, list[_Batch]] = {}
        self._with_blanks: set[Term] = set()
        self._ceiling = LARGEST_BATCH
        self._whole_queries = WholeQueries(url, client, reader)

    async def send(self, query: str, permit: Permit, *, limit: int | None = None) -> Results:
        """The results of any query, whose own LIMIT is `limit`. Raises FetchError."""
        return await self._whole_queries.send(query, permit, limit, self.timeout)

    def batch_size(self, turn: int) -> int:
        # Where each request costs a long wait anyway, a small first batch gains nothing.
        size = LARGEST_BATCH if self._host.service.gap >= 1 else 4 << min(turn, 8)
        return min(size, self._ceiling)

    def address(self, term: Term) -> str:
        paged = next((batch for batch in self._batches.get(term, ()) if not batch.whole), None)
        return paged.pattern if paged else term

    def recall(self, term: Term, needs: Needs) -> Description:
        if batch := self._batch_for(term, needs):
            return Description(batch.documents, batch.whole, batch.failures)
        return Description(failures=(self._outage,)) if self._outage else UNREAD

    def known_about(self, term: Term) -> list[Document]:
        return [document for batch in self._batches.get(term, ()) for document in batch.documents]

    def forget_failures(self) -> None:
        super().forget_failures()
        for batches in self._batches.values():
            batches[:] = [batch for batch in batches if not batch.failures]

    async def fetch(self, wants: Mapping[Term, Needs], permit: Permit) -> None:
        for term, needs in wants.items():
            if (batch := self._batch_for(term, needs)) and not batch.whole:
                return await self._next_page(batch, permit)
        # The query for blank nodes is heavy, so those who need it do not bring others along.
        deep = {term: needs for term, needs in wants.items() if term in self._with_blanks}
        wants = dict(list(deep.items())[: min(16, self._ceiling)]) or wants
        batch = _Batch(wants, links_pattern(wants, with_blanks=bool(deep)), bool(deep))
        try:
            with Logged(Request(self.name, "query", first_query(batch.pattern)), permit) as request:
                await self._first_reply(batch, request, permit)
        except FetchError as error:
            if self._is_down(error, counts=len(wants) == 1):
                return None
            if len(wants) > 1:
                self._ceiling = max(1, len(wants) // 4)
            else:
                self._fall_short(batch, f"{error}, for {next(iter(wants))}")
                self._keep(batch)
        return None

    def _batch_for(self, term: Term, needs: Needs) -> _Batch | None:
        batches = self._batches.get(term, ())
        return next(
            (
                b
                for b in batches
                if b.wants[term].covers(needs) and needs.states <= b.wants[term].states
            ),
            None,
        )

    def _keep(self, batch: _Batch) -> None:
        for term in batch.wants:
            self._batches.setdefault(term, []).append(batch)

    def _fall_short(self, batch: _Batch, reason: str) -> None:
        batch.failures += (Failure(self.name, reason),)
        batch.whole = True

    async def _first_reply(self, batch: _Batch, request: Request, permit: Permit) -> None:
        response, reply = await self._ask(batch, request, permit)
        timed_out = _timed_out(response)
        if timed_out and len(batch.wants) > 1:
            raise FetchError(_TIMED_OUT)
        await self._add(batch, reply, request)
        cut = reply.size < reply.total or (
            not reply.total and "x-sparql-maxrows" in response.headers and reply.size
        )
        if timed_out or (cut and (batch.with_blanks or not reply.total)):
            request.remark = (
                _TIMED_OUT if timed_out else f"the endpoint cut the rows at {reply.size:,}"
            )
            self._fall_short(batch, f"{request.remark}, for {next(iter(batch.wants))}")
        elif cut:
            request.remark = f"cut at {reply.size:,} of {reply.total:,} rows; paging"
            batch.total, batch.page_size = reply.total, reply.size
            self._ceiling = max(1, len(batch.wants) * reply.size * 3 // (reply.total * 4))
        else:
            batch.whole = True
            self._ceiling = min(LARGEST_BATCH, max(self._ceiling, len(batch.wants) * 3 // 2 + 1))
        self._keep(batch)
        self._ask_again_for_blanks(batch, reply)

    async def _next_page(self, batch: _Batch, permit: Permit) -> None:
        offset = batch.offset
        query = page_query(batch.pattern, batch.page_size, offset)
        try:
            with Logged(Request(self.name, "query", query), permit) as request:
                response, reply = await self._ask(batch, request, permit)
                if batch.offset != offset:
                    return
                batch.offset += reply.size
                await self._add(batch, reply, request)
                if _timed_out(response):
                    raise FetchError(_TIMED_OUT)
        except FetchError as error:
            self._fall_short(batch, f"a later page of rows failed: {error}")
            return
        self._ask_again_for_blanks(batch, reply)
        batch.seen |= reply.keys
        if batch.offset >= batch.total or not reply.size:
            batch.whole = True
            if len(batch.seen) < batch.total:
                self._fall_short(batch, f"paging gave {len(batch.seen):,} of {batch.total:,} rows")
            batch.seen = set()

    def _ask_again_for_blanks(self, batch: _Batch, reply: Reply) -> None:
        if batch.with_blanks:
            return
        for term in reply.near_blanks:
            needs = batch.wants[term]
            after = (s.automaton.states[to] for s in needs.states for _, to in s.links)
            if needs.onward or any(state.moves for state in after):
                self._with_blanks.add(term)
                self._batches[term] = [b for b in self._batches.get(term, ()) if b is not batch]

    async def _ask(self, batch: _Batch, request: Request, permit: Permit) -> tuple[Response, Reply]:
        form = urlencode({"query": request.query})
        if len(form) > _LONGEST_GET:
            ask = Ask(self.name, ACCEPT_RESULTS, is_document=False, form=form)
        else:
            url = f"{self.name}{'&' if '?' in self.name else '?'}{form}"
            ask = Ask(url, ACCEPT_RESULTS, is_document=False)
        response = await self._client.follow(ask, request, permit)
        scope = self._reader.blanks.new_scope()

        def read() -> Reply:
            rows, problems = read_rows(response.body, response.charset)
            return read_reply(rows, problems, list(batch.wants), scope, self._reader.identity)

        try:
            reply = await maybe_in_background(len(response.body) > 256 * 1024, read)
        except UnreadableError as error:
            self._client.disown(ask)
            raise FetchError(why_unreadable(response, error)) from None
        self._failures_in_a_row = 0
        return response, reply

    async def _add(self, batch: _Batch, reply: Reply, request: Request) -> None:
        source = self.name
        document = await self._reader.document(
            source, reply.triples, reply.scope, request, pooled=True
        )
        batch.documents += (document,)
        if remark := skipped(reply.problems):
            request.remark = remark
            batch.failures += (Failure(source, remark),)
        if batch.with_blanks:
            failure = Failure(
                source, f"blank nodes more than {BLANK_DEPTH} deep cannot be asked for"
            )
            for blank in beyond_reach(document, batch.wants, BLANK_DEPTH):
                self._reader.blanks.undescribed[blank] = failure


def _timed_out(response: Response) -> bool:
    return response.status == 206 or "x-sql-state" in response.headers
