"""A scan that `FILTER(?a = ?b)` follows, as a hash join. The filter still judges each pair."""

from collections.abc import Generator, Hashable, Iterator
from itertools import repeat
from time import monotonic

from ldtui.execute import batch as batches
from ldtui.execute.batch import Column
from ldtui.execute.batches.links import Links
from ldtui.execute.context import Context
from ldtui.expressions.errors import ExpressionError, OperandError, TooCostlyError
from ldtui.expressions.evaluator import compile_operand
from ldtui.expressions.numbers import LEVELS, to_single
from ldtui.expressions.values import Opaque, TripleTerm
from ldtui.query.expression import Tree, variables_in
from ldtui.rdf.terms import Term

_BYTES_FOR_A_LINK = 400
_SECONDS_BETWEEN_BREAKS = 0.003

Pair = tuple[Term, Term]


class _Keys:
    """Values that may be equal have one key. It is None if it cannot be told."""

    def __init__(self, tree: Tree, context: Context) -> None:
        self.name = min(variables_in(tree))
        self._value = compile_operand(tree, context.environment)

    def of(self, column: Column) -> Generator[None, None, list[Hashable]]:
        keys, due = {}, monotonic() + _SECONDS_BETWEEN_BREAKS
        for term in set(column):
            keys[term] = self._key(term)
            if monotonic() > due:
                yield
                due = monotonic() + _SECONDS_BETWEEN_BREAKS
        return list(map(keys.__getitem__, column))

    def _key(self, term: Term | None) -> Hashable:
        try:
            value = self._value({self.name: term} if term else {})
            if type(value) in LEVELS:
                value = float(to_single(value))  # Numbers that are equal round to one float.
        except (ExpressionError, OperandError, TooCostlyError):
            return None
        return None if type(value) in (Opaque, TripleTerm) else hash(value)


class EqualityJoin:
    def __init__(
        self, context: Context, links: Links, known: Tree, scanned: Tree, is_far: bool
    ) -> None:
        """`scanned` reads the link's far end if `is_far`, and otherwise its near end."""
        self._context, self._known = context, _Keys(known, context)
        self.name = self._known.name
        self._table: dict[Hashable, list[Pair]] | None = None
        self._every: list[Pair] = []
        self._building = self._build(links, _Keys(scanned, context), is_far)

    def partners(self, column: Column) -> Generator[None, None, list[list[list[Pair]]]]:
        """For each row the links with its key, and then those with none. Nothing if they do not
        fit in memory."""
        for _ in self._building:
            yield
        keys = yield from self._known.of(column)
        if (table := self._table) is None:
            return []
        none: list[Pair] = []
        return [
            [self._every if key is None else table.get(key, none) for key in keys],
            [none if key is None else table.get(None, none) for key in keys],
        ]

    def _build(self, links: Links, keys: _Keys, is_far: bool) -> Iterator[None]:
        table: dict[Hashable, list[Pair]] = {}
        every: list[Pair] = []
        size, memory = 0, self._context.memory
        for ends in links.scan(repeat(batches.MOST_ROWS)):
            pairs = list(zip(*ends, strict=True))
            for key, pair in zip((yield from keys.of(ends[is_far])), pairs, strict=True):
                table.setdefault(key, []).append(pair)
            every += pairs
            self._context.links_read += len(pairs)
            size += _BYTES_FOR_A_LINK * len(pairs) + sum(map(len, ends[1]))
            if size > memory.spare:
                return
            yield
        self._table, self._every = table, every
        memory.lend(size, self._drop)

    def _drop(self) -> None:
        self._table, self._every = None, []
