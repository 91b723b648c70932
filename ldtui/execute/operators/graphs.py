"""GRAPH over the graphs of local data, and FROM and GRAPH over an endpoint's."""

from collections.abc import Iterable
from functools import lru_cache

from ldtui.execute.context import Values
from ldtui.execute.datasets import Dataset, FewTriples
from ldtui.execute.operators.paths import value_of
from ldtui.execute.pipeline import Correlated, Pipeline, Row, Rows, Scope
from ldtui.plan import operators as op
from ldtui.query.expression import Variable
from ldtui.rdf.terms import Term, is_blank, is_iri
from ldtui.sources.local.data import LocalData
from ldtui.support.request_log import Failure

_MOST_KEPT = 256


class InEachGraph(Correlated):
    """Begins a scope for each graph, whose `state` is the graph's name."""

    def __init__(self, pipeline: Pipeline, planned: op.Graph | op.NamedGraph) -> None:
        super().__init__(pipeline)
        self._name = planned.name

    def take(self, row: Row, scope: Scope) -> None:
        self.give_later(self._visit(row, scope), scope)

    def collect(self, row: Row, own: Scope) -> None:
        assert own.parent is not None
        name = {self._name.name: own.state} if isinstance(self._name, Variable) else {}
        if (values := self.context.merged(row[0], name)) is not None:
            self.give_later((values, row[1]), own.parent)

    def _visit(self, row: Row, scope: Scope) -> Rows:
        raise NotImplementedError


class NamedGraph(InEachGraph):
    def __init__(self, pipeline: Pipeline, planned: op.NamedGraph) -> None:
        super().__init__(pipeline, planned)
        assert self.context.data is not None
        self._anchors = planned.anchors
        self._graphs = self.context.data.graphs
        self._graph = lru_cache(_MOST_KEPT)(self._read)

    def _visit(self, row: Row, scope: Scope) -> Rows:
        for name in self._names(row[0]):
            if name and (graph := self._graph(name)).documents:
                self.begin(Scope(self, row, scope, graph, name), row)
            yield None

    def _read(self, name: Term) -> Dataset:
        tiny = self._graphs.if_tiny(name)
        return LocalData(self._graphs.named(name)) if tiny is None else FewTriples(tiny)

    def _names(self, values: Values) -> Iterable[Term | None]:
        if isinstance(self._name, str):
            return (self._name,)
        if name := values.get(self._name.name):
            # Whether the name was bound first must make no difference.
            return (name,) if self._graphs.is_in_range(name) else ()
        ends = ((value_of(node, values), p, inverse) for node, p, inverse in self._anchors)
        if known := [(term, p, inverse) for term, p, inverse in ends if term]:
            return self._graphs.names_with(known)
        return self._graphs.names_using(p for _, p, _ in self._anchors if p)


class AtEndpoint(Correlated):
    def __init__(self, pipeline: Pipeline, planned: op.AtEndpoint) -> None:
        super().__init__(pipeline)
        self._endpoint, self._graphs = planned.endpoint, planned.graphs

    def take(self, row: Row, scope: Scope) -> None:
        assert self.context.web is not None
        graphs = [value_of(each, row[0]) or "_" for each in self._graphs]
        if all(map(is_iri, graphs)):
            own = Scope(self, row, scope, None)
            own.at = self.context.web().in_graphs(self._endpoint, graphs)
            self.begin(own, row)
        elif any(map(is_blank, graphs)):
            scope.incomplete = True
            reason = "a graph that is named by a blank node cannot be walked; try --plan send"
            self.context.report.fail(Failure(self._endpoint, reason))

    def collect(self, row: Row, own: Scope) -> None:
        assert own.parent is not None
        self.give_later(row, own.parent)
