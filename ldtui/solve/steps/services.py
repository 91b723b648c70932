"""SERVICE. The rows that wait are sent along in batches, so the endpoint matches only for them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import TYPE_CHECKING

from ldtui.query import algebra
from ldtui.query.algebra import HIDDEN
from ldtui.query.needs import Needs
from ldtui.query.scope import in_scope
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_blank, is_iri, plain_value
from ldtui.schedule.lanes import ByLane
from ldtui.schedule.source import EMPTY, UNREAD, Description
from ldtui.search.astar import CLOSED, OPEN, Node
from ldtui.solve.flow import Flow, Row, Scope, Values
from ldtui.solve.frontier import IDLE, Frontier
from ldtui.solve.steps.joins import Merge, RowTable
from ldtui.solve.steps.paths import value_of
from ldtui.support.request_log import Failure, Permit

if TYPE_CHECKING:
    from ldtui.sources.web import Web

_NUMBER = f"{HIDDEN}call"
_LARGEST_BATCH = 100


class _Call(RowTable):
    """The service's rows for some values. Its node's term only names it."""

    def __init__(self, step: Service, lane: _Lane, values: Values) -> None:
        super().__init__(step)
        self.serial, self.step_number = next(step.frontier.serials), step.number
        self.lane, self.values = lane, values
        self.shelved: list[Node] = []
        self.outcome: tuple[list[Values], str | None] | None = None
        """The rows that came, and why they are not all."""
        self._step = step

    def read(self, row: Row, scope: Scope, key: Hashable) -> None:
        super().read(row, scope, key)
        while self.shelved:
            self._step.lanes.add(self.shelved.pop())

    def has_enough(self, node: Node, rows: float) -> bool:
        return rows <= 0

    def expand(self, node: Node, description: Description) -> Iterator[None]:
        step = self._step
        if self.outcome is None and not description.failures:
            node.status = OPEN
            step.lanes.add(node)
            return iter(())
        rows, trouble = self.outcome or ([], description.failures[0].reason)
        if trouble and step.pattern.silent:
            step.flow.say(f"SERVICE SILENT <{self.lane.name}> was passed over: {trouble}")
            rows = rows or [{}]
        elif trouble:
            self.doubtful = True
            step.frontier.fail(Failure(self.lane.name, trouble))
        node.status = CLOSED
        step.frontier.forget(node)
        self.add([(values, None) for values in rows])
        self.close()
        return iter(())


class _Lane:
    knows_inverse, pays_by_predicate = True, False

    def __init__(self, step: Service, web: Web, endpoint: Term) -> None:
        from ldtui.net.messages import FetchError

        self.name = plain_value(endpoint)
        self.refusal = None if is_iri(endpoint) else "a SERVICE needs an IRI"
        self.unsent = 0
        self._step, self._size = step, _LARGEST_BATCH
        try:
            self._endpoint = web.endpoint(self.name)
        except FetchError as error:
            self.refusal = self.refusal or str(error)

    def capacity(self) -> float:
        # Rows gather for a batch while one is on its way.
        return self._endpoint.capacity() if self.unsent >= self._size else 1

    def delay(self) -> float:
        return self._endpoint.delay()

    def batch_size(self, turn: int) -> int:
        return self._size

    def address(self, term: Term) -> str:
        return term

    async def fetch(self, wants: Mapping[Term, Needs], permit: Permit) -> None:
        from ldtui.net.messages import FetchError, TimedOutError

        calls = [self._step.calls[term] for term in wants]
        # Not every server joins UNDEF rightly, so those that bind other variables go later.
        calls = [call for call in calls if call.values.keys() == calls[0].values.keys()]
        self.unsent -= len(calls)
        try:
            results = await self._endpoint.send(self._query(calls), permit)
            rows, trouble, too_much = results.rows or [], results.cut, bool(results.cut)
            if results.doubt:
                self._step.flow.say(f"{self.name} may have left rows out: {results.doubt}")
        except FetchError as error:
            rows, trouble, too_much = [], str(error), isinstance(error, TimedOutError)
        if too_much and len(calls) > 1:
            self._size = max(1, len(calls) // 4)
            self.unsent += len(calls)
            return
        shares: dict[str, list[Values]] = {str(number): [] for number in range(len(calls))}
        for row in rows:
            number = plain_value(row.pop(_NUMBER, '"0"' if len(calls) == 1 else '""'))
            if number in shares:
                shares[number].append({k: v for k, v in row.items() if k in self._step.variables})
            else:
                trouble = "the rows do not answer the query that was sent"
        for call, share in zip(calls, shares.values(), strict=True):
            # A server may respell the literals that it was given.
            call.outcome = [values | call.values for values in share], trouble

    def _query(self, calls: list[_Call]) -> str:
        from ldtui.sources.endpoints.sparql_text import spelt

        names, group = list(calls[0].values), self._step.pattern.text
        if not names:
            return f"SELECT * WHERE {group}"
        rows = " ".join(
            f"({number} {' '.join(spelt(call.values[name]) for name in names)})"
            for number, call in enumerate(calls)
        )
        return (
            f"SELECT * WHERE {{ VALUES (?{' ?'.join([_NUMBER, *names])}) {{ {rows} }}\n{group} }}"
        )


class Service(Merge):
    """It is also the source of its own open list, whose terms name calls."""

    local = False

    def __init__(
        self,
        flow: Flow,
        frontier: Frontier,
        pattern: algebra.Service,
        sent: frozenset[str],
        keys: frozenset[str],
        web: Callable[[], Web],
    ) -> None:
        super().__init__(flow, keys)
        self.frontier, self.pattern = frontier, pattern
        self.variables = frozenset(in_scope(pattern.pattern))
        self.calls: dict[Term, _Call] = {}
        self.lanes = ByLane(self, frontier.new_order)
        frontier.services.append(self.lanes)
        self._sent, self._web = sorted(sent), web
        self._by_endpoint: dict[Term, _Lane] = {}
        self._by_values: dict[object, _Call] = {}

    def take(self, row: Row, scope: Scope) -> None:
        known = row[0]
        endpoint = value_of(self.pattern.endpoint, known) or f'"{self.pattern.endpoint}"'
        values = {n: known[n] for n in self._sent if n in known and not is_blank(known[n])}
        key = endpoint, *values.items()
        if key not in self._by_values:
            if endpoint not in self._by_endpoint:
                self._by_endpoint[endpoint] = _Lane(self, self._web(), endpoint)
            lane = self._by_endpoint[endpoint]
            call = self._by_values[key] = _Call(self, lane, values)
            lane.unsent += 1
            call.outcome = ([], lane.refusal) if lane.refusal else None
            self.calls[term := f'"SERVICE {call.serial}"'] = call
            self.lanes.add(self.frontier.new_node(call, term, IDLE))
        self._by_values[key].join(row, scope)

    def recall(self, term: Term, needs: Needs) -> Description:
        return UNREAD if self.calls[term].outcome is None else EMPTY

    def lane(self, term: Term, needs: Needs) -> _Lane | None:
        call = self.calls[term]
        return call.lane if call.outcome is None else None

    def request_for(self, document: Document) -> None:
        return None

    def forget_failures(self) -> None:
        """A retry makes its steps anew."""
