"""Puts a group's parts in the order in which to match them.

Matching a part with the row so far filled in is right for joins and unions. OPTIONAL, MINUS,
FILTER and BIND also act on whether a variable is bound. So each is *sensitive* to those of its
variables that what stands before it may leave unbound: nothing that binds one may change places
with it, and outer rows must not show it one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from ldtui.plan.bindings import (
    NONE,
    Bindings,
    Bound,
    Names,
    bound_by_bind,
    names_in,
    perhaps,
)
from ldtui.plan.costs import TEST, Costs
from ldtui.plan.items import Item
from ldtui.query import algebra
from ldtui.query.algebra import Expression, Pattern
from ldtui.query.expression import is_volatile
from ldtui.query.scope import mentioned_in, read_by

_PAIR = algebra.LeftJoin | algebra.Minus | algebra.Lateral
ON_ROWS = _PAIR | algebra.Filter | algebra.Extend | algebra.Labels
"""These act on the rows of what stands before them."""

_UNRELATED = 4.0
_BEFORE_ITS_LIKE = 0.9
_LAST = 1e18
_SERVICE_JOINED, _SERVICE_ALONE = 8.0, 500.0
_NOTHING = algebra.Join(())


class Arrangement(NamedTuple):
    items: list[Item]
    hidden: Names
    """The outer variables that the items must not see."""
    cost: float


class Arranger:
    def __init__(self, costs: Costs, bindings: Bindings) -> None:
        self._costs, self._bindings = costs, bindings
        self._arranged: dict[object, tuple[Pattern, Arrangement]] = {}

    def arrange(self, pattern: Pattern, known: Bound, at_hand: bool) -> Arrangement:
        """`at_hand` says whether the triples are, so that they can be scanned."""
        key = id(pattern), known, at_hand
        if key not in self._arranged:
            items = self._items(pattern)
            hidden = NONE.union(*(item.sensitive for item in items)) & known.maybe - known.fixed
            ordered, cost = self._ordered(items, known.only(known.maybe - hidden), at_hand)
            self._arranged[key] = pattern, Arrangement(ordered, hidden, cost)
        return self._arranged[key][1]

    def cost(self, pattern: Pattern, known: Bound, at_hand: bool) -> float:
        own = self._bindings.of(pattern)
        match pattern:
            case algebra.PathPattern():
                return self._costs.of(pattern, known, at_hand)
            case algebra.Values(_, rows):
                return TEST / 2 if own.certain & known.likely else min(len(rows), 9) / 10 + TEST
            case algebra.Union(parts):
                return sum(self.cost(part, known, at_hand) for part in parts)
            case algebra.Service(endpoint):
                if not known.may_have(endpoint):
                    return inf
                return _SERVICE_JOINED if own.maybe & known.likely else _SERVICE_ALONE
            case algebra.Documents(start):
                return _SERVICE_JOINED if known.may_have(start) else inf
            case algebra.Graph(name, inner):
                cost = self.cost(
                    inner, known.only(self._bindings.shown_to(pattern, known)), at_hand
                )
                if at_hand:
                    return min(cost, _SERVICE_JOINED) if known.has(name) else cost
                return cost if known.has(name) else max(cost, _LAST / 2)
            case algebra.TripleTerm(name, parts):
                return 0 if name in known.certain or names_in(*parts) <= known.certain else inf
            case algebra.Join() | algebra.LeftJoin() | algebra.Minus() | algebra.Filter():
                return self.arrange(pattern, known.only(own.maybe | known.fixed), at_hand).cost
            case algebra.Extend() | algebra.Labels() | algebra.Lateral():
                return self.arrange(pattern, known.only(own.maybe | known.fixed), at_hand).cost
        shown = known.only(self._bindings.shown_to(pattern, known))
        cost = self.cost(pattern.pattern, shown, at_hand)
        # It costs the same wherever it stands, so its few rows may as well be the starts.
        is_small = isinstance(pattern, algebra.Slice) or (
            isinstance(pattern, algebra.Group) and not pattern.keys
        )
        return 2 * TEST if is_small and cost < inf else cost

    def _ordered(self, items: list[Item], known: Bound, at_hand: bool) -> tuple[list[Item], float]:
        """The cheapest first. An item is costed anew only when one of its variables changes."""
        blockers, blocked = _precedence(items)
        readers: defaultdict[str, list[int]] = defaultdict(list)
        for number, item in enumerate(items):
            for name in _reads(item):
                readers[name].append(number)
        waiting: dict[int, float | None] = dict.fromkeys(range(len(items)))
        cheapest: list[tuple[float, int]] = []
        changed: Iterable[int] = list(waiting)
        ordered, worst, has_rows = [], 0.0, bool(known.maybe)
        while waiting:
            for number in waiting.keys() & changed:
                if not blockers[number] and items[number].requires <= known.certain:
                    cost = waiting[number] = self._item_cost(
                        items[number], known, at_hand, has_rows
                    )
                    heappush(cheapest, (cost, number))
            while cheapest and waiting.get(cheapest[0][1]) != cheapest[0][0]:
                heappop(cheapest)
            cost, number = heappop(cheapest) if cheapest else (0, next(iter(waiting)))
            del waiting[number]
            ordered.append(best := items[number])
            news = NONE.union(*(own - old for own, old in zip(best.binds, known, strict=True)))
            known = known.plus(best.binds)
            for later in blocked[number]:
                blockers[later] -= 1
            changed = {*blocked[number], *(each for name in news for each in readers[name])}
            if not best.on_rows:
                worst = max(worst, cost)
                if not has_rows and not isinstance(best.pattern, algebra.Values):
                    has_rows, changed = True, list(waiting)
        return ordered, worst

    def _item_cost(self, item: Item, known: Bound, at_hand: bool, has_rows: bool) -> float:
        pattern = item.pattern
        if not item.on_rows:
            cost = self.cost(pattern, known, at_hand)
            if item.feeds_a_filter and cost > TEST:
                cost *= _BEFORE_ITS_LIKE
            unrelated = has_rows and cost > TEST and known.maybe.isdisjoint(item.binds.maybe)
            return cost * _UNRELATED if unrelated else cost
        if isinstance(pattern, algebra.Filter):
            return 2.5 * TEST if pattern.conditions[0].exists else 0
        if isinstance(pattern, algebra.Extend):
            return TEST / 10
        if isinstance(pattern, algebra.Minus):
            return 2.5 * TEST
        # These drop no row, so they are best left until the rows are fewest.
        return _LAST * (2 if isinstance(pattern, algebra.Labels) else 1)

    def _items(self, pattern: Pattern) -> list[Item]:
        """In the text's order. A long group is a deep tree, so this does not recurse."""
        backwards: list[tuple[Pattern, bool]] = []
        while True:
            if isinstance(pattern, algebra.Join):
                if not pattern.parts:
                    break
                backwards += [(part, False) for part in pattern.parts[:0:-1]]
                pattern = pattern.parts[0]
            elif isinstance(pattern, ON_ROWS):
                backwards += [(each, True) for each in reversed(_singly(pattern))]
                pattern = pattern.left if isinstance(pattern, _PAIR) else pattern.pattern
            else:
                backwards.append((pattern, False))
                break
        items, before = [], Bound()
        for part, on_rows in reversed(backwards):
            items.append(self._acting(part, before) if on_rows else self._part(part))
            before = before.plus(items[-1].binds)
        filters = (each.requires for each in items if isinstance(each.pattern, algebra.Filter))
        tested = NONE.union(*(names for names in filters if len(names) == 1))
        for item in items:
            last = item.pattern.object if isinstance(item.pattern, algebra.PathPattern) else ""
            item.feeds_a_filter = not tested.isdisjoint(names_in(last))
        return items

    def _part(self, pattern: Pattern) -> Item:
        return Item(pattern, self._bindings.of(pattern))

    def _acting(self, pattern: Pattern, before: Bound) -> Item:
        reads, binds = NONE, Bound()
        expressions: tuple[Expression, ...] = ()
        match pattern:
            case algebra.LeftJoin(_, right, expressions):
                reads = self._bindings.of(right).maybe
                binds = perhaps(reads - before.certain)
            case algebra.Minus(_, right):
                reads = self._bindings.of(right).maybe
            case algebra.Lateral(_, right):
                reads, binds = mentioned_in(right), self._bindings.of(right)
            case algebra.Filter(_, expressions):
                pass
            case algebra.Extend(_, name, expression):
                expressions, binds = (expression,), bound_by_bind(name, expression, before)
            case algebra.Labels(_, _, labels):
                binds = perhaps(frozenset(label.variable for label in labels))
                reads = binds.maybe | names_in(*(label.of for label in labels))
        reads = reads.union(*map(read_by, expressions))
        stays = any(is_volatile(each.tree) for each in expressions)
        return Item(pattern, binds, True, reads & before.certain, reads - before.certain, stays)


def _precedence(items: list[Item]) -> tuple[list[int], list[list[int]]]:
    """For each item, how many others must come before it, and which must come after it."""
    special = [number for number, item in enumerate(items) if item.sensitive or item.stays]
    blockers = [0] * len(items)
    blocked: list[list[int]] = [[] for _ in items]
    for number, item in enumerate(items):
        for earlier in range(number) if item.sensitive or item.stays else special:
            if earlier < number and item.clashes(items[earlier]):
                blockers[number] += 1
                blocked[earlier].append(number)
    return blockers, blocked


def _singly(pattern: Pattern) -> list[Pattern]:
    """Each condition, and each branch of what is subtracted, can find its own place."""
    if isinstance(pattern, algebra.Filter):
        return [algebra.Filter(_NOTHING, (each,)) for each in pattern.conditions]
    if isinstance(pattern, algebra.Minus) and isinstance(pattern.right, algebra.Union):
        return [replace(pattern, right=part) for part in pattern.right.parts]
    return [pattern]


def _reads(item: Item) -> Names:
    pattern = item.pattern
    endpoint = names_in(pattern.endpoint) if isinstance(pattern, algebra.Service) else NONE
    return item.binds.maybe | item.requires | endpoint
