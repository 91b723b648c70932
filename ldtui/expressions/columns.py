"""Evaluates an expression for many rows at once, each part of it once for each distinct term."""

import operator
from collections.abc import Callable, Generator, Sequence
from time import monotonic
from typing import Any, TypeAlias

from ldtui.expressions.environment import Environment, Row
from ldtui.expressions.errors import ExpressionError, OperandError, TooCostlyError
from ldtui.expressions.evaluator import compile_condition, compile_operand, compile_value
from ldtui.expressions.operators import ORDERINGS, equality
from ldtui.expressions.rewriting import ignoring_case_of_tags
from ldtui.query.expression import Call, Tree, Variable, is_volatile, variables_in

Columns: TypeAlias = Callable[[str], Sequence[Any]]
Evaluation: TypeAlias = Generator[None, None, Sequence[Any] | None]
"""Gives breaks, and then a result for each row; or None if the rows must be taken one by one, as
when one has an error."""
ForColumns: TypeAlias = Callable[[Columns], Evaluation]

_SECONDS_BETWEEN_BREAKS = 0.003
_MOST_REMEMBERED, _MOST_CHARACTERS = 50_000, 5_000_000
_ERRORS = ExpressionError, OperandError, TooCostlyError


def condition_for_columns(tree: Tree, environment: Environment) -> ForColumns | None:
    """For local data, which has no aliases. None if the rows must always be taken one by one."""
    if is_volatile(tree):
        return None
    if len(names := variables_in(tree)) == 1:
        return _ByTerm(min(names), compile_condition(tree, environment))
    if not isinstance(tree, Call) or tree.function not in ("=", "!=", *ORDERINGS):
        return None
    if ignoring_case_of_tags(tree) != tree:
        return None
    if any(len(variables_in(side)) != 1 for side in tree.arguments):
        return None
    return _Comparison(tree, environment)


def value_for_columns(tree: Tree, environment: Environment) -> ForColumns | None:
    if is_volatile(tree) or len(names := variables_in(tree)) != 1:
        return None
    return _ByTerm(min(names), compile_value(tree, environment))


class _ByTerm:
    """An expression of one variable."""

    def __init__(self, name: str, evaluate: Callable[[Row], Any]) -> None:
        self._name, self._evaluate = name, evaluate
        self._known: dict[str, Any] = {}
        self._characters = 0

    def __call__(self, columns: Columns) -> Evaluation:
        name, evaluate, column = self._name, self._evaluate, columns(self._name)
        if len(self._known) > _MOST_REMEMBERED or self._characters > _MOST_CHARACTERS:
            self._known, self._characters = {}, 0
        known, due = self._known, monotonic() + _SECONDS_BETWEEN_BREAKS
        try:
            return list(map(known.__getitem__, column))
        except KeyError:
            new = set(column).difference(known)
        for term in new:
            try:
                result = known[term] = evaluate({name: term} if term else {})
            except _ERRORS:
                return None
            if type(result) is str:
                self._characters += len(result)
                if self._characters > 2 * _MOST_CHARACTERS:
                    return None
            if monotonic() > due:
                yield
                due = monotonic() + _SECONDS_BETWEEN_BREAKS
        self._characters += sum(map(len, filter(None, new)))
        return list(map(known.__getitem__, column))


class _Comparison:
    """Of two expressions, each of one variable."""

    def __init__(self, tree: Call, environment: Environment) -> None:
        self._symbol = tree.function
        self._table = ORDERINGS.get(tree.function) or equality(environment)
        self._names = [side.name for side in tree.arguments if isinstance(side, Variable)]
        self._sides = [_operand(side, environment) for side in tree.arguments]

    def __call__(self, columns: Columns) -> Evaluation:
        if len(self._names) == 2 and self._symbol not in ORDERINGS:
            # An IRI or a blank node equals only itself. Literals and triple terms sort first.
            first, second = map(columns, self._names)
            if all(first) and all(second) and min(first) > "<=":
                return list(map(operator.eq if self._symbol == "=" else operator.ne, first, second))
        if (left := (yield from self._sides[0](columns))) is None:
            return None
        if (right := (yield from self._sides[1](columns))) is None:
            return None
        left_types, right_types, table = set(map(type, left)), set(map(type, right)), self._table
        try:
            if len(left_types) == len(right_types) == 1:
                truths = list(map(table[left_types.pop(), right_types.pop()], left, right))
            else:
                truths = [table[type(a), type(b)](a, b) for a, b in zip(left, right, strict=True)]
        except _ERRORS:
            return None
        return list(map(operator.not_, truths)) if self._symbol == "!=" else truths


def _operand(tree: Tree, environment: Environment) -> _ByTerm:
    return _ByTerm(min(variables_in(tree)), compile_operand(tree, environment))
