"""The rows of sorts and groups as they stand. They go through operators of their own, which send
no request and leave the run as it was."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from functools import partial

from ldtui.execute.building import Builder
from ldtui.execute.context import Context
from ldtui.execute.errors import ErrorLog
from ldtui.execute.memory import Memory
from ldtui.execute.operators.in_order import InOrder
from ldtui.execute.operators.modifiers import Gathering, Slice
from ldtui.execute.pipeline import Correlated, Operator, Pipeline, Row, Scope
from ldtui.execute.provenance import witnesses
from ldtui.plan import operators as op
from ldtui.plan.planner import Plan
from ldtui.plan.preview import Held, Preview, Previewer, Standing
from ldtui.schedule.events import Provisional
from ldtui.schedule.work import Report
from ldtui.search.results import Result


def preview_of(plan: Plan, running: Mapping[op.Operator, Operator]) -> Preview | None:
    def standing(node: op.Operator) -> Standing:
        match operator := running.get(node):
            case Gathering(latest=Scope() as own):
                return Standing(operator.so_far(own), own.size)
            case InOrder():
                return Standing(operator.so_far())
            case Slice():
                return Standing(taken=operator.seen)
        return Standing()

    return Previewer(standing).of(plan.root)


def rows_of(
    preview: Preview, plan: Plan, context: Context, columns: Sequence[str], most: int | None
) -> Iterator[Provisional | None]:
    """Each None is a break. The offer comes last, with up to `most` rows."""
    aside, report = copy(context), Report()
    aside.report, aside.errors, aside.memory = report, ErrorLog(report), Memory(report)
    pipeline = Pipeline(aside)
    root = _Root(pipeline)
    _Builder(pipeline, plan, {}).around(op.Slice(preview.root, 0, most and most + 1), root)
    own = Scope(root, ({}, None), None, context.data)
    root.inner.take(own.row, own)
    own.release()
    while pipeline.advance():
        if report.ending:  # It has outgrown the bound on memory.
            return
        yield None
    results = tuple(root.results[:most])
    remarks = [f"the first {most:,}"] if len(results) < len(root.results) else []
    if preview.skips:
        unread = [f"?{name}" for name in columns if not any(name in r.values for r in results)]
        remarks.append(f"{' '.join(unread)} not yet read" if unread else "not yet fully matched")
    yield Provisional(results, remark="; ".join(remarks))


class _Root(Correlated):
    def __init__(self, pipeline: Pipeline) -> None:
        super().__init__(pipeline)
        self.results: list[Result] = []

    def collect(self, row: Row, own: Scope) -> None:
        self.results.append(Result(row[0], partial(witnesses, row[1])))

    def ended(self, own: Scope) -> None:
        pass


class _Held(Operator):
    def __init__(self, pipeline: Pipeline, planned: Held) -> None:
        super().__init__(pipeline)
        self._rows = planned.rows

    def take(self, row: Row, scope: Scope) -> None:
        self.give_later(self._rows, scope)


class _Builder(Builder):
    def _operator(self, node: op.Operator) -> Operator:
        return _Held(self._pipeline, node) if isinstance(node, Held) else super()._operator(node)
