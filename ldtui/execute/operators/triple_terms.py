"""Matches `<<( ?s ?p ?o )>>`."""

from ldtui.execute.context import Values
from ldtui.execute.operators.paths import value_of
from ldtui.execute.pipeline import Operator, Pipeline, Row, Scope
from ldtui.plan import operators as op
from ldtui.query.expression import Variable
from ldtui.rdf.terms import Term, is_triple, is_triple_term, triple_parts, triple_term


class TripleTerm(Operator):
    """Takes the row's triple term apart, or else makes it of the row's parts."""

    def __init__(self, pipeline: Pipeline, planned: op.TripleTerm) -> None:
        super().__init__(pipeline)
        self._variable, self._parts = planned.variable, planned.parts

    def take(self, row: Row, scope: Scope) -> None:
        term = row[0].get(self._variable)
        values = self._composed(row[0]) if term is None else self._decomposed(term, row[0])
        if values is not None:
            self.give_later((values, row[1]), scope)

    def _composed(self, known: Values) -> Values | None:
        subject, predicate, value = (value_of(part, known) for part in self._parts)
        if not (subject and predicate and value and is_triple(subject, predicate)):
            return None
        return {**known, self._variable: triple_term(subject, predicate, value)}

    def _decomposed(self, term: Term, known: Values) -> Values | None:
        if not is_triple_term(term):
            return None
        values = dict(known)
        for part, found in zip(self._parts, triple_parts(term), strict=True):
            wanted = values.setdefault(part.name, found) if isinstance(part, Variable) else part
            if not self.context.aliases.same(wanted, found):
                return None
        return values
