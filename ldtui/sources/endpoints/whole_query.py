"""Sends a query as it stands, and finds out whether its results are all there."""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from ldtui.formats.sparql_results import Row, read_boolean, read_rows
from ldtui.net.client import Client
from ldtui.net.messages import Ask, FetchError, RefusedError, Response, TimedOutError
from ldtui.rdf.terms import Term, Triple
from ldtui.sources.endpoints.protocol import (
    CUT_SHORT,
    PARTIAL,
    broke_off,
    is_partial,
    read_body,
    says_capped,
)
from ldtui.sources.endpoints.reply import Scope, read_overlaps
from ldtui.sources.endpoints.server import Server
from ldtui.sources.endpoints.sparql_text import counting_query, overlap_query
from ldtui.sources.logged import Logged
from ldtui.sources.reader import ResponseReader, skipped
from ldtui.support.request_log import Permit, Request

_ACCEPT_GRAPH = "text/turtle, application/n-triples;q=0.9, application/rdf+xml;q=0.5"
_FORM = re.compile(
    r"(?:\s|#[^\n\r]*+|(?:BASE|PREFIX)\b|[^\s:#<>{}]*+:|<[^\s<>]*+>)*+(SELECT|ASK|CONSTRUCT|DESCRIBE)\b",
    re.IGNORECASE,
)
_FEWEST_TO_PROVE = 100
_CAPS_ARE_MULTIPLES_OF = 50


class Results(NamedTuple):
    """One of `rows`, `boolean` and `triples` is set, by the query's form."""

    rows: list[Row] | None = None
    boolean: bool | None = None
    triples: list[Triple] | None = None
    cut: str | None = None
    """Why these are only a part of the results."""
    doubt: str | None = None
    """Why it could not be told whether they are all."""


class WholeQueries:
    def __init__(self, server: Server, client: Client, reader: ResponseReader) -> None:
        self.most_rows = 1
        """The endpoint has been seen to send this many, so fewer were not cut by a cap."""
        self._server = server
        self._overlaps: dict[Term, bool | None] = {}
        self._client = client
        self._reader = reader

    async def send(self, query: str, permit: Permit, limit: int | None) -> Results:
        found = _FORM.match(query)
        if found is None:
            raise RefusedError("only SELECT, ASK, CONSTRUCT and DESCRIBE are ever sent")
        form = found[1].upper()
        accept = _ACCEPT_GRAPH if form in ("CONSTRUCT", "DESCRIBE") else None
        with Logged(Request(self._server.url, "query", query), permit) as request:
            ask, response = await self._server.send(request, permit, accept=accept)
            results, size = await self._read(form, ask, response, permit)
            if is_partial(response):
                # A part of the work may have made a wrong count, or a wrong "no".
                raise TimedOutError(PARTIAL, response.status)
            request.remark = results.cut
        at_limit = form == "SELECT" and limit is not None and size >= limit
        if not (results.cut or at_limit or size <= 1):
            if says_capped(response):
                results = results._replace(cut=_capped(size))
            elif size >= self.most_rows:
                results = await self._checked_for_a_cap(results, size, permit)
            request.remark = results.cut
        if form == "SELECT":
            self.most_rows = max(self.most_rows, size)
        return results

    async def get_to_know(self, permit: Permit) -> None:
        """The check for a cap serves, and then need not follow the query."""
        if not (self._server.engine or self._server.has_answered):
            with suppress(FetchError):
                await self._most_rows_sent(_FEWEST_TO_PROVE, permit)

    async def overlap(self, predicates: Collection[Term] | None, permit: Permit) -> bool | None:
        asked = ["?p"] if predicates is None else sorted(predicates)
        if new := [each for each in asked if each not in self._overlaps]:
            rows = (await self.send(overlap_query(new), permit, limit=0)).rows or []
            self._overlaps |= dict.fromkeys(new, False) | read_overlaps(rows, new)
        found = {self._overlaps[each] for each in asked}
        return True in found or (None if None in found else False)

    async def _read(
        self, form: str, ask: Ask, response: Response, permit: Permit
    ) -> tuple[Results, int]:
        client, scope = self._client, self._reader.blanks.new_scope()
        if form == "ASK":
            boolean = await read_body(
                client, ask, response, lambda: read_boolean(response.body, response.charset)
            )
            return Results(boolean=boolean), 0
        if form == "SELECT":
            rows, problems = await read_body(
                client, ask, response, lambda: self._rows(response, scope)
            )
            return Results(rows=rows, cut=skipped(problems, "row")), len(rows) + len(problems)
        try:
            reading = await self._reader.read(response, scope, permit)
        except FetchError:
            client.evict(ask)
            if broke_off(response):
                raise TimedOutError(CUT_SHORT) from None
            raise
        if reading.problems:
            client.evict(ask)
            if broke_off(response):
                raise TimedOutError(CUT_SHORT)
        return Results(triples=reading.triples, cut=skipped(reading.problems)), len(reading.triples)

    def _rows(self, response: Response, scope: str) -> tuple[list[Row], list[str]]:
        rows, problems = read_rows(response.body, response.charset)
        rename = Scope(scope, self._reader.identity)
        return [{name: rename(term) for name, term in row.items()} for row in rows], problems

    async def _checked_for_a_cap(self, results: Results, size: int, permit: Permit) -> Results:
        """Asks for more rows of nothing, which costs the server far less than a count would."""
        try:
            most = await self._most_rows_sent(max(size + 1, _FEWEST_TO_PROVE), permit)
        except FetchError as error:
            doubt = f"a check for a cap on rows failed: {error}"
            if size % _CAPS_ARE_MULTIPLES_OF:
                return results._replace(doubt=doubt)
            return results._replace(cut=f"the rows may be cut at {size:,}, and {doubt}")
        # One row may give several triples, so a graph can be cut and yet be larger than the cap.
        cut = most == size or (results.triples is not None and 0 < most < size)
        return results._replace(cut=_capped(most)) if cut else results

    async def _most_rows_sent(self, wanted: int, permit: Permit) -> int:
        with Logged(Request(self._server.url, "query", counting_query(wanted)), permit) as request:
            ask, response = await self._server.send(request, permit, once=True)
            rows, _ = await read_body(
                self._client, ask, response, lambda: read_rows(response.body, response.charset)
            )
        self.most_rows = max(self.most_rows, len(rows))
        return len(rows)


def _capped(size: int) -> str:
    return f"the endpoint cut the rows at {size:,}"
