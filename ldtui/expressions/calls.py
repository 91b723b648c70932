"""Closures that apply a function or an operator to compiled arguments, and word its errors."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from ldtui.expressions.environment import Row
from ldtui.expressions.errors import OperandError
from ldtui.expressions.functions import Parameter
from ldtui.expressions.operators import ARITHMETIC, Members, Table
from ldtui.expressions.reasons import explained, shown
from ldtui.expressions.values import term_of, value_of
from ldtui.query.expression import Arithmetic, Call, Tree, Variable

Compiled: TypeAlias = Callable[[Row], Any]


def checked(argument: Compiled, parameter: Parameter, tree: Tree, function: str) -> Compiled:
    """An argument that must have one of the parameter's types."""
    types = parameter.types
    if types is None or (isinstance(tree, str) and type(value_of(tree)) in types):
        return argument
    need = OperandError(f"{function} needs {parameter.name}")

    def evaluate(row: Row) -> Any:
        if type(value := argument(row)) in types:
            return value
        raise explained(need, (tree,), (value,))

    return evaluate


def application(
    apply: Callable[..., Any],
    arguments: Sequence[Compiled],
    trees: Sequence[Tree],
    as_terms: Sequence[bool],
) -> Compiled:
    def failure(error: OperandError, *given: Any) -> Exception:
        pairs = zip(given, as_terms, strict=True)
        return explained(error, trees, [value_of(x) if as_term else x for x, as_term in pairs])

    def of_one(row: Row) -> Any:
        given = first(row)
        try:
            return apply(given)
        except OperandError as error:
            raise failure(error, given) from None

    def of_two(row: Row) -> Any:
        left, right = first(row), last(row)
        try:
            return apply(left, right)
        except OperandError as error:
            raise failure(error, left, right) from None

    def of_any(row: Row) -> Any:
        given = [each(row) for each in arguments]
        try:
            return apply(*given)
        except OperandError as error:
            raise failure(error, *given) from None

    if not arguments:
        return of_any
    first, last = arguments[0], arguments[-1]
    return {1: of_one, 2: of_two}.get(len(arguments), of_any)


def binary(table: Table, first: Compiled, second: Compiled, trees: Sequence[Tree]) -> Compiled:
    def evaluate(row: Row) -> Any:
        left, right = first(row), second(row)
        try:
            return table[type(left), type(right)](left, right)
        except OperandError as error:
            raise explained(error, trees, (left, right)) from None

    if not isinstance(trees[0], Variable) or not isinstance(trees[1], str):
        return evaluate
    name, constant = trees[0].name, value_of(trees[1])
    kind = type(constant)

    def variable_with_constant(row: Row) -> Any:
        try:
            left = value_of(row[name])
            return table[type(left), kind](left, constant)
        except (KeyError, OperandError):
            return evaluate(row)

    return variable_with_constant


def arithmetic(tree: Arithmetic, operands: Sequence[Compiled]) -> Compiled:
    tables = [ARITHMETIC[symbol] for symbol in tree.operators]
    if len(tables) == 1:
        return binary(tables[0], operands[0], operands[1], tree.arguments)
    first, steps = operands[0], list(enumerate(zip(tables, operands[1:], strict=True), 1))

    def evaluate(row: Row) -> Any:
        left = first(row)
        for place, (table, operand) in steps:
            right = operand(row)
            try:
                left = table[type(left), type(right)](left, right)
            except OperandError as error:
                so_far = Arithmetic(tree.operators[: place - 1], tree.arguments[:place])
                raise explained(error, (so_far, tree.arguments[place]), (left, right)) from None
        return left

    return evaluate


def membership(tree: Call, operand: Compiled, members: Members, equality: Table) -> Compiled:
    def evaluate(row: Row) -> bool:
        if (value := operand(row)) in members:
            return True
        for sample in members.samples:
            try:
                equality[type(value), type(sample)](value, sample)
            except OperandError as error:
                trees = tree.arguments[0], term_of(sample)
                raise explained(error, trees, (value, sample)) from None
        return False

    return evaluate


def name_of(function: str) -> str:
    return shown(function) if function.endswith(">") else function
