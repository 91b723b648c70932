"""FILTER and BIND on a batch. Rows with errors are taken singly, so that those are counted."""

from functools import cached_property
from time import monotonic

from ldtui.execute.batch import Batch
from ldtui.execute.operators import expressions
from ldtui.execute.pipeline import Batches, Pipeline, Scope
from ldtui.expressions.columns import ForColumns, condition_for_columns, value_for_columns
from ldtui.plan import operators as op
from ldtui.query.expression import variables_in
from ldtui.rdf.terms import Term

_SECONDS_BETWEEN_BREAKS = 0.003
_MOST_CHARACTERS = 1_000_000
"""In the values that a BIND adds to one batch."""


class Filter(expressions.Filter):
    def __init__(self, pipeline: Pipeline, planned: op.Filter) -> None:
        super().__init__(pipeline, planned)
        self.tree, self._reads = planned.condition.tree, variables_in(planned.condition.tree)

    @cached_property
    def _at_once(self) -> ForColumns | None:
        return condition_for_columns(self.tree, self.context.environment)

    def take_batch(self, batch: Batch, scope: Scope) -> bool:
        if batch.size == 1:
            if self.holds(next(batch.values())):
                self.give_later(iter((batch,)), scope)
        else:
            self.give_later(self._filtered(batch), scope)
        return True

    def _filtered(self, batch: Batch) -> Batches:
        if self._at_once and (at_once := (yield from self._at_once(batch.column))) is not None:
            yield batch.where(at_once)
            return
        truths: list[bool] = []
        first, due = 0, monotonic() + _SECONDS_BETWEEN_BREAKS
        for end, values in enumerate(batch.values(self._reads), 1):
            truths.append(self.holds(values))
            if end == batch.size or monotonic() > due:
                yield batch.part(first, end).where(truths)
                truths, first, due = [], end, monotonic() + _SECONDS_BETWEEN_BREAKS


class Bind(expressions.Bind):
    def __init__(self, pipeline: Pipeline, planned: op.Bind) -> None:
        super().__init__(pipeline, planned)
        self.tree, self._reads = planned.expression.tree, variables_in(planned.expression.tree)
        self._copied = planned.expression.variable

    @cached_property
    def _at_once(self) -> ForColumns | None:
        return value_for_columns(self.tree, self.context.environment)

    def take_batch(self, batch: Batch, scope: Scope) -> bool:
        if self._variable in batch.names or batch.size == 1:
            return False
        self.give_later(self._extended(batch), scope)
        return True

    def _extended(self, batch: Batch) -> Batches:
        if self._copied is not None:
            yield batch.plus(batch.column(self._copied), self._variable)
            return
        if self._at_once and (at_once := (yield from self._at_once(batch.column))) is not None:
            yield batch.plus(at_once, self._variable)
            return
        terms: list[Term | None] = []
        first, characters, due = 0, 0, monotonic() + _SECONDS_BETWEEN_BREAKS
        for end, values in enumerate(batch.values(self._reads), 1):
            terms.append(term := self.value(values))
            characters += len(term or "")
            if end == batch.size or characters > _MOST_CHARACTERS or monotonic() > due:
                yield batch.part(first, end).plus(terms, self._variable)
                terms, first, characters, due = [], end, 0, monotonic() + _SECONDS_BETWEEN_BREAKS
