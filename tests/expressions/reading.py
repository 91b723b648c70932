"""Reads the expressions in these tests' tables."""

import re

from ldtui.expressions.errors import ExpressionError
from ldtui.expressions.evaluator import Environment, compile_value
from ldtui.query.parser import parse
from ldtui.rdf.terms import literal

_STRING = re.compile(r"'([^']*)'(\^\^)?")


def tree(text):
    """A string is in single quotes and has no escapes, and `^^date` is `^^xsd:date`."""
    if text.startswith("_:"):
        return text
    sparql = _STRING.sub(lambda found: literal(found[1]) + ("^^xsd:" if found[2] else ""), text)
    return parse(f"ASK {{ FILTER({sparql}) }}").pattern.conditions[0].tree


def value(text, environment=None, **row):
    """The term, or the reason why there is none."""
    evaluate = compile_value(tree(text), environment or Environment())
    try:
        return evaluate({name: tree(term) for name, term in row.items()})
    except ExpressionError as error:
        return error.reason
