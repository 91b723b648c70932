"""OPTIONAL, EXISTS and MINUS, whose subplan runs once for a whole batch."""

from collections.abc import Iterable
from operator import not_
from typing import NamedTuple

from ldtui.execute import batch as batches
from ldtui.execute.batch import Batch
from ldtui.execute.batches.paths import Hop
from ldtui.execute.operators import joins
from ldtui.execute.pipeline import Correlated, Operator, Pipeline, Row, Scope, Sink
from ldtui.plan import operators as op
from ldtui.query.algebra import HIDDEN
from ldtui.rdf.terms import FALSE, TRUE

_WORTH_SHARING, _MOST_KEYS = 8, 200_000


def keeps_variables(node: op.Operator) -> bool:
    """Whether each row that it gives has all the variables of the row that it took."""
    match node:
        case op.Shown(_, inner):
            return keeps_variables(inner)
        case op.Chain(parts) | op.Union(parts):
            return all(map(keeps_variables, parts))
    return isinstance(node, op.Hop | op.Closure | op.Filter | op.Bind)


class _Outer(NamedTuple):
    """A batch in a subplan. A hidden variable marks each row, and so the rows that stem from it."""

    batch: Batch
    marks: list[str]
    matched: set[str]

    def unmatched(self) -> Batch:
        return self.batch.where(map(not_, map(self.matched.__contains__, self.marks)))


def _mark(operator: Operator) -> str:
    return f"{HIDDEN}row{operator.number}"


def _entered(operator: Correlated, batch: Batch, scope: Scope, marked: bool = True) -> bool:
    if batch.size < batches.FEWEST_REORDERED:
        return False
    marks = list(map(str, range(batch.size)))
    own = Scope(operator, ({}, None), scope, scope.data, _Outer(batch, marks, set()))
    if not operator.inner.take_batch(batch.plus(marks, _mark(operator)) if marked else batch, own):
        return False
    scope.pending += 1
    operator.waiting += 1
    own.release()
    return True


def _is_one_link(inner: Operator, batch: Batch) -> bool:
    """Then it can stop at each row's first match. Any more might take far longer than rows do."""
    return isinstance(inner, Hop) and isinstance(inner.next, Sink) and inner.stops_early(batch)


class Optional(joins.Optional):
    def take_batch(self, batch: Batch, scope: Scope) -> bool:
        return _entered(self, batch, scope)

    def collect(self, row: Row, own: Scope) -> None:
        if not isinstance(own.state, _Outer):
            return super().collect(row, own)
        assert own.parent is not None
        values = dict(row[0])
        own.state.matched.add(values.pop(_mark(self)))
        return self.give_later((values, row[1]), own.parent)

    def collect_batch(self, batch: Batch, own: Scope) -> bool:
        assert own.parent is not None
        if isinstance(own.state, _Outer):
            own.state.matched.update(batch.column(mark := _mark(self)))
            batch = batch.with_names({k: at for k, at in batch.names.items() if k != mark})
        else:
            own.state = True
        self.give_later(iter((batch,)), own.parent)
        return True

    def finish(self, own: Scope) -> Iterable[Row | Batch]:
        return (own.state.unmatched(),) if isinstance(own.state, _Outer) else super().finish(own)


class Exists(joins.Exists):
    def take_batch(self, batch: Batch, scope: Scope) -> bool:
        return _is_one_link(self.inner, batch) and _entered(self, batch, scope)

    def collect_batch(self, batch: Batch, own: Scope) -> bool:
        if not isinstance(outer := own.state, _Outer):
            return False
        assert own.parent is not None
        outer.matched.update(batch.column(_mark(self)))
        found = batch.with_names(outer.batch.names).plus((TRUE,) * batch.size, self._variable)
        self.give_later(iter((found,)), own.parent)
        return True

    def finish(self, own: Scope) -> Iterable[Row | Batch]:
        if not isinstance(own.state, _Outer):
            return super().finish(own)
        rest = own.state.unmatched()
        return (rest.plus((FALSE,) * rest.size, self._variable),)


class Minus(joins.Minus):
    def take_batch(self, batch: Batch, scope: Scope) -> bool:
        shared = self._variables.intersection(batch.names)
        is_plain = bool(shared) and shared <= self._passed and _is_one_link(self.inner, batch)
        return is_plain and _entered(self, batch, scope)

    def collect_batch(self, batch: Batch, own: Scope) -> bool:
        if isinstance(own.state, _Outer):
            own.state.matched.update(batch.column(_mark(self)))
        return isinstance(own.state, _Outer)

    def finish(self, own: Scope) -> Iterable[Row | Batch]:
        return (own.state.unmatched(),) if isinstance(own.state, _Outer) else super().finish(own)


class Memoised(joins.Memoised):
    """Lets batches straight through, until many rows turn out to have the same values."""

    def __init__(self, pipeline: Pipeline, planned: op.Memoised) -> None:
        super().__init__(pipeline, planned)
        self._rows = 0
        self._hashes: set[int] = set()

    def take_batch(self, batch: Batch, scope: Scope) -> bool:
        if len(self._hashes) > _MOST_KEYS:
            self._rows, self._hashes = 0, set()
        self._rows += batch.size
        self._hashes.update(map(hash, zip(*map(batch.column, self._passed), strict=True)))
        is_shared = self._rows > _WORTH_SHARING * len(self._hashes)
        return not is_shared and _entered(self, batch, scope, marked=False)

    def collect(self, row: Row, own: Scope) -> None:
        if own.parent is None:
            super().collect(row, own)
        else:
            self.give_later(row, own.parent)

    def collect_batch(self, batch: Batch, own: Scope) -> bool:
        if own.parent is not None:
            self.give_later(iter((batch,)), own.parent)
        return own.parent is not None

    def ended(self, own: Scope) -> None:
        if own.parent is None:
            super().ended(own)
        else:
            Correlated.ended(self, own)
