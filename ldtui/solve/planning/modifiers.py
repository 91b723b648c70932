"""Makes the steps of GROUP BY, ORDER BY, SELECT, DISTINCT and LIMIT."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ldtui.query import algebra
from ldtui.query.algebra import HIDDEN, Aggregate, Expression, Pattern, is_hidden
from ldtui.query.scope import read_by
from ldtui.rdf.terms import plain_value
from ldtui.solve.calculator import is_chancy
from ldtui.solve.planning.layout import Chain, Setting, alone, around, in_turn
from ldtui.solve.steps.groups import Group, Tally
from ldtui.solve.steps.modifiers import Distinct, Project, Slice, Sort

if TYPE_CHECKING:
    from ldtui.solve.planning.builder import Builder

MODIFIERS = algebra.Group | algebra.OrderBy | algebra.Project | algebra.Distinct | algebra.Slice


def modified(builder: Builder, pattern: MODIFIERS, where: Setting) -> Chain:
    flow = builder.flow
    match pattern:
        case algebra.Project(inner, names):
            return in_turn([builder.build(inner, where), alone(Project(flow, names))])
        case algebra.Distinct(inner):
            chain, distinct = builder.build(inner, where._replace(counts=False)), Distinct(flow)
            builder.line("distinct", "DISTINCT", where, distinct).holders = ()
            return around(chain, distinct)
        case algebra.OrderBy():
            return _sorted(builder, pattern, where)
        case algebra.Group():
            return _grouped(builder, pattern, where._replace(counts=True))
        case algebra.Slice():
            if later := _labelled_last(pattern):
                return builder.build(later, where)
            return _sliced(builder, pattern, where._replace(counts=True))


def _sliced(builder: Builder, pattern: algebra.Slice, where: Setting) -> Chain:
    offset, limit, inner = pattern.offset, pattern.limit, pattern.pattern
    chain = builder.build(inner, where)
    below = inner.pattern if isinstance(inner, algebra.Project) else inner
    if limit is not None and isinstance(below, algebra.OrderBy):
        next(s for s in reversed(builder.flow.steps) if isinstance(s, Sort)).most = offset + limit
    step = Slice(builder.flow, offset, limit)
    words = [f"OFFSET {offset}"] * bool(offset) + [f"LIMIT {limit}"] * (limit is not None)
    builder.line("slice", " ".join(words), where, step).holders = ()
    return around(chain, step)


def _labelled_last(pattern: algebra.Slice) -> Pattern | None:
    """The same, with labels fetched only for the rows that a LIMIT keeps, where that can be."""
    match pattern.pattern:
        case algebra.Project(algebra.OrderBy(algebra.Labels() as labels, keys) as order) as project:
            read = frozenset().union(*(read_by(key.expression) for key in keys))
            is_steady = not any(is_chancy(key.expression) for key in keys)
            if is_steady and read.isdisjoint(label.variable for label in labels.labels):
                kept = replace(pattern, pattern=replace(order, pattern=labels.pattern))
                # Labels arrive in any order, so the few rows are sorted again.
                return replace(
                    project, pattern=replace(order, pattern=replace(labels, pattern=kept))
                )
    return None


def _sorted(builder: Builder, pattern: algebra.OrderBy, where: Setting) -> Chain:
    chains = [builder.build(pattern.pattern, where)]
    keys = [
        (_as_variable(builder, key.expression, pattern.pattern, where, chains), key.descending)
        for key in pattern.keys
    ]
    step = Sort(builder.flow, keys)
    shown = map(_as_written, pattern.keys)
    builder.line("order", f"ORDER BY {' '.join(shown)}", where, step)
    return around(in_turn(chains), step)


def _as_written(key: algebra.SortKey) -> str:
    label = key.expression.label
    if not key.descending:
        return label
    return f"DESC{label}" if label.startswith("(") else f"DESC({label})"


def _grouped(builder: Builder, pattern: algebra.Group, where: Setting) -> Chain:
    chains, tallies, sums = [builder.build(pattern.pattern, where)], [], []
    for each in pattern.aggregates:
        argument = each.argument
        name = _as_variable(builder, argument, pattern.pattern, where, chains) if argument else None
        separator = " " if each.separator is None else plain_value(each.separator)
        if each.function in ("SUM", "AVG"):
            total, count = f"{each.variable}_total", f"{each.variable}_count"
            tallies += [Tally(total, "SUM", name, each.distinct)]
            tallies += [Tally(count, "COUNT", name, each.distinct)]
            sums.append((each.variable, _from_total(each, total, count)))
        else:
            tallies.append(Tally(each.variable, each.function, name, each.distinct, separator))
    step = Group(builder.flow, pattern.keys, tallies)
    keys = " ".join("(…)" if is_hidden(key) else f"?{key}" for key in pattern.keys)
    builder.line("group", f"GROUP BY {keys}" if keys else "GROUP all rows", where, step)
    after = [chain for name, formula in sums for chain in builder.bind(name, formula, where)]
    return in_turn([around(in_turn(chains), step), *after])


def _from_total(aggregate: Aggregate, total: str, count: str) -> Expression:
    """The calculator divides, and spells the number."""
    text = f"?{total} + 0"
    if aggregate.function == "AVG":
        text = f"IF(?{count} = 0, ?{total}, ?{total} / ?{count}) + 0"
    return Expression(text, frozenset({total, count}))


def _as_variable(
    builder: Builder, expression: Expression, over: Pattern, where: Setting, chains: list[Chain]
) -> str:
    """Adds to `chains` what it takes to bind one."""
    if expression.variable is not None:
        return expression.variable
    name = f"{HIDDEN}value{len(builder.flow.steps)}"
    known = where.known.plus(builder.bindings.of(over))
    chains += builder.bind(name, expression, where._replace(known=known))
    return name
