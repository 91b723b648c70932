"""SELECT's columns, DISTINCT, ORDER BY, OFFSET and LIMIT."""

from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush, nsmallest
from itertools import compress, count
from typing import Any

from ldtui.execute.batch import Batch
from ldtui.execute.memory import size_of, size_of_keys
from ldtui.execute.operators.joins import only, shortfall
from ldtui.execute.pipeline import Correlated, Operator, Pipeline, Row, Rows, Scope
from ldtui.expressions.ordering import Key, sort_key
from ldtui.plan import operators as op

_SPARE_ROWS = 1_000
_MOST_REMEMBERED = 1_000


class Project(Operator):
    def __init__(self, pipeline: Pipeline, planned: op.Project) -> None:
        super().__init__(pipeline)
        self._variables = planned.variables

    def take(self, row: Row, scope: Scope) -> None:
        self.give((only(row[0], self._variables), row[1]), scope)

    def take_batch(self, batch: Batch, scope: Scope) -> bool:
        names = {name: batch.names[name] for name in self._variables if name in batch.names}
        self.give_batch(batch.with_names(names), scope)
        return True


class Distinct(Correlated):
    """Keeps the values that it has seen as tuples, apart for each set of variables."""

    def take(self, row: Row, scope: Scope) -> None:
        self.enter(row, row, scope, defaultdict(set))

    def collect(self, row: Row, own: Scope) -> None:
        assert own.parent is not None
        seen = own.state[names := tuple(sorted(row[0]))]
        keys = [key := tuple(map(row[0].__getitem__, names))]
        if proper := self.context.aliases.proper:
            keys.append(tuple(proper.get(term, term) for term in key))
        if seen.isdisjoint(keys):
            seen.update(keys)
            self.hold(own, size_of(key), "DISTINCT")
            self.give(row, own.parent)

    def collect_batch(self, batch: Batch, own: Scope) -> bool:
        assert own.parent is not None
        names = tuple(sorted(batch.names))
        if not names or any(map(batch.lacks, names)) or self.context.aliases.proper:
            return False
        seen = own.state[names]
        keys = list(zip(*map(batch.column, names), strict=True))
        # From the last row to the first, so that a key is left with its first position.
        firsts = dict(zip(reversed(keys), reversed(range(batch.size)), strict=True))
        new = set(firsts).difference(seen)
        seen |= new
        self.hold(own, size_of_keys(new), "DISTINCT")
        self.give_batch(batch.picked(sorted(map(firsts.__getitem__, new))), own.parent)
        return True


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

    latest: Scope | None = None

    def so_far(self, own: Scope) -> Iterator[Row | Batch | None] | None:
        """What it would give if no more rows came. More may come while this is read."""
        raise NotImplementedError

    def gathered(self, own: Scope, rows: int = 1) -> None:
        own.size += rows
        self.waiting += rows

    def begin(self, own: Scope, inner_row: Row) -> None:
        self.waiting -= 1
        self.latest = own
        super().begin(own, inner_row)

    def ended(self, own: Scope) -> None:
        self.waiting += 1 - own.size
        super().ended(own)


class _Sorted:
    def __init__(self) -> None:
        self.heap: list[tuple[Any, ...]] = []
        self.last: tuple[Key, ...] | None = None
        """A row must sort before this to be among those that will be used."""
        self.given: list[Row] = []
        """The first that have left the heap, which later patterns may still be holding up."""

    def rows(self) -> Rows:
        # The copy of a heap is a heap, so only the rows that are used get sorted.
        given, heap = self.given[:], self.heap[:]
        yield from given
        while heap:
            yield heappop(heap)[-1]


class Sort(Gathering):
    def __init__(self, pipeline: Pipeline, planned: op.Sort) -> None:
        super().__init__(pipeline)
        self._keys, self._most = planned.keys, planned.most
        self._serials = count()

    def take(self, row: Row, scope: Scope) -> None:
        self.enter(row, row, scope, _Sorted())

    def collect(self, row: Row, own: Scope) -> None:
        key = [sort_key(row[0].get(name), descending) for name, descending in self._keys]
        heappush(heap := own.state.heap, (*key, next(self._serials), row))
        self.gathered(own)
        self.hold(own, size_of(row[0].values()), "ORDER BY")
        if self._most is not None and len(heap) > 2 * self._most + _SPARE_ROWS:
            self.hold(own, own.bytes * self._most // len(heap) - own.bytes, "ORDER BY")
            own.state.heap = heap = nsmallest(self._most, heap)
            own.state.last = heap[-1][:-2] if heap else None

    def collect_batch(self, batch: Batch, own: Scope) -> bool:
        if own.state.last is not None:
            better = self._before(batch, own.state.last)
            self.gathered(own, batch.size - len(better))
            batch = batch.picked(better)
        for row in batch.rows():
            self.collect(row, own)
        return True

    def _before(self, batch: Batch, last: tuple[Key, ...]) -> list[int]:
        better: list[int] = []
        tied = list(range(batch.size))
        for (name, descending), bound in zip(self._keys, last, strict=True):
            terms = list(map(batch.column(name).__getitem__, tied))
            keys = {term: sort_key(term, descending) for term in set(terms)}
            less = {term for term, key in keys.items() if key < bound}
            equal = {term for term, key in keys.items() if key == bound}
            better += compress(tied, map(less.__contains__, terms))
            tied = list(compress(tied, map(equal.__contains__, terms)))
        return sorted(better)

    def finish(self, own: Scope) -> Rows:
        if own.incomplete and self._most is not None:
            self.say(shortfall("an ORDER BY with a LIMIT", "other rows may belong at the top"))
        heap, given = own.state.heap, own.state.given
        while heap:
            row = heappop(heap)[-1]
            if len(given) < _MOST_REMEMBERED:
                given.append(row)
            yield row

    def so_far(self, own: Scope) -> Rows | None:
        return own.state.rows() if len(own.state.given) < _MOST_REMEMBERED else None
