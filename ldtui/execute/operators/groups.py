"""GROUP BY. A group keeps its aggregates' running results, and not its rows."""

from ldtui.execute.errors import LEFT_UNBOUND
from ldtui.execute.memory import size_of
from ldtui.execute.operators.joins import shortfall
from ldtui.execute.operators.modifiers import Gathering
from ldtui.execute.pipeline import Pipeline, Row, Rows, Scope
from ldtui.expressions.aggregates import Accumulator, accumulator
from ldtui.expressions.errors import ExpressionError, TooCostlyError
from ldtui.plan import operators as op
from ldtui.query.algebra import Aggregate, is_hidden
from ldtui.rdf.terms import Term

_SKIP_UNBOUND = ("COUNT", "SAMPLE", "GROUP_CONCAT")
_FOR_AN_AGGREGATE, _FOR_A_VALUE = 150, 200
"""Bytes of memory."""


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


class Group(Gathering):
    def __init__(self, pipeline: Pipeline, planned: op.Group) -> None:
        super().__init__(pipeline)
        self._keys, self._aggregates = planned.keys, planned.aggregates
        self._unbound = [_unbound_argument(each) for each, _ in self._aggregates]
        self.context.errors.texts |= {each.variable: each.label for each, _ in self._aggregates}

    def take(self, row: Row, scope: Scope) -> None:
        self.enter(row, row, scope, ({} if self._keys else {(): self._new_group()}, set()))

    def collect(self, row: Row, own: Scope) -> None:
        values, (groups, seen) = row[0], own.state
        key = tuple(map(values.get, self._keys))
        if (proper := self.context.aliases.proper) and key not in groups:
            key = tuple(term and proper.get(term, term) for term in key)
        if (group := groups.get(key)) is None:
            group = groups[key] = self._new_group()
            size = size_of([term or "" for term in key]) + _FOR_AN_AGGREGATE * len(group)
            self.hold(own, size, "GROUP BY")
        self.gathered(own)
        for number, (aggregate, argument) in enumerate(self._aggregates):
            if (term := values.get(argument) if argument else "*") is None:
                if aggregate.function not in _SKIP_UNBOUND:
                    group[number] = self._unbound[number]
                continue
            if aggregate.distinct:
                shown = (each for each in values.items() if not is_hidden(each[0]))
                mark = key, number, proper.get(term, term) if argument else frozenset(shown)
                if mark in seen:
                    continue
                seen.add(mark)
            if aggregate.distinct or aggregate.function == "GROUP_CONCAT":
                size = _FOR_A_VALUE + len(term) if argument else size_of(values.values())
                self.hold(own, size, aggregate.label)
            try:
                group[number].add(term)
            except TooCostlyError as error:
                group[number] = _Spoilt(error)

    def finish(self, own: Scope) -> Rows:
        if own.incomplete and self._aggregates:
            self.say(shortfall("a count or other aggregate", "it covers only what was read"))
        for key, group in own.state[0].items():
            values = {name: term for name, term in zip(self._keys, key, strict=True) if term}
            for (aggregate, _), running in zip(self._aggregates, group, strict=True):
                try:
                    values[aggregate.variable] = running.result()
                except ExpressionError as error:
                    # It is no error to have no rows, or nothing to take a sample of.
                    if own.size and aggregate.function != "SAMPLE":
                        self.context.errors.add(aggregate.label, LEFT_UNBOUND, error)
                except TooCostlyError as error:
                    self.context.errors.give_up(aggregate.label, error)
            yield values, None

    def _new_group(self) -> list[Accumulator]:
        return [accumulator(each.function, each.separator) for each, _ in self._aggregates]
