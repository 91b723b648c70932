"""GROUP BY. A group keeps its aggregates' running results, and not its rows."""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import compress, islice, repeat
from operator import not_, sub
from typing import TypeAlias

from ldtui.execute.batch import Batch, Column, sizes
from ldtui.execute.batches.paths import Hop
from ldtui.execute.errors import LEFT_UNBOUND, ErrorLog
from ldtui.execute.memory import size_of, size_of_keys
from ldtui.execute.operators.joins import shortfall
from ldtui.execute.operators.modifiers import Gathering
from ldtui.execute.pipeline import Batches, Pipeline, Row, Scope, Sink
from ldtui.expressions.aggregates import Accumulator, accumulator
from ldtui.expressions.errors import ExpressionError, TooCostlyError
from ldtui.expressions.values import term_of
from ldtui.plan import operators as op
from ldtui.query.algebra import Aggregate, is_hidden
from ldtui.rdf.terms import Term
from ldtui.schedule.work import Report

_SKIP_UNBOUND = ("COUNT", "SAMPLE", "GROUP_CONCAT")
_FOR_AN_AGGREGATE, _FOR_A_VALUE = 300, 200
"""Bytes of memory."""
_number = lru_cache(maxsize=4096)(term_of)

_Key: TypeAlias = tuple[Term | None, ...]


class _Spoilt:
    """Takes the place of an aggregate that can have no value."""

    def __init__(self, error: Exception) -> None:
        self._error = error

    def add(self, term: Term) -> None:
        pass

    def result(self) -> Term:
        raise self._error.with_traceback(None)


def _unbound_argument(aggregate: Aggregate) -> _Spoilt:
    text, function = aggregate.argument.label if aggregate.argument else "", aggregate.function
    cure = f"FILTER(BOUND({text})) leaves those out"
    if function in ("SUM", "AVG") or not (aggregate.argument and aggregate.argument.variable):
        cure = f"{function}(COALESCE({text}, 0)) counts those as 0"
    return _Spoilt(ExpressionError(f"{text} is unbound in some rows, and {cure}"))


class _Running:
    """One aggregate, for all the groups. A count is a bare number, since groups may be many."""

    def __init__(self, aggregate: Aggregate, argument: str | None) -> None:
        self.aggregate, self.argument = aggregate, argument
        self.is_count = aggregate.function == "COUNT"
        self.unbound: Counter[_Key] = Counter()
        """The rows that have no value."""
        self.seen: dict[_Key, set[Hashable]] = defaultdict(set)
        self.others: dict[_Key, Accumulator] = {}

    def new_accumulator(self) -> Accumulator:
        return accumulator(self.aggregate.function, self.aggregate.separator)


class _Groups:
    def __init__(self, planned: op.Group) -> None:
        self.sizes: Counter[_Key] = Counter(() if planned.keys else {(): 0})
        self.running = [_Running(*each) for each in planned.aggregates]


class Group(Gathering):
    def __init__(self, pipeline: Pipeline, planned: op.Group) -> None:
        super().__init__(pipeline)
        self._planned, self._keys, aggregates = planned, planned.keys, planned.aggregates
        self._unbound = {each.variable: _unbound_argument(each) for each, _ in aggregates}
        self._counts_distinct_rows = any(each.distinct and not name for each, name in aggregates)
        self.context.errors.texts |= {each.variable: each.label for each, _ in aggregates}

    def take(self, row: Row, scope: Scope) -> None:
        self.enter(row, row, scope, _Groups(self._planned))

    def begin(self, own: Scope, inner_row: Row) -> None:
        """A count of one pattern's triples is read from the file's own totals."""
        if (totals := self._totals(inner_row, own)) is None:
            return super().begin(own, inner_row)
        assert own.parent is not None
        self.latest = own
        for predicate, size in totals.items():
            if size:
                own.state.sizes[(predicate,) if self._keys else ()] += size
        self.inner.given += sum(totals.values())
        self.gathered(own, sum(totals.values()))
        own.parent.pending += 1
        return own.release()

    def _totals(self, row: Row, own: Scope) -> dict[Term, int] | None:
        hop, aggregates = self.inner, self._planned.aggregates
        if not isinstance(hop, Hop) or not isinstance(hop.next, Sink):
            return None
        are_counts = all(
            each.function == "COUNT" and not each.distinct and name in (None, *hop.variables)
            for each, name in aggregates
        )
        return (
            hop.totals(row, own) if are_counts and self._keys in ((), hop.variables[1:2]) else None
        )

    def collect(self, row: Row, own: Scope) -> None:
        values, groups = row[0], own.state
        key = tuple(map(values.get, self._keys))
        if (proper := self.context.aliases.proper) and key not in groups.sizes:
            key = tuple(term and proper.get(term, term) for term in key)
        if key not in groups.sizes:
            self.hold(own, size_of_keys((key,)), "GROUP BY")
        groups.sizes[key] += 1
        self.gathered(own)
        for running in groups.running:
            argument = running.argument
            if (term := values.get(argument) if argument else "*") is None:
                self._lacking(running, (key,))
                continue
            if running.aggregate.distinct:
                shown = (each for each in values.items() if not is_hidden(each[0]))
                mark = proper.get(term, term) if argument else frozenset(shown)
                if mark in running.seen[key]:
                    continue
                running.seen[key].add(mark)
                size = _FOR_A_VALUE + len(term) if argument else size_of(values.values())
                self.hold(own, size, running.aggregate.label)
            self._add(running, ((key, term),), own)

    def collect_batch(self, batch: Batch, own: Scope) -> bool:
        if self._counts_distinct_rows or self.context.aliases.proper:
            return False
        groups, columns = own.state, [batch.column(name) for name in self._keys]
        keys: list[_Key] = list(zip(*columns, strict=True)) if columns else [()] * batch.size
        before = len(groups.sizes)
        groups.sizes.update(keys if columns else {(): batch.size})
        new = list(islice(reversed(groups.sizes), len(groups.sizes) - before))
        self.hold(own, size_of_keys(new), "GROUP BY")
        self.gathered(own, batch.size)
        for running in groups.running:
            if running.argument is None:
                continue
            terms = batch.column(running.argument)
            own_keys = keys
            if not all(terms):
                self._lacking(running, compress(keys, map(not_, terms)))
                own_keys, terms = list(compress(keys, terms)), list(filter(None, terms))
            pairs: Iterable[tuple[_Key, Term]] = zip(own_keys, terms, strict=True)
            if running.aggregate.distinct and terms:
                pairs = self._distinct(running, own_keys, terms, own)
            self._add(running, pairs, own)
        return True

    def _distinct(
        self, running: _Running, keys: list[_Key], terms: Column, own: Scope
    ) -> list[tuple[_Key, Term]]:
        """Notes the values, and gives the new ones unless they are only counted."""
        seen, new = running.seen, []
        if not running.is_count:
            pairs = dict.fromkeys(zip(keys, terms, strict=True))
            new = [(key, term) for key, term in pairs if term not in seen[key]]
        touched = list(map(seen.__getitem__, set(keys)))
        before = sum(map(len, touched))
        deque(map(set.add, map(seen.__getitem__, keys), terms), 0)
        size = _FOR_A_VALUE + sum(map(len, terms)) // len(terms)
        self.hold(own, (sum(map(len, touched)) - before) * size, running.aggregate.label)
        return new

    def _lacking(self, running: _Running, keys: Iterable[_Key]) -> None:
        aggregate = running.aggregate
        if running.is_count and not aggregate.distinct:
            running.unbound.update(keys)
        elif aggregate.function not in _SKIP_UNBOUND:
            running.others.update(zip(keys, repeat(self._unbound[aggregate.variable])))

    def _add(self, running: _Running, pairs: Iterable[tuple[_Key, Term]], own: Scope) -> None:
        aggregate, others = running.aggregate, running.others
        if running.is_count:
            return
        keeps_terms = aggregate.function == "GROUP_CONCAT" and not aggregate.distinct
        for key, term in pairs:
            if (each := others.get(key)) is None:
                each = others[key] = running.new_accumulator()
                self.hold(own, _FOR_AN_AGGREGATE, "GROUP BY")
            if keeps_terms:
                self.hold(own, _FOR_A_VALUE + len(term), aggregate.label)
            try:
                each.add(term)
            except TooCostlyError as error:
                others[key] = _Spoilt(error)

    def finish(self, own: Scope) -> Batches:
        groups = own.state
        if own.incomplete and groups.running:
            self.say(shortfall("a count or other aggregate", "it covers only what was read"))
        counts = groups.sizes
        yield from self._batches(own, iter(counts), iter(counts.values()), self.context.errors)

    def so_far(self, own: Scope) -> Batches:
        keys = list(counts := own.state.sizes)
        yield from self._batches(own, iter(keys), map(counts.get, keys), ErrorLog(Report()))

    def _batches(
        self, own: Scope, rest: Iterator[_Key], row_counts: Iterator[int], errors: ErrorLog
    ) -> Batches:
        groups = own.state
        variables = *self._keys, *(each.aggregate.variable for each in groups.running)
        names = {name: at for at, name in enumerate(variables)}
        # The text of GROUP_CONCAT is made only now, and may be long.
        has_texts = any(each.aggregate.function == "GROUP_CONCAT" for each in groups.running)
        for size in repeat(1) if has_texts else sizes():
            if not (keys := list(islice(rest, size))):
                return
            rows = list(islice(row_counts, size))
            results = (self._results(each, keys, rows, own, errors) for each in groups.running)
            yield Batch(len(keys), (*zip(*keys, strict=True), *results), names)

    def _results(
        self, running: _Running, keys: Sequence[_Key], rows: list[int], own: Scope, errors: ErrorLog
    ) -> Column:
        if not running.is_count:
            return [self._result(running, key, own, errors) for key in keys]
        counts: Iterable[int] = rows
        if running.aggregate.distinct:
            counts = map(len, map(running.seen.get, keys, repeat(())))
        elif running.unbound:
            counts = map(sub, rows, map(running.unbound.get, keys, repeat(0)))
        return list(map(_number, counts))

    def _result(self, running: _Running, key: _Key, own: Scope, errors: ErrorLog) -> Term | None:
        aggregate = running.aggregate
        try:
            return (running.others.get(key) or running.new_accumulator()).result()
        except ExpressionError as error:
            # It is no error to have no rows, or nothing to take a sample of.
            if own.size and aggregate.function != "SAMPLE":
                errors.add(aggregate.label, LEFT_UNBOUND, error)
        except TooCostlyError as error:
            errors.give_up(aggregate.label, error)
        return None
