"""UNION, OPTIONAL, EXISTS, MINUS and VALUES, and the sharing of a subquery's rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from itertools import product

from ldtui.rdf.terms import XSD
from ldtui.solve.flow import Flow, Nest, Row, Rows, Scope, Step, Values
from ldtui.solve.tables import Reader, Table

TRUE, FALSE = (f'"{word}"^^<{XSD}boolean>' for word in ("true", "false"))
_MOST_TABLES = 20_000


def only(values: Values, names: Iterable[str]) -> Values:
    return {name: values[name] for name in names if name in values}


def doubt(what: str, effect: str) -> str:
    return f"Something that {what} needed could not be read, so {effect}."


class Pass(Step):
    """The empty pattern."""

    def take(self, row: Row, scope: Scope) -> None:
        self.give_later(row, scope)


class Fork(Step):
    def __init__(self, flow: Flow) -> None:
        super().__init__(flow)
        self.branches: list[Step] = []

    def take(self, row: Row, scope: Scope) -> None:
        # The newest work is done first, and the first branch's rows should come first.
        for branch in reversed(self.branches):
            branch.take(row, scope)


class Optional(Nest):
    def collect(self, row: Row, own: Scope) -> None:
        assert own.parent is not None
        own.state = True
        self.give_later(row, own.parent)

    def finish(self, own: Scope) -> Iterable[Row]:
        if own.state:
            return ()
        if own.doubtful:
            self.flow.say(doubt("an OPTIONAL", "a value that is missing may exist"))
        return (own.row,)


class Exists(Nest):
    """Binds a hidden variable to whether there is a match, and stops at the first."""

    def __init__(self, flow: Flow, variable: str) -> None:
        super().__init__(flow)
        self._variable = variable

    def collect(self, row: Row, own: Scope) -> None:
        own.state, own.doubtful = row, False
        own.end()

    def finish(self, own: Scope) -> Iterable[Row]:
        if own.doubtful:
            self.flow.say(doubt("an EXISTS or NOT EXISTS", "it may have gone the wrong way"))
        values = {**own.row[0], self._variable: TRUE if own.state else FALSE}
        return ((values, (own.state or own.row)[1]),)


class Minus(Nest):
    def __init__(self, flow: Flow, variables: frozenset[str], passed: frozenset[str]) -> None:
        """Only variables that the right side always binds are `passed`, so its rows are its own."""
        super().__init__(flow)
        self._variables, self._passed = variables, passed
        flow.lookalikes.expect(variables)

    def take(self, row: Row, scope: Scope) -> None:
        if self._variables.isdisjoint(row[0]):
            self.give_later(row, scope)
        else:
            self.enter(row, (only(row[0], self._passed), None), scope)

    def collect(self, row: Row, own: Scope) -> None:
        left, right = own.row[0], only(row[0], self._variables)
        if not left.keys().isdisjoint(right) and self.flow.merged(left, right) is not None:
            own.state, own.doubtful = True, False
            own.end()

    def finish(self, own: Scope) -> Iterable[Row]:
        if own.doubtful:
            self.flow.say(doubt("a MINUS", "it may have left in rows that it should remove"))
        return () if own.state else (own.row,)


class RowTable(Table[Row]):
    __slots__ = ("_keys",)

    def __init__(self, reader: Merge) -> None:
        super().__init__(reader)
        self._keys = reader.keys

    def key_of(self, result: Row) -> Hashable:
        key = tuple(map(result[0].get, self._keys))
        return key if key and None not in key else None

    def keys_like(self, key: Hashable) -> Iterable[Hashable]:
        assert isinstance(key, tuple)
        if not self.flow.spellings:
            return (key,)
        return product(*map(self.flow.names_of, key))

    def join(self, row: Row, scope: Scope) -> None:
        self.read(row, scope, self.key_of(row))


class Merge(Reader[Row]):
    """Joins rows with others that were found apart from them, looked up by `keys`."""

    def __init__(self, flow: Flow, keys: Iterable[str]) -> None:
        super().__init__(flow)
        self.keys = tuple(sorted(keys))
        flow.lookalikes.expect(self.keys)

    def joined(self, row: Row, results: Iterable[Row]) -> Rows:
        known, trail = row
        for more, own_trail in results:
            values = self.flow.merged(known, more)
            yield None if values is None else (values, (trail, own_trail) if own_trail else trail)


class Inline(Merge):
    """VALUES."""

    def __init__(self, flow: Flow, keys: Iterable[str], rows: Iterable[Values]) -> None:
        super().__init__(flow, keys)
        self._table = RowTable(self)
        self._table.add([(values, None) for values in rows])
        self._table.close()
        for values, _ in self._table.results:
            flow.lookalikes.expect((), values.values())

    def take(self, row: Row, scope: Scope) -> None:
        self._table.join(row, scope)


class _Production(Scope):
    """Lives while some row waits for its table."""

    __slots__ = ()

    def is_live(self) -> bool:
        if not self.over and not self.state.is_wanted():
            self.over = True
        return not self.over


class Apart(Merge, Nest):
    """Matches a pattern that may see only the `passed` variables, once for each of their values."""

    def __init__(self, flow: Flow, keys: Iterable[str], passed: Iterable[str]) -> None:
        super().__init__(flow, keys)
        self._passed = tuple(sorted(passed))
        self._productions: dict[object, Scope] = {}

    def take(self, row: Row, scope: Scope) -> None:
        key = scope.data, *map(row[0].get, self._passed)
        own = self._productions.get(key)
        if own is not None and (own.state.done or not own.over):
            own.state.join(row, scope)
            return
        if scope.data is not None and len(self._productions) >= _MOST_TABLES:
            self._productions.clear()
        inner_row = only(row[0], self._passed), None
        own = self._productions[key] = _Production(
            self, inner_row, None, scope.data, RowTable(self)
        )
        own.state.join(row, scope)
        self.inner.take(inner_row, own)
        own.release()

    def collect(self, row: Row, own: Scope) -> None:
        own.state.add((row,))

    def ended(self, own: Scope) -> None:
        own.state.doubtful = own.doubtful
        own.state.close()
