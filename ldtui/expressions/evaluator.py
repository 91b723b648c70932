"""Compiles an expression's tree to a function of a row.

A subtree is compiled to give a term, a value or a truth, as its parent needs. So a term that is
only passed on keeps its spelling, and a value that is only computed with is never spelt.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from ldtui.expressions import calls, logic, operators
from ldtui.expressions.calls import Compiled
from ldtui.expressions.environment import Environment, Row
from ldtui.expressions.errors import MOST_SECONDS, ExpressionError, TooCostlyError, UnboundError
from ldtui.expressions.functions import FUNCTIONS, Function
from ldtui.expressions.regexes import pattern_for
from ldtui.expressions.rewriting import ignoring_case_of_tags, with_lists
from ldtui.expressions.strings import like, text_of
from ldtui.expressions.values import read_value, term_of, truth, value_of
from ldtui.query.expression import Arithmetic, Call, Tree, Variable, functions_in
from ldtui.rdf.terms import Term

__all__ = [
    "Environment",
    "compile_condition",
    "compile_operand",
    "compile_value",
    "unknown_functions",
]

_TESTS = frozenset({"||", "&&", "!", "=", "!=", "IN", "NOT IN", "BOUND", *operators.ORDERINGS})
_FORMS = _TESTS | {"IF", "COALESCE"}
_UNTIMED_STEPS = 16
"""One step is bounded, but many add up. After this many, they look at the clock."""
_MOST_SECONDS_IN_ALL = 2 * MOST_SECONDS


def compile_value(tree: Tree, environment: Environment) -> Callable[[Row], Term]:
    compiler = _Compiler(environment)
    return compiler.finished(compiler.term(tree))


def compile_operand(tree: Tree, environment: Environment) -> Compiled:
    """Gives a value, and not the term that spells it."""
    compiler = _Compiler(environment)
    return compiler.finished(compiler.value(tree))


def compile_condition(tree: Tree, environment: Environment) -> Callable[[Row], bool]:
    compiler = _Compiler(environment)
    return compiler.finished(compiler.condition(tree))


def unknown_functions(tree: Tree) -> list[str]:
    """Those that only an endpoint could have."""
    return sorted(functions_in(tree) - FUNCTIONS.keys() - _FORMS)


def _failing(reason: str) -> Compiled:
    def evaluate(row: Row) -> Any:
        raise ExpressionError(reason)

    return evaluate


def _variable(name: str, *, as_term: bool) -> Compiled:
    def term(row: Row) -> Any:
        if (found := row.get(name)) is None:
            raise UnboundError(name)
        return found

    def value(row: Row) -> Any:
        if (found := row.get(name)) is None:
            raise UnboundError(name)
        return value_of(found)

    return term if as_term else value


def _negation(test: Compiled) -> Compiled:
    return lambda row: not test(row)


class _Compiler:
    def __init__(self, environment: Environment) -> None:
        self._environment = environment
        self._equality = operators.equality(environment)
        self._steps = 0
        self._is_timed = False
        self._deadline = time.thread_time() + _MOST_SECONDS_IN_ALL

    def finished(self, compiled: Compiled) -> Compiled:
        def evaluate(row: Row) -> Any:
            self._deadline = time.thread_time() + _MOST_SECONDS_IN_ALL
            return compiled(row)

        return evaluate if self._is_timed else compiled

    def term(self, tree: Tree) -> Compiled:
        if isinstance(tree, str):
            return lambda row: tree
        if isinstance(tree, Variable):
            return _variable(tree.name, as_term=True)
        if isinstance(tree, Call):
            if tree.function in ("IF", "COALESCE"):
                return self._choosing(tree, self.term)
            if (function := FUNCTIONS.get(tree.function)) and function.gives_term:
                return self._function(tree, function)
        value = self.value(tree)
        return lambda row: term_of(value(row))

    def value(self, tree: Tree) -> Compiled:
        if isinstance(tree, str):
            constant = value_of(tree)
            return lambda row: constant
        if isinstance(tree, Variable):
            return _variable(tree.name, as_term=False)
        if isinstance(tree, Arithmetic):
            return calls.arithmetic(tree, [self._step(self.value(x)) for x in tree.arguments])
        if tree.function in ("IF", "COALESCE"):
            return self._choosing(tree, self.value)
        if tree.function in _TESTS:
            return self._test(ignoring_case_of_tags(tree))
        if not (function := FUNCTIONS.get(tree.function)):
            return _failing(f"{calls.name_of(tree.function)} is no function that ldtui has")
        result = self._function(ignoring_case_of_tags(tree), function)
        return (lambda row: value_of(result(row))) if function.gives_term else result

    def condition(self, tree: Tree) -> Compiled:
        value = self.value(tree)
        if isinstance(tree, Call) and tree.function in _TESTS:
            return value
        return calls.application(truth, (value,), (tree,), (False,))

    def _choosing(self, tree: Call, compile_option: Callable[[Tree], Compiled]) -> Compiled:
        if tree.function == "COALESCE":
            return logic.coalesce([compile_option(each) for each in tree.arguments])
        test, then, otherwise = tree.arguments
        return logic.choice(self.condition(test), compile_option(then), compile_option(otherwise))

    def _test(self, tree: Call) -> Compiled:
        name, arguments = tree.function, tree.arguments
        if name in ("||", "&&"):
            tests = [self.condition(each) for each in with_lists(tree)]
            return logic.connective(tests, decisive=name == "||")
        if name == "!":
            return _negation(self.condition(arguments[0]))
        if name == "BOUND":
            if not isinstance(variable := arguments[0], Variable):
                return lambda row: True  # A value was put in its place.
            return lambda row: row.get(variable.name) is not None
        if name in ("IN", "NOT IN"):
            test = self._membership(tree)
        else:
            table = operators.ORDERINGS.get(name, self._equality)
            test = calls.binary(
                table, self.value(arguments[0]), self.value(arguments[1]), arguments
            )
        return _negation(test) if name in ("!=", "NOT IN") else test

    def _membership(self, tree: Call) -> Compiled:
        sought, *listed = tree.arguments
        operand = self.value(sought)
        tests = [
            calls.binary(self._equality, operand, self.value(each), (sought, each))
            for each in listed
            if not isinstance(each, str)
        ]
        if constants := [read_value(each) for each in listed if isinstance(each, str)]:
            members = operators.Members(constants, self._environment)
            tests.insert(0, calls.membership(tree, operand, members, self._equality))
        if len(tests) == 1:
            return tests[0]
        return logic.connective([self._step(each) for each in tests], decisive=True)

    def _function(self, tree: Call, function: Function) -> Compiled:
        name, trees, parameters = calls.name_of(tree.function), tree.arguments, function.parameters
        if function.repeats:
            parameters += parameters[-1:] * (len(trees) - len(parameters))
        if not len(function.parameters) - function.optional <= len(trees) <= len(parameters):
            return _failing(f"{name} cannot take {len(trees)} argument{'s' * (len(trees) != 1)}")
        apply = function.apply
        if function.takes_environment:
            apply = partial(apply, self._environment)
        if is_regex := name in ("REGEX", "REPLACE"):
            apply, trees = self._with_constant_pattern(tree) or (apply, trees)
        arguments = [
            self.term(each) if it.as_term else calls.checked(self.value(each), it, each, name)
            for each, it in zip(trees, parameters, strict=False)
        ]
        as_terms = [each.as_term for each in parameters[: len(trees)]]
        applied = calls.application(apply, arguments, trees, as_terms)
        return self._step(applied, weight=_UNTIMED_STEPS // 2 if is_regex else 1)

    def _with_constant_pattern(
        self, tree: Call
    ) -> tuple[Callable[..., Any], tuple[Tree, ...]] | None:
        """REGEX or REPLACE as a function of its other arguments, and those arguments."""
        text, source, *rest = tree.arguments
        replacement = [rest.pop(0)] if tree.function == "REPLACE" else []
        flags = rest[0] if rest else '""'
        if not all(isinstance(each, str) and each[-1] == '"' for each in (source, flags)):
            return None
        pattern = pattern_for(str(value_of(str(source))), str(value_of(str(flags))))
        if time.thread_time() < self._deadline:
            pattern.prepare()
        if not replacement:
            return lambda value: pattern.matches(text_of(value)), (text,)
        return lambda old, new: like(old, pattern.replace(text_of(old), new)), (text, *replacement)

    def _step(self, compiled: Compiled, weight: int = 1) -> Compiled:
        self._steps += weight
        if self._steps <= _UNTIMED_STEPS:
            return compiled
        self._is_timed = True

        def evaluate(row: Row) -> Any:
            result = compiled(row)
            if time.thread_time() > self._deadline:
                raise TooCostlyError(f"it took more than {_MOST_SECONDS_IN_ALL} s for one row")
            return result

        return evaluate
