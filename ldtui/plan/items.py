"""One part of a group, as the join order sees it."""

from __future__ import annotations

from dataclasses import dataclass

from ldtui.plan.bindings import NONE, Bound, Names
from ldtui.query.algebra import Pattern


@dataclass(eq=False)
class Item:
    pattern: Pattern
    binds: Bound
    on_rows: bool = False
    """If so, the pattern's own left side is to be ignored."""
    requires: Names = NONE
    sensitive: Names = NONE
    stays: bool = False
    feeds_a_filter: bool = False
    backwards: bool | None = None
    """For a path pattern whose direction has been chosen along with the order."""
    why: str = ""
    apart: tuple[Item, ...] = ()
    """Patterns that are matched once, in this order, and then joined to the rows."""

    def clashes(self, other: Item) -> bool:
        return (
            self.stays
            or other.stays
            or not self.sensitive.isdisjoint(other.binds.maybe)
            or not other.sensitive.isdisjoint(self.binds.maybe)
        )
