"""Runs a plan for the rows that it is fed."""

from collections.abc import Callable, Iterator, Mapping
from math import ceil, inf

from ldtui.execute.batch import Batch
from ldtui.execute.building import Builder
from ldtui.execute.context import Context, Values
from ldtui.execute.datasets import Dataset
from ldtui.execute.operators.joins import Memoised
from ldtui.execute.pipeline import Correlated, Pipeline, Row, Scope
from ldtui.execute.tables import Reader
from ldtui.plan.planner import Plan
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import Task
from ldtui.schedule.window import Window


class Executor(Correlated):
    """`on_row` and `on_end` are told the scope that `feed` made."""

    def __init__(
        self,
        plan: Plan,
        context: Context,
        on_row: Callable[[Row, Scope], None],
        on_end: Callable[[Scope], None] = lambda own: None,
        given: Mapping[Term, Term] | None = None,
    ) -> None:
        super().__init__(Pipeline(context))
        self._on_row, self._on_end = on_row, on_end
        self.on_rows: Callable[[Iterator[Row]], None] | None = None
        """If it is set, it is told a batch's rows in place of `on_row`."""
        self.frontier = self.pipeline.frontier
        builder = Builder(self.pipeline, plan, given or {})
        builder.around(plan.root, self)
        self.stages, self.built = builder.stages, builder.built
        self._readers = [
            each
            for each in reversed(self.pipeline.operators)
            if isinstance(each, Reader) and not isinstance(each, Memoised)
        ]

    def feed(self, values: Values, data: Dataset | None, state: object = None) -> Scope:
        own = Scope(self, (values, None), None, data, state)
        self.inner.take(own.row, own)
        own.release()
        return own

    def to_the_end(self, own: Scope) -> Iterator[None]:
        """For a scope whose triples are all at hand."""
        try:
            while self.pipeline.advance() and not own.over:
                yield
        finally:
            own.end()

    def abandon(self) -> None:
        """A task may be half processed, and must lead to nothing more."""
        self._on_row, self._on_end = lambda row, own: None, lambda own: None
        self.on_rows = None
        self.pipeline.agenda.clear()
        self.pipeline.is_abandoned = True
        self.context.memory.held = 0

    def collect(self, row: Row, own: Scope) -> None:
        self._on_row(row, own)

    def collect_batch(self, batch: Batch, own: Scope) -> bool:
        if self.on_rows is not None:
            self.on_rows(batch.rows())
        return self.on_rows is not None

    def ended(self, own: Scope) -> None:
        self._on_end(own)

    def work(self, window: Window, given: int, missing: float) -> bool:
        """`given` rows have come out, and `missing` more are wanted. False if it has to wait."""
        if self.pipeline.advance():
            return True
        needs: dict[int, float] = {}

        def rows_needed(number: int) -> float:
            if missing < inf and not needs:
                needs.update(self._rows_needed(given, missing))
            return needs.get(number, inf)

        return self.frontier.take(window, rows_needed)

    def process(self, task: Task, description: Description) -> Iterator[None]:
        """Also moves the rows on, so that a limit on reading keeps back none that is certain."""
        yield from self.frontier.process(task, description)
        while not self.context.source.local and self.pipeline.advance():
            yield

    def _rows_needed(self, given: int, missing: float) -> Iterator[tuple[int, float]]:
        """What each operator still has to give, if later rows fare as the earlier ones did."""
        later = 0
        for operator in self._readers:
            per_row = (max(operator.given - later, 0) + 1) / (given + 1)
            yield operator.number, ceil(missing * per_row)
            missing -= operator.waiting * (given + 1) / (operator.taken - operator.waiting + 1)
            later += operator.waiting
