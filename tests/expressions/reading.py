"""Reads the expressions in these tests' tables, so that they test the evaluator alone."""

import re

from ldtui.expressions.errors import ExpressionError
from ldtui.expressions.evaluator import Environment, compile_value
from ldtui.query.expression import Arithmetic, Variable, call
from ldtui.query.prefixes import built_in
from ldtui.rdf.terms import XSD, literal

_TOKEN = re.compile(
    r"'[^']*'(?:@[\w-]+|\^\^\w+)?|<\w+:[^ >]*>|NOT IN|\d[\d.]*(?:e-?\d+)?|[?\w:]+|[<>!]=|&&|\|\||\S"
)
_LEVELS = ["||"], ["&&"], ["=", "!=", "<", "<=", ">", ">=", "IN", "NOT IN"], ["+", "-"], ["*", "/"]


def tree(text):
    """A string is in single quotes and has no escapes, and `^^date` is `^^xsd:date`."""
    tokens = ["", *reversed(_TOKEN.findall(text))]

    def arguments():
        found = []
        while tokens.pop() != ")":
            found += [] if tokens[-1] == ")" else [infix(0)]
        return found

    def infix(level):
        if level == len(_LEVELS):
            return primary()
        operators, operands = [], [infix(level + 1)]
        while tokens[-1] in _LEVELS[level]:
            operators.append(tokens.pop())
            operands += arguments() if "IN" in operators[-1] else [infix(level + 1)]
        if not operators:
            return operands[0]
        if level > 2:
            return Arithmetic("".join(operators), tuple(operands))
        return call(operators[0], *operands)

    def primary():
        if tokens[-1] == "(":
            return arguments()[0]
        if (token := tokens.pop()) in "!+-":
            return call(token, primary())
        return call(_term(token), *arguments()) if tokens[-1] == "(" else _term(token)

    found = infix(0)
    assert tokens == [""]
    return found


def _term(token):
    if token[0] == "?":
        return Variable(token[1:])
    if token[0] == "'":
        text, _, end = token[1:].rpartition("'")
        return literal(text, end[1:]) if "@" in end else literal(text, None, end and XSD + end[2:])
    if token in ("true", "false"):
        return f'"{token}"^^<{XSD}boolean>'
    if token[0].isdigit():
        name = "double" if "e" in token else "decimal" if "." in token else "integer"
        return f'"{token}"^^<{XSD}{name}>'
    return built_in(token) if ":" in token and token[0] not in "<_" else token


def value(text, environment=None, **row):
    """The term, or the reason why there is none."""
    evaluate = compile_value(tree(text), environment or Environment())
    try:
        return evaluate({name: tree(term) for name, term in row.items()})
    except ExpressionError as error:
        return error.reason
