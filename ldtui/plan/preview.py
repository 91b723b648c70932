"""What is left of a running plan if its sorts and groups were to end with the rows that they have.

A preview reads nothing. It passes over the operators that would, and so may lack their columns.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ldtui.plan import operators as op


@dataclass(frozen=True, eq=False)
class Held(op.Operator):
    """Gives what a running operator holds."""

    rows: Iterator[Any]


class Standing(NamedTuple):
    """How far a running sort, group, LIMIT or put-off subplan has come."""

    rows: Iterator[Any] | None = None
    taken: int = 0


class Preview(NamedTuple):
    root: op.Operator
    skips: bool = False
    """Whether patterns are passed over, which may add columns and drop rows."""
    is_rest: bool = False
    """Whether it begins after the rows that have come out already."""


class Previewer:
    def __init__(self, standing: Callable[[op.Operator], Standing]) -> None:
        self._standing = standing

    def of(self, node: op.Operator) -> Preview | None:
        """None if its rows do not wait for a sort or a group."""
        match node:
            case op.Shown(_, inner):
                return self.of(inner)
            case op.Chain(parts):
                return self._chain(parts)
            case op.Union(parts):
                found = [each for each in map(self.of, parts) if each and not each.is_rest]
                union = op.Union(tuple(each.root for each in found))
                return Preview(union, any(each.skips for each in found)) if found else None
            case op.Sort() | op.Group():
                return self._gathering(node)
            case op.AtEndpoint(inner):
                return self.of(inner)
            case op.Slice(inner, offset, limit) if below := self.of(inner):
                seen = self._standing(node).taken if below.is_rest else 0
                left = None if limit is None else max(0, limit - max(0, seen - offset))
                return below._replace(root=op.Slice(below.root, max(0, offset - seen), left))
            case op.Distinct(inner) | op.Memoised(inner) if below := self.of(inner):
                is_correlated = isinstance(node, op.Memoised) and node.passed
                return None if is_correlated else below._replace(root=_around(node, below))
        return None

    def _gathering(self, node: op.Sort | op.Group) -> Preview | None:
        rows, taken = self._standing(node)
        below = self.of(node.inner)
        # Over rows that lack their patterns a count would be nonsense, but an order is a start.
        may_skip = isinstance(node, op.Sort) and not taken
        if below and not below.is_rest and (may_skip or not below.skips):
            return below._replace(root=_around(node, below))
        return None if rows is None else Preview(Held(rows))

    def _chain(self, parts: tuple[op.Operator, ...]) -> Preview | None:
        begun = next((n for n, part in enumerate(parts) if not _reads_nothing(part)), None)
        if begun is None or not (first := self.of(parts[begun])):
            return None
        kept, (_, skips, is_rest) = [*parts[:begun], first.root], first
        for part in parts[begun + 1 :]:
            if isinstance(part, op.InOrder) and (rows := self._standing(part).rows):
                kept, skips, is_rest = [Held(rows)], True, True
            elif not _reads_nothing(part):
                skips = True
            elif not (skips and _is_test(part)):
                kept.append(part)
        return Preview(op.chain(*kept), skips, is_rest)


def _around(node: op.WithSubplan, below: Preview) -> op.Operator:
    return replace(node, inner=below.root)


def _leaves(node: op.Operator) -> Iterator[op.Operator]:
    if isinstance(node, op.Shown | op.Chain):
        for part in node.parts if isinstance(node, op.Chain) else (node.inner,):
            yield from _leaves(part)
    else:
        yield node


def _reads_nothing(node: op.Operator) -> bool:
    kinds = op.Filter | op.Bind | op.Project | op.Values | op.TripleTerm
    return all(isinstance(each, kinds) for each in _leaves(node))


def _is_test(node: op.Operator) -> bool:
    """It might drop a row for lack of a value that has only not been read yet."""
    return any(isinstance(each, op.Filter) for each in _leaves(node))
