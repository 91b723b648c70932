"""SELECT's columns, DISTINCT, ORDER BY, OFFSET and LIMIT."""

from heapq import heappop, heappush, nsmallest
from itertools import count

from ldtui.execute.memory import size_of
from ldtui.execute.operators.joins import only, shortfall
from ldtui.execute.pipeline import Correlated, Operator, Pipeline, Row, Rows, Scope
from ldtui.expressions.ordering import sort_key
from ldtui.plan import operators as op

_SPARE_ROWS = 1_000


class Project(Operator):
    def __init__(self, pipeline: Pipeline, planned: op.Project) -> None:
        super().__init__(pipeline)
        self._variables = planned.variables

    def take(self, row: Row, scope: Scope) -> None:
        self.give((only(row[0], self._variables), row[1]), scope)


class Distinct(Correlated):
    def take(self, row: Row, scope: Scope) -> None:
        self.enter(row, row, scope, set())

    def collect(self, row: Row, own: Scope) -> None:
        assert own.parent is not None
        key = frozenset(row[0].items())
        keys = [key]
        if proper := self.context.aliases.proper:
            keys.append(frozenset((name, proper.get(term, term)) for name, term in key))
        if own.state.isdisjoint(keys):
            own.state.update(keys)
            self.hold(own, size_of(row[0].values()), "DISTINCT")
            self.give(row, own.parent)


class Slice(Correlated):
    def __init__(self, pipeline: Pipeline, planned: op.Slice) -> None:
        super().__init__(pipeline)
        offset, limit = planned.offset, planned.limit
        self.offset, self.seen = offset, 0
        self._last = None if limit is None else offset + limit

    def take(self, row: Row, scope: Scope) -> None:
        if self._last != self.offset:
            self.enter(row, row, scope, count(1))

    def collect(self, row: Row, own: Scope) -> None:
        assert own.parent is not None
        self.seen = position = next(own.state)
        if position > self.offset:
            self.give(row, own.parent)
        if position == self._last:
            own.end()


class Gathering(Correlated):
    """Gives nothing until it has every row. Those that it has so far count as waiting."""

    def gathered(self, own: Scope) -> None:
        own.size += 1
        self.waiting += 1

    def begin(self, own: Scope, inner_row: Row) -> None:
        self.waiting -= 1
        super().begin(own, inner_row)

    def ended(self, own: Scope) -> None:
        self.waiting += 1 - own.size
        super().ended(own)


class Sort(Gathering):
    def __init__(self, pipeline: Pipeline, planned: op.Sort) -> None:
        super().__init__(pipeline)
        self._keys, self._most = planned.keys, planned.most
        self._serials = count()

    def take(self, row: Row, scope: Scope) -> None:
        self.enter(row, row, scope, [])

    def collect(self, row: Row, own: Scope) -> None:
        key = [sort_key(row[0].get(name), descending) for name, descending in self._keys]
        heappush(own.state, (*key, next(self._serials), row))
        self.gathered(own)
        self.hold(own, size_of(row[0].values()), "ORDER BY")
        if self._most is not None and len(own.state) > 2 * self._most + _SPARE_ROWS:
            self.hold(own, own.bytes * self._most // len(own.state) - own.bytes, "ORDER BY")
            own.state = nsmallest(self._most, own.state)

    def finish(self, own: Scope) -> Rows:
        if own.incomplete and self._most is not None:
            self.say(shortfall("an ORDER BY with a LIMIT", "other rows may belong at the top"))
        while own.state:
            yield heappop(own.state)[-1]
