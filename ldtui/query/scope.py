"""What a pattern holds: its parts, its expressions and its variables."""

from collections.abc import Iterator

from ldtui.query import algebra
from ldtui.query.algebra import Expression, Node, Pattern
from ldtui.query.expression import Variable


def parts_of(pattern: Pattern) -> tuple[Pattern, ...]:
    """Its operands, without the patterns of any EXISTS."""
    match pattern:
        case algebra.PathPattern() | algebra.TripleTerm() | algebra.Values():
            return ()
        case algebra.Join(parts) | algebra.Union(parts):
            return parts
        case algebra.LeftJoin() | algebra.Minus() | algebra.Lateral():
            return pattern.left, pattern.right
        case _:
            return (pattern.pattern,)


def expressions_of(pattern: Pattern) -> tuple[Expression, ...]:
    """Those of this operator alone."""
    match pattern:
        case algebra.Filter() | algebra.LeftJoin():
            return pattern.conditions
        case algebra.Extend():
            return (pattern.expression,)
        case algebra.OrderBy():
            return tuple(key.expression for key in pattern.keys)
        case algebra.Group():
            return tuple(each.argument for each in pattern.aggregates if each.argument)
        case _:
            return ()


def everything_in(pattern: Pattern, *, into_services: bool = True) -> Iterator[Pattern]:
    """The pattern and all those inside it, in the text's order, with those of EXISTS."""
    waiting = [pattern]
    while waiting:
        yield (found := waiting.pop())
        if into_services or not isinstance(found, algebra.Service):
            tested = [inner for each in expressions_of(found) for _, inner in each.exists]
            waiting.extend(reversed([*parts_of(found), *tested]))


def in_scope(pattern: Pattern) -> tuple[str, ...]:
    """The variables that its rows may bind, hidden ones too, in the text's order."""
    found: dict[str, None] = {}
    waiting: list[Pattern | Node] = [pattern]
    while waiting:
        item = waiting.pop()
        if isinstance(item, Variable):
            found[item.name] = None
        elif not isinstance(item, str):
            waiting.extend(reversed(_binders(item)))
    return tuple(found)


def read_by(expression: Expression) -> frozenset[str]:
    """Its own variables, and those of its EXISTS patterns."""
    return expression.variables.union(*(mentioned_in(tested) for _, tested in expression.exists))


def mentioned_in(pattern: Pattern) -> frozenset[str]:
    """Every variable in it, in scope or not."""
    names: set[str] = set()
    for part in everything_in(pattern):
        names.update(node.name for node in _binders(part) if isinstance(node, Variable))
        if isinstance(part, algebra.Service) and isinstance(part.endpoint, Variable):
            names.add(part.endpoint.name)
        names.update(name for each in expressions_of(part) for name in each.variables)
    return frozenset(names)


def _binders(pattern: Pattern) -> list[Pattern | Node]:
    match pattern:
        case algebra.PathPattern(subject, path, value):
            ends = [subject, path, value] if isinstance(path, Variable) else [subject, value]
            return [*ends, *pattern.other_nodes]
        case algebra.TripleTerm(name, nodes):
            return [Variable(name), *nodes]
        case algebra.Values() | algebra.Project():
            return [Variable(name) for name in pattern.variables]
        case algebra.Group(_, keys, aggregates):
            return [Variable(name) for name in (*keys, *(each.variable for each in aggregates))]
        case algebra.Minus(left):
            return [left]
        case algebra.Extend(inner, name):
            return [inner, Variable(name)]
        case algebra.Labels(inner, _, labels):
            return [inner, *(Variable(label.variable) for label in labels)]
        case algebra.Graph(node, inner) | algebra.Documents(node, _, inner):
            return [node, inner]
        case _:
            return [*parts_of(pattern)]


def needs_every_row(pattern: Pattern) -> bool:
    """Whether every row has to pass through a sort or a group."""
    while not isinstance(pattern, algebra.OrderBy | algebra.Group):
        if isinstance(pattern, algebra.Union | algebra.Service) or not parts_of(pattern):
            return False
        if isinstance(pattern, algebra.Join) and not isinstance(pattern.parts[-1], algebra.Values):
            return False
        pattern = parts_of(pattern)[0]
    return True
