"""Orders a group's parts on local data, by the data's own counts.

Each pattern is tried as the first, and followed greedily by whatever leaves the fewest rows.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import NamedTuple

from ldtui.plan.bindings import Bound, Names, names_in
from ldtui.plan.costs import Facts
from ldtui.plan.items import Item
from ldtui.query import algebra
from ldtui.query.algebra import Alternative, Link, Node, Path, PathPattern, Repeat
from ldtui.query.expression import Call, Tree, Variable, functions_in, is_volatile, variables_in
from ldtui.query.scope import everything_in
from ldtui.query.selectors import PathParts, SelectedPaths
from ldtui.rdf.terms import Term
from ldtui.sources.local.data import LocalData
from ldtui.sources.local.document import Counts, LocalDocument, MemoryDocument
from ldtui.sources.local.index_reader import IndexedDocument

WORTH_A_CHANGE = 200
"""Costs are in rows of a batch. A query that is cheaper than this keeps the order that it has."""
_MOST_ITEMS = 16
_LOOKUP, _HASHED, _ROW_BY_ROW, _SEARCH = 60, 3, 40, 300
_KEPT_BY_A_FILTER, _DEPTH = 0.4, 4
_MOST_COUNTED = 500
_MOVABLE = PathPattern | algebra.Values | algebra.Project | algebra.Distinct


def equated(tree: Tree) -> tuple[Tree, Tree] | None:
    """The two sides of a condition that equates an expression of one variable with another's."""
    if not isinstance(tree, Call) or tree.function != "=" or is_volatile(tree):
        return None
    left, right = tree.arguments
    has_tags = "LANG" in functions_in(tree)  # Those are compared whatever their case.
    are_single = len(variables_in(left)) == len(variables_in(right)) == 1
    return (left, right) if are_single and len(variables_in(tree)) == 2 and not has_tags else None


class _Size(NamedTuple):
    """Of a path: its matches, and their distinct subjects and objects."""

    pairs: float
    subjects: float
    objects: float


class _Step(NamedTuple):
    rows: float
    cost: float


class LocalOrder:
    def __init__(self, data: LocalData, facts: Facts) -> None:
        self._data, self._spellings = data, facts.spellings
        self._size, self._reached = cache(self._measure), cache(self._count_reached)

    def reordered(self, items: list[Item], known: Bound) -> list[Item]:
        """`items` are in an order that is right, so those that clash keep it."""
        firsts = [item for item in items if isinstance(item.pattern, _MOVABLE)]
        if len(firsts) < 2 or len(items) > _MOST_ITEMS:
            return items
        if any(isinstance(item.pattern, SelectedPaths | PathParts) for item in items):
            return items  # The counts say nothing of how many paths there are.
        joins = [variables_in(tree) for tree in map(_condition, items) if equated(tree)]
        best, least = items, self._cost(items, known, joins) / 1.5
        for first in firsts if least >= WORTH_A_CHANGE else ():
            order = self._greedy(items, first, known, joins)
            if (cost := self._cost(order, known, joins)) < least:
                best, least = order, cost
        return list(self._with_reasons(best, known, joins))

    def _with_reasons(self, order: list[Item], known: Bound, joins: list[Names]) -> Iterator[Item]:
        """A nested group's estimates are for each row that enters it."""
        rows, each = 1.0, " for each row" * bool(known.maybe)
        for item in order:
            rows, known = self._step(item, rows, known, joins).rows, known.plus(item.binds)
            about = f"about {float(f'{rows:.2g}'):,.0f}" if rows >= 1 else "under 1"
            yield replace(item, why=f"{about} expected{each}, by the data's counts")

    def _cost(self, order: Sequence[Item], known: Bound, joins: list[Names]) -> float:
        rows, total = 1.0, 0.0
        for item in order:
            rows, cost = self._step(item, rows, known, joins)
            total, known = total + cost + rows, known.plus(item.binds)
        return total

    def _greedy(
        self, items: list[Item], first: Item, known: Bound, joins: list[Names]
    ) -> list[Item]:
        waiting, order, rows = list(items), [], 1.0
        while waiting:
            free = [
                item
                for at, item in enumerate(waiting)
                if item.requires <= known.certain
                and not any(_must_follow(item, earlier) for earlier in waiting[:at])
            ] or waiting[:1]
            steps = {item: self._step(item, rows, known, joins) for item in free}
            best = min(free, key=lambda item: (_urgency(item, first), sum(steps[item])))
            waiting.remove(best)
            order.append(best)
            rows, known = steps[best].rows, known.plus(best.binds)
        return order

    def _step(self, item: Item, rows: float, known: Bound, joins: list[Names]) -> _Step:
        match pattern := item.pattern:
            case PathPattern() if not item.on_rows:
                return self._matching(pattern, rows, known, joins)
            case algebra.Values() if item.binds.maybe.isdisjoint(known.maybe):
                return _Step(rows * len(pattern.rows), rows * len(pattern.rows) * _ROW_BY_ROW)
            case algebra.Values():
                return _Step(min(rows, len(pattern.rows)), rows * _ROW_BY_ROW)
            case algebra.Project() | algebra.Distinct():
                return self._subquery(item, rows, known)
            case algebra.Filter(_, (condition,)) if not condition.exists:
                return _Step(rows * _KEPT_BY_A_FILTER, rows * 4)
            case algebra.Filter() | algebra.Minus():
                return _Step(rows * _KEPT_BY_A_FILTER, rows * _ROW_BY_ROW)
        return _Step(rows, rows * 4)

    def _subquery(self, item: Item, rows: float, known: Bound) -> _Step:
        """It runs for each row that has its variables, and otherwise once."""
        if not item.binds.certain.isdisjoint(known.maybe):
            return _Step(rows, rows * _SEARCH)
        patterns = (each for each in everything_in(item.pattern) if isinstance(each, PathPattern))
        size = max((self._matching(each, 1, Bound(), []).rows for each in patterns), default=1)
        return _Step(rows * (size / _DEPTH if item.binds.certain else 1), size * _DEPTH)

    def _matching(
        self, pattern: PathPattern, rows: float, known: Bound, joins: list[Names]
    ) -> _Step:
        path, subject, value = pattern.path, pattern.subject, pattern.object
        size = self._size(None if isinstance(path, Variable) else path)
        has_subject, has_object = known.has(subject), known.has(value)
        is_plain = isinstance(path, Link) and not path.negated and len(path.predicates) == 1
        if not (has_subject or has_object):
            for end, distinct in ((value, size.objects), (subject, size.subjects)):
                name = names_in(end)
                if is_plain and any(name < each <= name | known.likely for each in joins):
                    return _Step(rows * size.pairs / distinct, size.pairs * _ROW_BY_ROW / 2)
            return _Step(rows * size.pairs, rows * size.pairs * (1 if is_plain else 6))
        forth, back = self._fan(pattern, subject, False), self._fan(pattern, value, True)
        cost = rows * _LOOKUP
        if is_plain:
            cost = min(cost, size.pairs * _HASHED + rows)
        if has_subject and has_object:
            kept = back / size.subjects if isinstance(value, str) else forth / size.objects
            is_search = not isinstance(path, Link | Variable)
            return _Step(rows * min(kept, 1), rows * _SEARCH if is_search else cost)
        given = rows * (forth if has_subject else back)
        return _Step(given, cost + given * (0 if is_plain else 6))

    def _fan(self, pattern: PathPattern, start: Node, backwards: bool) -> float:
        path = None if isinstance(pattern.path, Variable) else pattern.path
        size = self._size(path)
        if isinstance(start, str):
            reached = self._reached(path, self._spellings.get(start, start), backwards)
            if reached is not None:
                return reached
        return size.pairs / (size.objects if backwards else size.subjects)

    def _count_reached(self, path: Path | None, start: Term, backwards: bool) -> float | None:
        """From a constant, along a link or a repeated one."""
        link = path.body if isinstance(path, Repeat) else path
        if link is not None and (not isinstance(link, Link) or link.negated):
            return None
        inverse = backwards != bool(link and link.inverse)
        predicates = sorted(link.predicates) if link else [None]
        queue, seen = [start], {start}
        for near in queue:
            for predicate in predicates:
                wanted = (None, predicate, near) if inverse else (near, predicate, None)
                triples = islice(self._data.match(*wanted), _MOST_COUNTED)
                ends = [triple[0 if inverse else 2] for triple, _ in triples]
                queue += [end for end in ends if end not in seen] if link is not path else []
                seen.update(ends)
                if len(seen) >= _MOST_COUNTED:
                    many = self._data.estimate(*wanted) if link is path else self._size(link).pairs
                    return max(many, _MOST_COUNTED)
        return len(seen) - (link is path)

    def _measure(self, path: Path | None) -> _Size:
        match path:
            case Link(predicates, inverse, False):
                counts = [_counts(each, p) for p in predicates for each in self._data.documents]
                pairs, subjects, objects = (sum(each[at] for each in counts) for at in range(3))
                ends = max(subjects, 1), max(objects, 1)
                return _Size(pairs, *(ends[::-1] if inverse else ends))
            case Alternative(parts):
                return _Size(*map(sum, zip(*map(self._size, parts), strict=True)))
            case algebra.Sequence((first, *rest)):
                whole = self._size(first)
                for part in map(self._size, rest):
                    joined = whole.pairs * part.pairs / max(whole.objects, part.subjects)
                    whole = _Size(joined, whole.subjects, part.objects)
                return whole
            case Repeat(body, _, most):
                once = self._size(body)
                return once._replace(pairs=once.pairs * min(most or _DEPTH, _DEPTH))
        triples = self._data.estimate(None, None, None)
        return _Size(triples, triples / 5 + 1, triples / 3 + 1)


def has_totals(document: LocalDocument) -> bool:
    """A view of some of a file's graphs has only estimates, short of a scan."""
    return isinstance(document, MemoryDocument | IndexedDocument)


def _counts(document: LocalDocument, predicate: Term) -> Counts:
    if has_totals(document):
        return document.counts(predicate)
    triples = document.estimate(None, predicate, None)
    return Counts(triples, triples // 2, triples // 4)


def _condition(item: Item) -> Tree:
    is_filter = item.on_rows and isinstance(item.pattern, algebra.Filter)
    return item.pattern.conditions[0].tree if is_filter else ""  # type: ignore[union-attr]


def _must_follow(item: Item, earlier: Item) -> bool:
    """What has no estimate here, such as a UNION or a LIMIT, keeps its place."""
    movable = (each.on_rows or isinstance(each.pattern, _MOVABLE) for each in (item, earlier))
    return not all(movable) or item.clashes(earlier)


def _urgency(item: Item, first: Item) -> int:
    match item.pattern:
        case algebra.Filter(_, (condition,)) if item.on_rows and not condition.exists:
            return 0 if equated(condition.tree) else 1
        case algebra.Extend() if item.on_rows:
            return 2
        case algebra.LeftJoin() | algebra.Labels() if item.on_rows:
            return 5 if isinstance(item.pattern, algebra.LeftJoin) else 6
    return 3 if item is first else 4
