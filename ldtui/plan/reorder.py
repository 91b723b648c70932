"""Orders patterns on the Web: the fewest steps that may miss links first, then the fewest reads.

It searches the orders of a run of patterns that may all change places, a subset at a time. The
order that it is given stays unless another is clearly better, since its figures are estimates.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ldtui.plan.bindings import Bound, names_in
from ldtui.plan.costs import Costs, WayIn
from ldtui.plan.estimates import Domain, Estimator
from ldtui.plan.items import Item
from ldtui.plan.observations import Observations
from ldtui.query import algebra
from ldtui.query.algebra import Link, Node, PathPattern, Sequence
from ldtui.query.expression import Call, Variable
from ldtui.query.paths import first_link, links_in
from ldtui.rdf.terms import Term, is_iri

MOST_PATTERNS = 16
_MOST_SUBSETS = 24
_FEW = 4
_OUTER_ROWS = 10.0
_KEPT_BY_A_FILTER, _KEPT_BY_A_TEST = 0.3, 0.5
_READS_FOR_A_ROW = 1e-4
"""Rows cost only processor time, which settles ties."""

Earlier = Mapping[object, tuple[int, bool]]
"""For each pattern's `key_of`, its place in the running plan, and whether it is backwards."""


class _Order(NamedTuple):
    risk: float
    """How likely its steps are to miss links."""
    reads: float
    names: tuple[tuple[str, bool], ...]
    """Settles ties, so that the order in the query's text does not."""
    items: tuple[Item, ...]
    placed: frozenset[Item]
    rows: float
    domains: dict[str, Domain]
    known: Bound


def key_of(pattern: object) -> object:
    return pattern.variables if isinstance(pattern, algebra.Values) else id(pattern)


class Reorderer:
    def __init__(self, seen: Observations, costs: Costs, earlier: Earlier) -> None:
        self.reads = self.risk = 0.0
        """The estimate for all that it has ordered."""
        self.had_a_choice = False
        self.constants: dict[tuple[Term, Link], None] = {}
        """The first steps from constants that it could choose among."""
        self._seen, self._costs, self._earlier = seen, costs, earlier
        self._estimator = Estimator(seen, costs)
        self._singletons: dict[Term, Domain] = {}
        self._tables: set[tuple[Term, ...]] = set()

    def reordered(self, items: list[Item], known: Bound) -> list[Item]:
        ordered: list[Item] = []
        run: list[Item] = []
        after = known
        for item in items:
            is_movable = self._is_movable(item, after)
            if not is_movable or len(run) > 4 * MOST_PATTERNS or any(map(item.clashes, run)):
                ordered += self._best(run, known)
                run, known = [], after
            after = after.plus(item.binds)
            if is_movable:
                run.append(item)
            else:
                ordered.append(item)
                known = after
        return ordered + self._best(run, known)

    def _is_movable(self, item: Item, known: Bound) -> bool:
        if isinstance(item.pattern, PathPattern):
            return not item.pattern.other_nodes and bool(self._ways(item.pattern, known))
        if isinstance(item.pattern, algebra.Values):
            return item.binds.maybe == item.binds.certain
        return isinstance(item.pattern, algebra.Filter | algebra.Extend) and item.on_rows

    def _best(self, run: list[Item], known: Bound) -> list[Item]:
        patterns = [item for item in run if not item.on_rows]
        if not 1 < len(patterns) <= MOST_PATTERNS:
            return run
        rows = _OUTER_ROWS if known.likely else 1
        domains = dict.fromkeys(known.likely, Domain(rows))
        start = self._filtered(_Order(0, 0, (), (), frozenset(), rows, domains, known), run)
        level, branched = [start], False
        for _ in patterns:
            best: dict[frozenset[Item], _Order] = {}
            for order in level:
                for after in self._moves(order, patterns):
                    after = self._filtered(after, run)
                    branched |= bool(best)
                    best[after.placed] = min(best.get(after.placed, after), after, key=_score)
            level = sorted(best.values(), key=_score)[:_MOST_SUBSETS]
        given = self._as_given(start, patterns, run)
        if not level or len(level[0].items) != len(run):
            return run
        self.had_a_choice |= branched
        chosen = level[0] if given is None or self._is_better(level[0], given) else given
        self.reads += chosen.reads
        self.risk += chosen.risk
        return _with_hash_joins(list(chosen.items), known)

    def _is_better(self, new: _Order, given: _Order) -> bool:
        home = self._seen.home
        if new.risk != given.risk or (given.risk and not self._earlier):
            return new.risk <= given.risk
        if home and home.knows_inverse and not home.pays_by_predicate:
            # Reads come in batches there, so only a large saving is sure to spare a request.
            return bool(self._seen.counts) and 4 * new.reads + 100 < given.reads
        return (2 if self._earlier else 1.25) * new.reads + 1 < given.reads

    def _as_given(self, order: _Order, patterns: list[Item], run: list[Item]) -> _Order | None:
        for item in sorted(patterns, key=lambda i: self._earlier.get(key_of(i.pattern), (0,))[0]):
            moves = list(self._moves(order, [item]))
            if not moves:
                return None
            backwards = self._earlier.get(key_of(item.pattern), (0, None))[1]
            same = (move for move in moves if move.items[-1].backwards == backwards)
            order = self._filtered(next(same, moves[0]), run)
        return order

    def _moves(self, order: _Order, patterns: list[Item]) -> Iterator[_Order]:
        for item in patterns:
            if item in order.placed:
                continue
            if isinstance(item.pattern, algebra.Values):
                yield self._with_values(order, item, item.pattern)
            elif isinstance(item.pattern, PathPattern):
                for way in self._ways(item.pattern, order.known):
                    yield self._with_pattern(order, item, item.pattern, way)

    def _ways(self, pattern: PathPattern, known: Bound) -> list[WayIn]:
        ways = [way for way in self._costs.ways_in(pattern, known, False) if known.has(way.near)]
        # A link to a constant is tested from its subject, which turns to memory where it can.
        has_constant = len(names_in(pattern.subject, pattern.object)) < 2
        return ways[:1] if has_constant and isinstance(pattern.path, Link | Variable) else ways

    def _filtered(self, order: _Order, run: list[Item]) -> _Order:
        """With each FILTER and BIND that can run by now."""
        while item := next(
            (
                i
                for i in run
                if i.on_rows and i not in order.placed and i.requires <= order.known.certain
            ),
            None,
        ):
            rows = order.rows
            if isinstance(item.pattern, algebra.Filter) and self._is_selective(item, order):
                rows = max(rows * _KEPT_BY_A_FILTER, min(rows, 1))
            domains = dict.fromkeys(item.binds.likely, Domain(rows)) | order.domains
            order = _after(order, item, item, rows, domains)
        return order

    def _is_selective(self, item: Item, order: _Order) -> bool:
        """One that only excludes a few values is not, nor is one that VALUES was made from."""
        assert isinstance(item.pattern, algebra.Filter)
        tree = item.pattern.conditions[0].tree
        excludes = isinstance(tree, Call) and tree.function in ("!=", "NOT IN")
        domains = (order.domains.get(name) for name in item.requires)
        return not excludes and not all(each and each.known in self._tables for each in domains)

    def _with_values(self, order: _Order, item: Item, table: algebra.Values) -> _Order:
        rows, domains = order.rows * len(table.rows), dict(order.domains)
        for place, name in enumerate(table.variables):
            terms = tuple(dict.fromkeys(filter(None, (row[place] for row in table.rows[:500]))))
            own = Domain(len(table.rows), tuple(map(self._costs.spelt, terms)))
            self._tables.add(own.known)
            if before := domains.get(name):
                rows /= max(before.size, own.size, 1)
            domains[name] = own._replace(is_paid=bool(before and before.is_paid))
        names = (*order.names, (" ".join(table.variables), False))
        return _after(order._replace(names=names), item, item, rows, domains)

    def _with_pattern(self, order: _Order, item: Item, pattern: PathPattern, way: WayIn) -> _Order:
        near, far = self._domain(way.near, order), self._domain(way.far, order)
        assert near is not None
        is_given = isinstance(way.near, str) or near.known in self._tables
        if is_given and len(near.known) <= _FEW and (first := first_link(way.path)):
            self.constants |= {(term, first): None for term in near.known if is_iri(term)}
        reach, domains = self._estimator.reach(near, way.path), dict(order.domains)
        reads, rows, is_paid = reach.reads, order.rows * reach.fan_out, True
        why = f"about {reads:,.0f} to read" if self._seen.read or self._seen.counts else ""
        if far is None:
            domains |= dict.fromkeys(names_in(way.far), reach.ends)
        else:
            kept = reach.fan_out / max(reach.ends.size, far.size, 1e-9)
            rows = order.rows * min(_KEPT_BY_A_TEST if far.only else kept, 1)
            if (before := self._without_last_link(near, way, far)) is not None:
                reads, is_paid = before, near.is_paid or not isinstance(way.path, Link)
                why = "tested from its other end, which is in memory"
        domains |= dict.fromkeys(names_in(way.near), near._replace(is_paid=is_paid))
        domains = dict.fromkeys(item.binds.likely, Domain(rows)) | domains
        risk = self._risk(near, way)
        order = order._replace(
            risk=order.risk + risk,
            reads=order.reads + reads + rows * _READS_FOR_A_ROW,
            names=(*order.names, (pattern.text, way.backwards)),
        )
        why = why + "; " * bool(why and risk) + "it sees only the links listed there" * bool(risk)
        return _after(order, item, replace(item, backwards=way.backwards, why=why), rows, domains)

    def _without_last_link(self, near: Domain, way: WayIn, far: Domain) -> float | None:
        """The reads of a test whose last link can be looked up at the far end, if it can."""
        *before, last = way.path.parts if isinstance(way.path, Sequence) else (way.path,)
        if not isinstance(last, Link) or last.any_subject or self._estimator.unread(far):
            return None
        if not self._seen.read or not self._seen.lists(far.only, last.turned()):
            return None
        return self._estimator.reach(near, Sequence(tuple(before))).reads

    def _risk(self, near: Domain, way: WayIn) -> float:
        """Each step back counts, and more from what is least likely to have links listed."""
        first = first_link(way.path)
        if near.only and first and first.inverse and self._seen.owns_a_pod(near.only):
            return sum(link.inverse for link in links_in(way.path)) - 0.5
        return sum(
            self._costs.risk_of(link, near.only, way.near) if link is first else 1
            for link in links_in(way.path)
            if not self._seen.lists(near.only if link is first else None, link)
            and not (
                link is first and self._costs.from_literals and not all(map(is_iri, near.known))
            )
        )

    def _domain(self, node: Node, order: _Order) -> Domain | None:
        if not isinstance(node, Variable):
            return self._singletons.setdefault(node, Domain(1, (self._costs.spelt(node),)))
        domain = order.domains.get(node.name)
        return domain and domain._replace(size=min(domain.size, max(order.rows, 1)))


def _score(order: _Order) -> tuple[object, ...]:
    return order.risk, round(order.reads, 6), order.names


def _after(
    order: _Order, item: Item, shown: Item, rows: float, domains: dict[str, Domain]
) -> _Order:
    return order._replace(
        items=(*order.items, shown),
        placed=order.placed | {item},
        rows=rows,
        domains=domains,
        known=order.known.plus(item.binds),
    )


def _with_hash_joins(items: list[Item], known: Bound) -> list[Item]:
    """Patterns that lead from a new constant to the rows so far are matched once, apart."""
    done: list[Item] = []
    while items:
        own, size = Bound(), 0
        for item in items if known.likely else ():
            if not own.maybe.isdisjoint(known.maybe) or not _goes_on_from(own, item):
                break
            own, size = own.plus(item.binds), size + 1
        if size > 1 and not own.maybe.isdisjoint(known.maybe):
            parts = tuple(items[:size])
            items[:size] = [Item(algebra.Join(tuple(i.pattern for i in parts)), own, apart=parts)]
        done.append(items.pop(0))
        known = known.plus(done[-1].binds)
    return done


def _goes_on_from(own: Bound, item: Item) -> bool:
    if isinstance(item.pattern, PathPattern):
        near = item.pattern.object if item.backwards else item.pattern.subject
        return own.has(near) and bool(names_in(near)) == bool(own.maybe)
    if isinstance(item.pattern, algebra.Filter):
        return bool(own.maybe) and not item.sensitive and item.requires <= own.certain
    return isinstance(item.pattern, algebra.Values) and not own.maybe
