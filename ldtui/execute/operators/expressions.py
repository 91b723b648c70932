"""FILTER and BIND."""

from ldtui.execute.context import Values
from ldtui.execute.errors import DROPPED, LEFT_UNBOUND
from ldtui.execute.pipeline import Operator, Pipeline, Row, Scope
from ldtui.expressions.errors import ExpressionError, TooCostlyError, UnboundError
from ldtui.expressions.evaluator import compile_condition, compile_value
from ldtui.plan import operators as op
from ldtui.query.algebra import Expression, is_hidden
from ldtui.query.expression import EQUALITIES, functions_in, subtrees
from ldtui.query.needs import EVERYTHING
from ldtui.rdf.terms import Term
from ldtui.sources.spellings import ways_to_reply


def _expect_comparisons(pipeline: Pipeline, expression: Expression) -> None:
    functions = functions_in(expression.tree)
    constants = (each for each in subtrees(expression.tree) if isinstance(each, str))
    if not functions or ("STR" not in functions and functions & EQUALITIES):
        pipeline.will_compare(expression.variables if functions else (), constants)


class Filter(Operator):
    def __init__(self, pipeline: Pipeline, planned: op.Filter) -> None:
        super().__init__(pipeline)
        self._holds = compile_condition(planned.condition.tree, self.context.environment)
        self._text, self._optional = planned.condition.as_filter, planned.optional
        _expect_comparisons(pipeline, planned.condition)

    def take(self, row: Row, scope: Scope) -> None:
        if self.holds(row[0]):
            self.give_later(row, scope)

    def holds(self, values: Values) -> bool:
        try:
            return self._holds(values)
        except ExpressionError as error:
            if not (isinstance(error, UnboundError) and error.variable in self._optional):
                self.context.errors.add(self._text, DROPPED, error)
        except TooCostlyError as error:
            self.context.errors.give_up(self._text, error)
        return False


class Bind(Operator):
    """A row that has the variable already, from a pattern that was matched early, must agree."""

    def __init__(self, pipeline: Pipeline, planned: op.Bind) -> None:
        super().__init__(pipeline)
        self._value = compile_value(planned.expression.tree, self.context.environment)
        self._variable, self._text = planned.variable, planned.text
        self._is_copy = planned.expression.variable is not None
        self.context.errors.texts[planned.variable] = planned.expression.label
        _expect_comparisons(pipeline, planned.expression)

    def take(self, row: Row, scope: Scope) -> None:
        if (term := self.value(row[0])) is None:
            self.give_later(row, scope)
            return
        if scope.data is None and self._variable in self.pipeline.matched:
            self._match_by_value(term)
        if (values := self.context.merged(row[0], {self._variable: term})) is not None:
            self.give_later((values, row[1]), scope)

    def _match_by_value(self, term: Term) -> None:
        """As a constant does, where a server may spell it otherwise."""
        if (others := ways_to_reply(term)) and self.context.source.lane(term, EVERYTHING):
            for other in others:
                self.context.aliases.equate(term, other)

    def value(self, values: Values) -> Term | None:
        try:
            return self._value(values)
        except ExpressionError as error:
            # An aggregate that is unbound has been counted where that came about.
            is_known = isinstance(error, UnboundError) and is_hidden(error.variable)
            if not (self._is_copy or is_known):
                self.context.errors.add(self._text, LEFT_UNBOUND, error)
        except TooCostlyError as error:
            self.context.errors.give_up(self._text, error)
        return None
