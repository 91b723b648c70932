"""Plans FROM and GRAPH: over the graphs of local data, or over an endpoint's."""

from ldtui.plan import operators as op
from ldtui.plan.anchors import anchors_in
from ldtui.plan.bindings import NONE, names_in
from ldtui.plan.costs import Facts
from ldtui.plan.lines import Role
from ldtui.plan.position import Draft, Position
from ldtui.query import algebra
from ldtui.query.algebra import Pattern
from ldtui.query.expression import Variable
from ldtui.query.parsed import Query
from ldtui.query.scope import everything_in, parts_of
from ldtui.rdf.terms import Term, is_iri
from ldtui.support.errors import LdtuiError
from ldtui.support.notices import Diagnosis

_NO_GRAPH = "<urn:ldtui:no-graph>"


def chooses_graphs(query: Query) -> bool:
    """Inside DOCUMENTS, GRAPH names a document."""

    def has_graph(pattern: Pattern) -> bool:
        parts = list(everything_in(pattern, into_services=False))
        inner = (parts_of(part)[0] for part in parts if isinstance(part, algebra.Documents))
        of_documents = {id(part) for each in inner for part in everything_in(each)}
        return any(
            isinstance(each, algebra.Graph) and id(each) not in of_documents for each in parts
        )

    return bool(query.dataset) or has_graph(query.pattern)


class GraphPlanner:
    def __init__(self, draft: Draft, facts: Facts) -> None:
        self.notices: list[str] = []
        self._draft, self._data, self._endpoint = draft, facts.data, facts.endpoint
        self._named: tuple[Term, ...] | None = None
        """What FROM NAMED lists, if the query has a data set of its own."""

    def whole(self, query: Query, pattern: Pattern, where: Position) -> op.Operator:
        if not query.dataset:
            return self._draft.plan(pattern, where)
        merged, self._named = (
            tuple(dict.fromkeys(name for name, is_named in query.dataset if is_named == kind))
            for kind in (False, True)
        )
        for name, _ in query.dataset:
            self._note_if_absent(name)
        if self._data:
            return self._draft.plan(pattern, where)
        endpoint = self._the_endpoint(f"FROM {query.dataset[0][0]}")
        return op.AtEndpoint(self._draft.plan(pattern, where), endpoint, merged or (_NO_GRAPH,))

    def graph(self, pattern: algebra.Graph, where: Position) -> op.Operator:
        draft, name, text = self._draft, pattern.name, f"GRAPH {pattern.name}"
        line, inside = draft.line("graph", text, where), where.apart(Role.ELSEWHERE)
        if where.in_documents:
            return op.Shown(line, op.Graph(draft.plan(pattern.pattern, inside), name))
        if isinstance(name, str):
            self._note_if_absent(name)
        if self._named is not None and not (
            name in self._named or (names_in(name) and self._named)
        ):
            self.notices.append(
                Diagnosis(f"{text} matches nothing: beside FROM, it needs a FROM NAMED.")
            )
            return op.Shown(line, op.Values(NONE, ()))
        if not self._data:
            endpoint = self._the_endpoint(text)
            naming = self._naming(pattern, endpoint, where)
            inner = op.AtEndpoint(draft.plan(pattern.pattern, inside), endpoint, (name,))
            return op.Shown(line, op.chain(*naming, inner))
        parts = (part for document in self._data.documents for part in document.parts())
        if names_in(name) and self._named is None and not any(part.graph for part in parts):
            self.notices.append(
                Diagnosis(
                    f"The data has no named graphs, so {text} matches nothing. "
                    "FROM NAMED <file> makes one of a file."
                )
            )
        anchors = (a._replace(node=draft.spelt(a.node)) for a in anchors_in(pattern.pattern))
        inner_plan = draft.plan(pattern.pattern, inside)
        return op.Shown(line, op.NamedGraph(inner_plan, name, tuple(anchors)))

    def _naming(self, pattern: algebra.Graph, endpoint: str, where: Position) -> list[op.Operator]:
        """What gives each row the name of an endpoint's graph."""
        if not isinstance(name := pattern.name, Variable):
            return []
        if self._named is not None:
            return [op.Values(NONE, tuple({name.name: each} for each in self._named))]
        if name.name in where.known.certain:
            return []
        for node, predicate, inverse in anchors_in(pattern.pattern):
            if isinstance(node := self._draft.spelt(node), str) and is_iri(node):
                ends = ("[]", node) if inverse else (node, "[]")
                link = f" {predicate or f'{name}_link'} ".join(ends)
                text = f"{{ SELECT DISTINCT {name} WHERE {{ GRAPH {name} {{ {link} }} }} }}"
                named = algebra.Values((name.name,), ())
                return [op.Service(algebra.Service(f"<{endpoint}>", named, text), NONE, NONE)]
        raise LdtuiError(
            f"a walk cannot try every graph for GRAPH {name}: list some with FROM NAMED, "
            "start its pattern at an IRI, or use --plan send"
        )

    def _the_endpoint(self, text: str) -> str:
        if self._endpoint is None:
            raise LdtuiError(
                f"{text} chooses among the graphs of --data or of one endpoint, which --endpoint "
                "names. For the documents of the Web, use GRAPH inside DOCUMENTS (START PATH) { }"
            )
        return self._endpoint

    def _note_if_absent(self, name: Term) -> None:
        if self._data and not self._data.graphs.has(name):
            self.notices.append(
                Diagnosis(
                    f"The data has no graph or file {name}. "
                    "A query opens no file: give it with --data."
                )
            )
