"""Whether the order of a query's rows is part of its result."""

from ldtui.query import algebra
from ldtui.query.algebra import Pattern


def is_sorted(pattern: Pattern) -> bool:
    while isinstance(pattern, algebra.Slice | algebra.Distinct | algebra.Project):
        pattern = pattern.pattern
    return isinstance(pattern, algebra.OrderBy)
