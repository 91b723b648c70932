"""Results that many rows share, and the rows that wait for more of them."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

from ldtui.execute.context import Context
from ldtui.execute.pipeline import Operator, Row, Rows, Scope

T = TypeVar("T")


class Reader(Operator, Generic[T]):
    taken = 0

    def joined(self, row: Row, results: Iterable[T]) -> Rows:
        raise NotImplementedError


class Table(Generic[T]):
    """A hash join that both sides stream into. The key None goes with every key."""

    __slots__ = ("_by_key", "_indexed", "done", "incomplete", "reader", "results", "waiters")

    def __init__(self, reader: Reader[T]) -> None:
        self.reader = reader
        self.results: list[T] = []
        self.waiters: dict[Hashable, list[tuple[Row, Scope]]] = {}
        self.done = self.incomplete = False
        self._by_key: dict[Hashable, list[T]] = {}
        self._indexed = 0

    @property
    def context(self) -> Context:
        return self.reader.context

    def key_of(self, result: T) -> Hashable:
        raise NotImplementedError

    def keys_like(self, key: Hashable) -> Iterable[Hashable]:
        return (key,)

    def settles(self) -> bool:
        """Whether a row with a key can have only one result."""
        return False

    def missed(self, row: Row, scope: Scope, key: Hashable) -> None:
        """Is told of a row that has had every result for its key."""

    def read(self, row: Row, scope: Scope, key: Hashable) -> None:
        self.reader.taken += 1
        found = self._results_for(key)
        if found:
            self.reader.give_later(self.reader.joined(row, found), scope)
        if found and key is not None and self.settles():
            return
        if self.done:
            scope.incomplete |= self.incomplete
            self.missed(row, scope, key)
        else:
            scope.pending += 1
            self.reader.waiting += 1
            self.waiters.setdefault(key, []).append((row, scope))

    def add(self, results: Sequence[T]) -> None:
        self.results += results
        waiters = self.waiters
        if len(waiters) > (None in waiters):
            for result in results:
                own = self.key_of(result)
                for key in list(waiters) if own is None else self.keys_like(own):
                    if key is not None and key in waiters:
                        self._serve(key, (result,))
                        if self.settles():
                            self._dismiss(key)
        if results and None in waiters:
            self._serve(None, results)

    def close(self) -> None:
        self.done = True
        for key, rows in list(self.waiters.items()):
            for row, scope in rows:
                self.missed(row, scope, key)
            self._dismiss(key, self.incomplete)

    def is_wanted(self) -> bool:
        """Whether a row still waits. Those that no longer matter are dropped on the way."""
        while self.waiters:
            key = next(reversed(self.waiters))
            rows = self.waiters[key]
            while rows:
                if rows[-1][1].is_live():
                    return True
                rows.pop()
                self.reader.waiting -= 1
            self.waiters.popitem()
        return False

    def rows_behind(self) -> Iterator[Row]:
        """Some of the rows that wait, each followed by the outer rows that it stems from."""
        for row, scope in (rows[0] for rows in self.waiters.values() if rows):
            yield row
            outer: Scope | None = scope
            while outer is not None:
                yield outer.row
                if isinstance(outer.state, Table):
                    yield from outer.state.rows_behind()
                outer = outer.parent

    def _results_for(self, key: Hashable) -> Sequence[T]:
        if key is None or not self.results:
            return self.results if self.done else self.results[:]
        for result in self.results[self._indexed :]:
            self._by_key.setdefault(self.key_of(result), []).append(result)
        self._indexed = len(self.results)
        found = [r for each in (*self.keys_like(key), None) for r in self._by_key.get(each, ())]
        return found[:1] if self.settles() else found

    def _serve(self, key: Hashable, results: Sequence[T]) -> None:
        reader, rows = self.reader, self.waiters[key]
        live = self.waiters[key] = [each for each in rows if each[1].is_live()]
        reader.waiting -= len(rows) - len(live)
        for row, scope in reversed(live):
            reader.give_later(reader.joined(row, results), scope)

    def _dismiss(self, key: Hashable, incomplete: bool = False) -> None:
        rows = self.waiters.pop(key)
        self.reader.waiting -= len(rows)
        for _, scope in reversed(rows):
            scope.incomplete |= incomplete
            scope.release()
