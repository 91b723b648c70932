"""Rewrites of the algebra that keep its rows, and give the join order more to choose from."""

from dataclasses import replace

from ldtui.plan.bindings import Bindings
from ldtui.query import algebra
from ldtui.query.algebra import Expression, Pattern
from ldtui.query.expression import Call, Tree, Variable, is_volatile, variables_in
from ldtui.query.scope import everything_in
from ldtui.rdf.aliases import alias_key
from ldtui.rdf.terms import Term, is_iri

_MOST_CONSTANTS = 20
_MOST_PARTS = 8


def with_filters_spread(pattern: Pattern, bindings: Bindings) -> Pattern:
    """Splits each FILTER at `&&`, and joins in the IRIs that one holds a variable to, as VALUES."""

    def visit(inner: Pattern) -> Pattern:
        return with_filters_spread(inner, bindings)

    match pattern:
        case algebra.Join(parts) | algebra.Union(parts):
            return replace(pattern, parts=tuple(map(visit, parts)))
        case algebra.LeftJoin(left, right):
            return replace(pattern, left=visit(left), right=visit(right))
        case algebra.Minus(left):
            return replace(pattern, left=visit(left))
        case algebra.Filter(inner, conditions):
            conditions = tuple(part for each in conditions for part in _conjuncts(each))
            certain = bindings.of(inner).certain
            tables = [
                algebra.Values((name,), tuple((iri,) for iri in iris))
                for name, iris in filter(None, map(_held_to_iris, conditions))
                if name in certain
            ]
            inner = algebra.Join((visit(inner), *tables)) if tables else visit(inner)
            return algebra.Filter(inner, conditions)
        case algebra.Extend() | algebra.Labels() | algebra.Group() | algebra.OrderBy():
            return replace(pattern, pattern=visit(pattern.pattern))
        case algebra.Project() | algebra.Distinct() | algebra.Slice():
            return replace(pattern, pattern=visit(pattern.pattern))
        case _:
            return pattern


def filter_constants(pattern: Pattern) -> list[Term]:
    """The IRIs that may become starts."""
    parts = everything_in(pattern, into_services=False)
    filters = (
        each for part in parts if isinstance(part, algebra.Filter) for each in part.conditions
    )
    held = (_held_to_iris(part) for each in filters for part in _conjuncts(each))
    return [iri for _, iris in filter(None, held) for iri in iris]


def _held_to_iris(condition: Expression) -> tuple[str, list[Term]] | None:
    """The variable that has to be one of a few IRIs for the condition to hold, and those."""
    tree = condition.tree
    options = tree.arguments if isinstance(tree, Call) and tree.function == "||" else (tree,)
    found = [_compared(option) for option in options]
    names, iris = {name for name, _ in found}, [iri for _, each in found for iri in each]
    if len(names) != 1 or not all(each for _, each in found):
        return None
    # A row would match two aliases once each.
    iris = list(dict.fromkeys(iris))
    is_usable = len(iris) <= _MOST_CONSTANTS and len(set(map(alias_key, iris))) == len(iris)
    return (names.pop(), iris) if is_usable else None


def _compared(tree: Tree) -> tuple[str, list[Term]]:
    match tree:
        case Call("=" | "SAMETERM", (str(iri), Variable(name))) if is_iri(iri):
            return name, [iri]
        case Call("=" | "SAMETERM" | "IN", (Variable(name), *rest)):
            iris = [each for each in rest if isinstance(each, str) and is_iri(each)]
            return name, iris if iris == rest else []
    return "", []


def _conjuncts(condition: Expression) -> list[Expression]:
    """Each can then run as soon as its own variables are bound."""
    tree = condition.tree
    parts = tree.arguments if isinstance(tree, Call) and tree.function == "&&" else ()
    if not 1 < len(parts) <= _MOST_PARTS or condition.exists or is_volatile(condition.tree):
        return [condition]
    if len(set(map(variables_in, parts))) == 1:
        return [condition]
    return [Expression(part, f"{condition.label}, part {n},") for n, part in enumerate(parts, 1)]
