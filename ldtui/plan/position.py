"""Where in a query the planner stands, and what its parts share while a plan is made."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ldtui.plan import operators as op
from ldtui.plan.bindings import Bindings, Bound
from ldtui.plan.items import Item
from ldtui.plan.lines import Kind, PlanLine, Role
from ldtui.query.algebra import Expression, Node, Pattern
from ldtui.query.expression import Variable, rewritten
from ldtui.rdf.terms import Term


class Position(NamedTuple):
    known: Bound
    at_hand: bool
    """Whether the triples are, so that they can be scanned."""
    depth: int = 0
    counts: bool = True
    """False where it makes no difference how often a row comes."""
    in_documents: bool = False
    role: Role = Role.REQUIRED
    groups: tuple[Pattern, ...] = ()
    """Those that a match here counts only along with."""

    def deeper(self, role: Role = Role.REQUIRED) -> Position:
        return self._replace(depth=self.depth + 1, role=max(self.role, role))

    def apart(self, role: Role = Role.REQUIRED) -> Position:
        """Deeper, for a pattern whose matches count even if the groups round it would drop them."""
        return self.deeper(role)._replace(groups=())


class Draft:
    """A plan in the making."""

    plan: Callable[[Pattern, Position], op.Operator]
    arranged: Callable[[Pattern, Position], list[Item] | None]
    """A group's parts in order; None if it is not a group, or has to be matched apart."""
    plan_items: Callable[[Pattern, Sequence[Item], Position], op.Operator]
    in_batches: bool
    bind: Callable[[str, Expression, str, Position], op.Operator]

    def __init__(self, spellings: Mapping[Term, Term]) -> None:
        self.bindings = Bindings()
        self.lines: list[PlanLine] = []
        self._spellings = spellings

    def line(self, kind: Kind, text: str, where: Position, **more: Any) -> int:
        self.lines.append(PlanLine(kind, text, where.depth, role=where.role, **more))
        return len(self.lines) - 1

    def spelt(self, node: Node) -> Node:
        """What the source calls one of the query's constants."""
        return node if isinstance(node, Variable) else self._spellings.get(node, node)

    def respelt(self, expression: Expression) -> Expression:
        if not (spellings := self._spellings):
            return expression
        tree = rewritten(expression.tree, lambda t: spellings.get(t, t) if type(t) is str else t)
        return replace(expression, tree=tree)
