"""UNION, OPTIONAL, EXISTS, MINUS and VALUES, and the sharing of a subquery's rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import cached_property
from itertools import product

from ldtui.execute import batch as batches
from ldtui.execute.context import Values
from ldtui.execute.memory import size_of
from ldtui.execute.pipeline import Correlated, Operator, Pipeline, Row, Rows, Scope
from ldtui.execute.tables import Reader, Table
from ldtui.plan import operators as op
from ldtui.rdf.terms import FALSE, TRUE
from ldtui.support.notices import Caveat

_MOST_TABLES = 20_000


def only(values: Values, names: Iterable[str]) -> Values:
    return {name: values[name] for name in names if name in values}


def shortfall(what: str, effect: str) -> str:
    return Caveat(f"Something that {what} needed could not be read, so {effect}.")


class Pass(Operator):
    """The empty pattern."""

    def take(self, row: Row, scope: Scope) -> None:
        self.give_later(row, scope)


class Union(Operator):
    def __init__(self, pipeline: Pipeline, branches: list[Operator]) -> None:
        super().__init__(pipeline)
        self._branches = branches

    def take(self, row: Row, scope: Scope) -> None:
        # The newest work is done first, and the first branch's rows should come first.
        for branch in reversed(self._branches):
            branch.take(row, scope)

    def take_batch(self, batch: batches.Batch, scope: Scope) -> bool:
        if batch.size < batches.FEWEST_REORDERED or scope.data is None:
            return False
        for feeder in reversed(self._feeders):
            feeder.give_later(iter((batch,)), scope)
        return True

    @cached_property
    def _feeders(self) -> list[Operator]:
        """They give a branch single rows if it takes no batches."""
        feeders: list[Operator] = [Pass(self.pipeline) for _ in self._branches]
        for feeder, branch in zip(feeders, self._branches, strict=True):
            feeder.next = branch
        return feeders


class Optional(Correlated):
    def collect(self, row: Row, own: Scope) -> None:
        assert own.parent is not None
        own.state = True
        self.give_later(row, own.parent)

    def finish(self, own: Scope) -> Iterable[Row | batches.Batch]:
        if own.state:
            return ()
        if own.incomplete:
            self.say(shortfall("an OPTIONAL", "a value that is missing may exist"))
        return (own.row,)


class Exists(Correlated):
    """Binds a hidden variable to whether there is a match, and stops at the first."""

    def __init__(self, pipeline: Pipeline, planned: op.Exists) -> None:
        super().__init__(pipeline)
        self._variable = planned.variable

    def collect(self, row: Row, own: Scope) -> None:
        own.state, own.incomplete = row, False
        own.end()

    def finish(self, own: Scope) -> Iterable[Row | batches.Batch]:
        if own.incomplete:
            self.say(shortfall("an EXISTS or NOT EXISTS", "it may have gone the wrong way"))
        values = {**own.row[0], self._variable: TRUE if own.state else FALSE}
        return ((values, (own.state or own.row)[1]),)


class Minus(Correlated):
    def __init__(self, pipeline: Pipeline, planned: op.Minus) -> None:
        super().__init__(pipeline)
        self._variables, self._passed = planned.variables, planned.passed
        pipeline.will_compare(planned.variables)

    def take(self, row: Row, scope: Scope) -> None:
        if self._variables.isdisjoint(row[0]):
            self.give_later(row, scope)
        else:
            self.enter(row, (only(row[0], self._passed), None), scope)

    def collect(self, row: Row, own: Scope) -> None:
        left, right = own.row[0], only(row[0], self._variables)
        if not left.keys().isdisjoint(right) and self.context.merged(left, right) is not None:
            own.state, own.incomplete = True, False
            own.end()

    def finish(self, own: Scope) -> Iterable[Row | batches.Batch]:
        if own.incomplete:
            self.say(shortfall("a MINUS", "it may have left in rows that it should remove"))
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
        if not self.context.aliases.groups:
            return (key,)
        return product(*map(self.context.aliases.of, key))

    def join(self, row: Row, scope: Scope) -> None:
        self.read(row, scope, self.key_of(row))


class Merge(Reader[Row]):
    """Joins rows with others that were found apart from them, looked up by `keys`."""

    def __init__(self, pipeline: Pipeline, keys: Iterable[str]) -> None:
        super().__init__(pipeline)
        self.keys = tuple(sorted(keys))
        pipeline.will_compare(self.keys)

    def joined(self, row: Row, results: Iterable[Row]) -> Rows:
        known, provenance = row
        for more, own_provenance in results:
            values = self.context.merged(known, more)
            yield (
                None
                if values is None
                else (values, (provenance, own_provenance) if own_provenance else provenance)
            )


class InlineValues(Merge):
    def __init__(self, pipeline: Pipeline, keys: Iterable[str], rows: Iterable[Values]) -> None:
        super().__init__(pipeline, keys)
        self._table = RowTable(self)
        self._table.add([(values, None) for values in rows])
        self._table.close()
        for values, _ in self._table.results:
            pipeline.will_compare((), values.values())

    def take(self, row: Row, scope: Scope) -> None:
        self._table.join(row, scope)


class _Production(Scope):
    """Lives while some row waits for its table."""

    __slots__ = ()

    def is_live(self) -> bool:
        if not self.over and not self.state.is_wanted():
            self.over = True
        return not self.over


class Memoised(Merge, Correlated):
    """Matches a pattern that may see only the `passed` variables, once for each of their values."""

    def __init__(self, pipeline: Pipeline, planned: op.Memoised) -> None:
        super().__init__(pipeline, planned.keys)
        self._passed, self._bytes = tuple(sorted(planned.passed)), 0
        self._productions: dict[object, Scope] = {}

    def take(self, row: Row, scope: Scope) -> None:
        key = scope.data, scope.at, *map(row[0].get, self._passed)
        own = self._productions.get(key)
        if own is not None and (own.state.done or not own.over):
            own.state.join(row, scope)
            return
        if scope.data is not None and len(self._productions) >= _MOST_TABLES:
            self._productions.clear()
            self.context.memory.held -= self._bytes
            self._bytes = 0
        inner_row = only(row[0], self._passed), None
        own = self._productions[key] = _Production(
            self, inner_row, None, scope.data, RowTable(self)
        )
        own.at = scope.at
        own.state.join(row, scope)
        self.inner.take(inner_row, own)
        own.release()

    def collect(self, row: Row, own: Scope) -> None:
        own.state.add((row,))
        self._bytes += (size := size_of(row[0].values()))
        self.context.memory.hold(size, "a subquery or nested group")

    def ended(self, own: Scope) -> None:
        own.state.incomplete = own.incomplete
        own.state.close()
