"""Which variables are bound where, and which of them a pattern may be shown."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from ldtui.plan.anchors import anchors_in
from ldtui.query import algebra
from ldtui.query.algebra import Node, Pattern
from ldtui.query.expression import Variable
from ldtui.query.scope import in_scope, parts_of

Names: TypeAlias = frozenset[str]
NONE: Names = frozenset()


class Bound(NamedTuple):
    """Each of the first three includes those before it."""

    certain: Names = NONE
    likely: Names = NONE
    """Bound unless an expression fails."""
    maybe: Names = NONE
    fixed: Names = NONE
    """Those of the row that an EXISTS or LATERAL takes. They stand for their values in it."""

    def plus(self, more: Bound) -> Bound:
        return Bound(*(a if b <= a else a | b for a, b in zip(self, more, strict=True)))

    def only(self, names: Names) -> Bound:
        return Bound(*(each & names for each in self))

    def has(self, node: Node) -> bool:
        return not isinstance(node, Variable) or node.name in self.likely

    def may_have(self, node: Node) -> bool:
        return not isinstance(node, Variable) or node.name in self.maybe


def surely(names: Names) -> Bound:
    return Bound(names, names, names)


def fixed(name: str) -> Bound:
    return Bound(*[frozenset({name})] * 4)


def perhaps(names: Names) -> Bound:
    return Bound(maybe=names)


class Bindings:
    def __init__(self) -> None:
        self._known: dict[int, tuple[Pattern, Bound]] = {}

    def of(self, pattern: Pattern) -> Bound:
        """What its own rows bind."""
        waiting = [pattern]
        while waiting:
            last = waiting[-1]
            if id(last) in self._known:
                waiting.pop()
            elif unknown := [part for part in parts_of(last) if id(part) not in self._known]:
                waiting += unknown
            else:
                parts = [self._known[id(part)][1] for part in parts_of(last)]
                self._known[id(last)] = last, _bound_by(last, parts)
        return self._known[id(pattern)][1]

    def shown_to(self, pattern: Pattern, known: Bound) -> Names:
        """The outer variables that can narrow a modifier's input without changing its output."""
        own = self.of(pattern)
        match pattern:
            case algebra.Project(_, names):
                return (own.maybe | known.fixed.intersection(names)) & known.maybe
            case algebra.Slice():
                return known.fixed & known.maybe
            case algebra.Distinct() | algebra.OrderBy():
                return (own.certain | known.fixed) & known.maybe
            case algebra.Documents(start):
                return known.fixed | (own.certain & known.maybe & names_in(start))
            case algebra.Graph(name, inner):
                # Unless the row tells which graphs to look in, one pass over them serves all rows.
                ends = (name, *(anchor.node for anchor in anchors_in(inner)))
                tells = isinstance(name, str) or names_in(*ends) & known.likely
                return known.fixed | (own.certain & known.maybe if tells else NONE)
            case _:
                return (own.certain | (known.fixed & own.maybe)) & known.maybe


def names_in(*nodes: Node) -> Names:
    return frozenset(node.name for node in nodes if isinstance(node, Variable))


def _bound_by(pattern: Pattern, parts: list[Bound]) -> Bound:
    match pattern:
        case algebra.PathPattern() | algebra.TripleTerm():
            return surely(frozenset(in_scope(pattern)))
        case algebra.Values(names, rows):
            full = (name for at, name in enumerate(names) if all(row[at] for row in rows))
            return surely(frozenset(full)).plus(perhaps(frozenset(names)))
        case algebra.Join() | algebra.Lateral():
            return Bound(*(NONE.union(*column) for column in zip(*parts, strict=True)))
        case algebra.Union():
            certain, likely, maybe, _ = zip(*parts, strict=True)
            common = frozenset.intersection
            return Bound(common(*certain), common(*likely), NONE.union(*maybe))
        case algebra.LeftJoin():
            return parts[0].plus(perhaps(parts[1].maybe))
        case algebra.Extend(_, name, expression):
            return parts[0].plus(bound_by_bind(name, expression, parts[0]))
        case algebra.Labels(_, _, labels):
            return parts[0].plus(perhaps(frozenset(label.variable for label in labels)))
        case algebra.Service(silent=True):
            return parts[0]._replace(certain=NONE)
        case algebra.Graph(node) | algebra.Documents(node):
            return parts[0].plus(surely(names_in(node)))
        case algebra.Project(_, names):
            return parts[0].only(frozenset(names))
        case algebra.Group(_, keys, aggregates):
            results = frozenset(each.variable for each in aggregates)
            return parts[0].only(frozenset(keys)).plus(Bound(NONE, results, results))
        case _:
            return parts[0]


def bound_by_bind(name: str, expression: algebra.Expression, before: Bound) -> Bound:
    names = frozenset({name})
    is_sure = expression.variable in before.certain or isinstance(expression.tree, str)
    return Bound(names if is_sure else NONE, names, names)
