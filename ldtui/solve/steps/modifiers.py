"""SELECT's columns, DISTINCT, ORDER BY, OFFSET and LIMIT."""

from collections.abc import Iterable
from heapq import heappop, heappush, nsmallest
from itertools import count

from ldtui.solve.flow import Flow, Nest, Row, Rows, Scope, Step
from ldtui.solve.ranking import sort_key
from ldtui.solve.steps.joins import doubt, only

_SPARE_ROWS = 1_000


class Project(Step):
    def __init__(self, flow: Flow, variables: tuple[str, ...]) -> None:
        super().__init__(flow)
        self._variables = variables

    def take(self, row: Row, scope: Scope) -> None:
        self.give((only(row[0], self._variables), row[1]), scope)


class Distinct(Nest):
    def take(self, row: Row, scope: Scope) -> None:
        self.enter(row, row, scope, set())

    def collect(self, row: Row, own: Scope) -> None:
        assert own.parent is not None
        key = frozenset(row[0].items())
        keys = [key]
        if proper := self.flow.proper:
            keys.append(frozenset((name, proper.get(term, term)) for name, term in key))
        if own.state.isdisjoint(keys):
            own.state.update(keys)
            self.give(row, own.parent)


class Slice(Nest):
    def __init__(self, flow: Flow, offset: int, limit: int | None) -> None:
        super().__init__(flow)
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


class Gathering(Nest):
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
    def __init__(self, flow: Flow, keys: Iterable[tuple[str, bool]]) -> None:
        """Each key is a variable, and whether it descends."""
        super().__init__(flow)
        self.most: int | None = None
        """Only this many of its rows will be used."""
        self._keys = tuple(keys)
        self._serials = count()

    def take(self, row: Row, scope: Scope) -> None:
        self.enter(row, row, scope, [])

    def collect(self, row: Row, own: Scope) -> None:
        key = [sort_key(row[0].get(name), descending) for name, descending in self._keys]
        heappush(own.state, (*key, next(self._serials), row))
        self.gathered(own)
        if self.most is not None and len(own.state) > 2 * self.most + _SPARE_ROWS:
            own.state = nsmallest(self.most, own.state)

    def finish(self, own: Scope) -> Rows:
        if own.doubtful and self.most is not None:
            self.flow.say(doubt("an ORDER BY with a LIMIT", "other rows may belong at the top"))
        while own.state:
            yield heappop(own.state)[-1]
