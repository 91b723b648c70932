"""SERVICE. The rows that wait are sent along in batches, so the endpoint matches only for them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import islice, product
from typing import TYPE_CHECKING

from ldtui.execute.context import Values
from ldtui.execute.operators.joins import Merge, RowTable
from ldtui.execute.operators.paths import value_of
from ldtui.execute.pipeline import Pipeline, Row, Scope
from ldtui.plan import operators as op
from ldtui.query.algebra import HIDDEN
from ldtui.query.scope import in_scope
from ldtui.rdf.terms import Term, has_blank, is_iri, plain_value
from ldtui.schedule.window import Window
from ldtui.support.notices import Caveat
from ldtui.support.request_log import Failure, Permit

if TYPE_CHECKING:
    from ldtui.sources.endpoints.lane import EndpointLane

_NUMBER = f"{HIDDEN}call"
_LARGEST_BATCH = 100


class _Call(RowTable):
    """The service's rows for some values."""

    def __init__(self, service: Service, values: Values) -> None:
        super().__init__(service)
        self.values, self.is_sent = values, False


class Service(Merge):
    def __init__(self, pipeline: Pipeline, planned: op.Service) -> None:
        super().__init__(pipeline, planned.keys)
        self.pattern, self._sent = planned.pattern, sorted(planned.sent)
        self._queues: dict[Term, _Queue] = {}
        self._calls: dict[object, _Call] = {}

    def take(self, row: Row, scope: Scope) -> None:
        known = row[0]
        endpoint = value_of(self.pattern.endpoint, known) or f'"{self.pattern.endpoint}"'
        values = {n: known[n] for n in self._sent if n in known and not has_blank(known[n])}
        if endpoint not in self._queues:
            self._queues[endpoint] = _Queue(self, endpoint)
        key = endpoint, *values.items()
        if key not in self._calls:
            self._calls[key] = _Call(self, values)
        self._calls[key].join(row, scope)
        self._queues[endpoint].add(self._calls[key])


class _Queue:
    """The calls that wait for one endpoint."""

    _lane: EndpointLane

    def __init__(self, service: Service, endpoint: Term) -> None:
        from ldtui.net.messages import FetchError

        assert service.context.web is not None
        self._service, self._name = service, plain_value(endpoint)
        self._variables = frozenset(in_scope(service.pattern.pattern))
        self._refusal = None if is_iri(endpoint) else "a SERVICE needs an IRI"
        self._waiting: dict[_Call, None] = {}
        self._size, self._in_flight = _LARGEST_BATCH, 0
        try:
            self._lane = service.context.web().endpoint(self._name)
        except FetchError as error:
            self._refusal = self._refusal or str(error)
        service.pipeline.frontier.calls.append(self)

    def add(self, call: _Call) -> None:
        if self._refusal and not call.done:
            self._settle(call, [], self._refusal)
        elif not (call.is_sent or call.done):
            self._waiting[call] = None

    def take(self, window: Window, rows_needed: Callable[[int], float]) -> bool:
        # A call that no row waits for is added again when one does.
        while self._waiting and not (first := next(iter(self._waiting))).is_wanted():
            del self._waiting[first]
        if not self._waiting or window.from_memory or window.free_slots <= 0:
            return False
        # Rows gather for a batch while one is on its way.
        is_early = self._in_flight and len(self._waiting) < self._size
        is_spare = window.fetches and rows_needed(self._service.number) <= 0
        if is_early or is_spare or window.out_of_requests or not window.admits(self._lane, ()):
            return False
        if delay := self._lane.delay():
            window.next_chance = min(window.next_chance, delay)
            return False
        # Not every server joins UNDEF rightly, so those that bind other variables go later.
        alike = (
            c for c in self._waiting if c.values.keys() == first.values.keys() and c.is_wanted()
        )
        calls = list(islice(alike, self._size))
        for call in calls:
            call.is_sent = True
            del self._waiting[call]
        self._in_flight += 1
        window.start_job(self._lane, partial(self._send, calls))
        return True

    async def _send(self, calls: list[_Call], permit: Permit) -> None:
        from ldtui.net.messages import FetchError, TimedOutError

        try:
            results = await self._lane.send(self._query(calls), permit)
            rows, trouble, too_much = results.rows or [], results.cut, bool(results.cut)
            if self._lane.server.moved:
                self._service.say(self._lane.server.moved)
            if results.doubt:
                self._service.say(Caveat(f"{self._name} may have left rows out: {results.doubt}"))
        except FetchError as error:
            rows, trouble, too_much = [], str(error), isinstance(error, TimedOutError)
        except Exception as error:  # Nobody awaits this job, so the rows would wait for ever.
            rows, trouble, too_much = [], f"internal error: {error!r}", False
        self._in_flight -= 1
        if too_much and len(calls) > 1:
            self._size = max(1, len(calls) // 4)
            self._waiting = dict.fromkeys(calls) | self._waiting
            for call in calls:
                call.is_sent = False
            return
        shares: dict[str, list[Values]] = {str(number): [] for number in range(len(calls))}
        for row in rows:
            number = plain_value(row.pop(_NUMBER, '"0"' if len(calls) == 1 else '""'))
            if number in shares:
                shares[number].append({k: v for k, v in row.items() if k in self._variables})
            else:
                trouble = "the rows do not answer the query that was sent"
        # The newest work is done first, and the first call's rows should come first.
        for call, share in reversed(list(zip(calls, shares.values(), strict=True))):
            # A server may respell the literals that it was given.
            self._settle(call, [values | call.values for values in share], trouble)

    def _settle(self, call: _Call, rows: list[Values], trouble: str | None) -> None:
        service = self._service
        if service.pipeline.is_abandoned:
            return
        if trouble and service.pattern.silent:
            service.say(Caveat(f"SERVICE SILENT <{self._name}> was passed over: {trouble}"))
            rows = rows or [{}]
        elif trouble:
            call.incomplete = True
            service.context.report.fail(Failure(self._name, trouble))
        call.add([(values, None) for values in rows])
        call.close()

    def _query(self, calls: list[_Call]) -> str:
        from ldtui.sources.endpoints.sparql_text import spelt

        names, group = list(calls[0].values), self._service.pattern.text
        if not names:
            return f"SELECT * WHERE {group}"
        rows = [
            f"({number} {' '.join(map(spelt, terms))})"
            for number, call in enumerate(calls)
            for terms in product(*(self._lane.tagged(call.values[name]) for name in names))
        ]
        table = f"VALUES (?{' ?'.join([_NUMBER, *names])}) {{ {' '.join(rows)} }}"
        if len(rows) > len(calls):
            # To most engines the ways to write a tag are one, and must not match twice.
            table = f"{{ SELECT DISTINCT * WHERE {{ {table} }} }}"
        return f"SELECT * WHERE {{ {table}\n{group} }}"
