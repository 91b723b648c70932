"""Plans GROUP BY, ORDER BY, SELECT, DISTINCT and LIMIT."""

from dataclasses import replace

from ldtui.plan import operators as op
from ldtui.plan.bindings import NONE
from ldtui.plan.items import Item
from ldtui.plan.position import Draft, Position
from ldtui.plan.top_k import split_at_sort
from ldtui.query import algebra
from ldtui.query.algebra import HIDDEN, Expression, Pattern, is_hidden
from ldtui.query.expression import is_volatile
from ldtui.query.scope import read_by

MODIFIERS = algebra.Group | algebra.OrderBy | algebra.Project | algebra.Distinct | algebra.Slice


def modified(
    draft: Draft, pattern: MODIFIERS, where: Position, most: int | None = None
) -> op.Operator:
    """Only the first `most` of its rows will be used."""
    match pattern:
        case algebra.Project(inner, names):
            return op.chain(_operand(draft, inner, where, most), op.Project(names))
        case algebra.Distinct(inner):
            distinct = op.Distinct(draft.plan(inner, where._replace(counts=False)))
            return op.Shown(draft.line("distinct", "DISTINCT", where), distinct)
        case algebra.OrderBy():
            return _sorted(draft, pattern, where, most)
        case algebra.Group():
            return _grouped(draft, pattern, where._replace(counts=True))
        case algebra.Slice():
            if later := _labelled_last(pattern):
                return draft.plan(later, where)
            return _sliced(draft, pattern, where._replace(counts=True))


def _operand(draft: Draft, pattern: Pattern, where: Position, most: int | None) -> op.Operator:
    if most is not None and isinstance(pattern, algebra.Project | algebra.OrderBy):
        return modified(draft, pattern, where, most)
    return draft.plan(pattern, where)


def _sliced(draft: Draft, pattern: algebra.Slice, where: Position) -> op.Operator:
    offset, limit = pattern.offset, pattern.limit
    # With outer variables in play, the operand may have to be memoised first.
    most = None if limit is None or where.known.maybe else offset + limit
    inner = _operand(draft, pattern.pattern, where, most)
    words = [f"OFFSET {offset}"] * bool(offset) + [f"LIMIT {limit}"] * (limit is not None)
    return op.Shown(draft.line("slice", " ".join(words), where), op.Slice(inner, offset, limit))


def _labelled_last(pattern: algebra.Slice) -> Pattern | None:
    """The same, with labels fetched only for the rows that a LIMIT keeps, where that can be."""
    match pattern.pattern:
        case algebra.Project(algebra.OrderBy(algebra.Labels() as labels, keys) as order) as project:
            read = frozenset().union(*(read_by(key.expression) for key in keys))
            is_steady = not any(is_volatile(key.expression.tree) for key in keys)
            if is_steady and read.isdisjoint(label.variable for label in labels.labels):
                kept = replace(pattern, pattern=replace(order, pattern=labels.pattern))
                # Labels arrive in any order, so the few rows are sorted again.
                return replace(
                    project, pattern=replace(order, pattern=replace(labels, pattern=kept))
                )
    return None


def _sorted(
    draft: Draft, pattern: algebra.OrderBy, where: Position, most: int | None
) -> op.Operator:
    group, late = pattern.pattern, list[Item]()
    if most and not where.at_hand and (items := draft.arranged(group, where)):
        read = NONE.union(*(read_by(key.expression) for key in pattern.keys))
        early, late = split_at_sort(items, read)
    parts = [draft.plan_items(group, early, where) if late else draft.plan(group, where)]
    keys = tuple(
        (_as_variable(draft, key.expression, pattern.pattern, where, parts), key.descending)
        for key in pattern.keys
    )
    line = draft.line("order", f"ORDER BY {' '.join(map(_as_written, pattern.keys))}", where)
    sort = op.Shown(line, op.Sort(op.chain(*parts), keys, None if late else most))
    if not (late and most):
        return sort
    for item in early:
        where = where._replace(known=where.known.plus(item.binds))
    why = "put off until the LIMIT needs it"
    rest = draft.plan_items(group, [replace(item, why=why) for item in late], where)
    return op.chain(sort, op.InOrder(rest, most, draft.in_batches))


def _as_written(key: algebra.SortKey) -> str:
    label = key.expression.label
    if not key.descending:
        return label
    return f"DESC{label}" if label.startswith("(") else f"DESC({label})"


def _grouped(draft: Draft, pattern: algebra.Group, where: Position) -> op.Operator:
    over = pattern.pattern
    parts = [draft.plan(over, where)]
    aggregates = tuple(
        (each, _as_variable(draft, each.argument, over, where, parts) if each.argument else None)
        for each in pattern.aggregates
    )
    keys = " ".join("(…)" if is_hidden(key) else f"?{key}" for key in pattern.keys)
    line = draft.line("group", f"GROUP BY {keys}" if keys else "GROUP all rows", where)
    return op.Shown(line, op.Group(op.chain(*parts), pattern.keys, aggregates))


def _as_variable(
    draft: Draft, expression: Expression, over: Pattern, where: Position, parts: list[op.Operator]
) -> str:
    """Adds to `parts` what it takes to bind one."""
    if expression.variable is not None:
        return expression.variable
    name = f"{HIDDEN}value{len(draft.lines)}_{len(parts)}"
    known = where.known.plus(draft.bindings.of(over))
    parts.append(draft.bind(name, expression, expression.label, where._replace(known=known)))
    return name
