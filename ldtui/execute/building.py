"""Makes the running operators for a plan."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ldtui.execute.batches.building import batched
from ldtui.execute.batches.links import LinkTables
from ldtui.execute.operators import documents, expressions, joins, modifiers, paths
from ldtui.execute.operators.graphs import AtEndpoint, NamedGraph
from ldtui.execute.operators.groups import Group
from ldtui.execute.operators.in_order import InOrder
from ldtui.execute.operators.labels import Label
from ldtui.execute.operators.selected_paths import PathParts, SelectedPaths
from ldtui.execute.operators.services import Service
from ldtui.execute.operators.triple_terms import TripleTerm
from ldtui.execute.pipeline import Correlated, Operator, Pipeline, Sink
from ldtui.plan import operators as op
from ldtui.plan.planner import Plan
from ldtui.plan.selected_paths import EachPart, EachPath
from ldtui.query.needs import NOTHING
from ldtui.rdf.terms import Term
from ldtui.schedule.events import Stage

_HOLD_NO_ROWS = ("subquery", "union", "branch", "distinct", "slice")


class Chain(NamedTuple):
    first: Operator
    lasts: Sequence[Operator]

    def leads_to(self, operator: Operator) -> None:
        for last in self.lasts:
            last.next = operator


class Builder:
    def __init__(self, pipeline: Pipeline, plan: Plan, given: Mapping[Term, Term]) -> None:
        """`given` has the terms that stand in for others in VALUES."""
        self._pipeline, self._plan, self._given = pipeline, plan, given
        self._shown: dict[int, tuple[Sequence[Operator], Sequence[Operator]]] = {}
        self._tables = LinkTables(pipeline.context.memory)
        self.built: dict[op.Operator, Operator] = {}

    def stages(self) -> tuple[Stage, ...]:
        """For each of the plan's lines, the rows that wait at it and that have left it."""
        shown = (self._shown.get(line, ((), ())) for line in range(len(self._plan.lines)))
        return tuple(
            Stage(sum(each.waiting for each in holders), sum(each.given for each in givers))
            for holders, givers in shown
        )

    def around(self, inner: op.Operator, outer: Correlated) -> Chain:
        chain = self._build(inner)
        outer.inner = chain.first
        chain.leads_to(Sink(outer))
        return Chain(outer, (outer,))

    def _build(self, node: op.Operator) -> Chain:
        pipeline = self._pipeline
        match node:
            case op.Shown(line, inner):
                begun, kind = len(pipeline.operators), self._plan.lines[line].kind
                chain = self._build(inner)
                holders = pipeline.operators[begun:] if kind == "path" else [chain.first]
                self._shown[line] = () if kind in _HOLD_NO_ROWS else holders, chain.lasts
                return chain
            case op.Chain((first, *rest)):
                whole = self._build(first)
                for chain in map(self._build, rest):
                    whole.leads_to(chain.first)
                    whole = Chain(whole.first, chain.lasts)
                return whole
            case op.Union(parts):
                chains = [self._build(part) for part in parts]
                fork = joins.Union(pipeline, [chain.first for chain in chains])
                return Chain(fork, [last for chain in chains for last in chain.lasts])
            case op.Choice(_, ((_, way),)) if pipeline.context.data is not None:
                return self._build(way)
            case op.Choice(text, ways):
                chains = [self._build(way) for _, way in ways]
                firsts = [(near, each.first) for (near, _), each in zip(ways, chains, strict=True)]
                lasts = [last for chain in chains for last in chain.lasts]
                return Chain(paths.Choice(pipeline, text, firsts), lasts)
            case op.Documents(path, inner, is_monotonic):
                navigate = documents.Navigate(pipeline, is_monotonic)
                self.around(path, navigate)
                return Chain(navigate, self.around(inner, navigate.matching).lasts)
        operator = self.built[node] = self._operator(node)
        if isinstance(node, op.WithSubplan) and isinstance(operator, Correlated):
            return self.around(node.inner, operator)
        return Chain(operator, (operator,))

    def _operator(self, node: op.Operator) -> Operator:
        pipeline, given = self._pipeline, self._given
        if operator := batched(pipeline, node, self._tables):
            return operator
        match node:
            case op.Hop():
                return paths.Hop(pipeline, node, self._plan.read_ahead.get(node, NOTHING))
            case op.Values(keys, rows):
                filled = ({name: given.get(t, t) for name, t in row.items()} for row in rows)
                return joins.InlineValues(pipeline, keys, filled)
        return _OPERATORS[type(node)](pipeline, node)


_OPERATORS: dict[type[op.Operator], Callable[[Pipeline, Any], Operator]] = {
    op.Chain: joins.Pass,
    op.Closure: paths.Closure,
    EachPath: SelectedPaths,
    EachPart: PathParts,
    op.Memoised: joins.Memoised,
    op.Optional: joins.Optional,
    op.Exists: joins.Exists,
    op.Minus: joins.Minus,
    op.Filter: expressions.Filter,
    op.Bind: expressions.Bind,
    op.Label: Label,
    op.Service: Service,
    op.ReadDocuments: documents.ReadDocuments,
    op.Graph: documents.Graph,
    op.AtEndpoint: AtEndpoint,
    op.NamedGraph: NamedGraph,
    op.TripleTerm: TripleTerm,
    op.Project: modifiers.Project,
    op.Distinct: modifiers.Distinct,
    op.Slice: modifiers.Slice,
    op.Sort: modifiers.Sort,
    op.InOrder: InOrder,
    op.Group: Group,
}
