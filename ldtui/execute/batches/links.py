"""One predicate's links in local data: scanned by columns, looked up, or in a hash table."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from itertools import compress, count, repeat
from sys import intern
from typing import Any

from ldtui.execute import batch
from ldtui.execute.batch import Column
from ldtui.execute.memory import Memory
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.search.astar import Step
from ldtui.sources.local.data import LocalData

LINKS_FOR_A_LOOKUP = 50
"""A table is built once the look-ups have cost about as much, at this many links for each."""
MOST_KEPT = 1_000
"""Each named graph has its own tables, and a file may have very many graphs."""
_BYTES_FOR_A_LINK = 160
_LINKS_BETWEEN_BREAKS = 20_000


class Links:
    def __init__(self, data: LocalData, memory: Memory, predicate: Term, inverse: bool) -> None:
        self._data, self._memory = data, memory
        self._predicate, self._inverse = predicate, inverse
        self.size = data.estimate(None, predicate, None)
        self.table: dict[Term, list[Term]] | None = None
        self.most_neighbours = 0
        self._sets: dict[Term, set[Term]] = {}
        self._building = self._build()
        self._lookups = self._counted = 0

    def scan(self, sizes: Iterable[int]) -> Iterator[tuple[Column, Column]]:
        """The near ends and the far ends, in parts of those sizes wherever the triples are kept."""
        if len(documents := self._data.documents) > 1:
            triples = self._data.match(None, self._predicate, None)
            blocks: Iterable[tuple[Column, Column]] = (((s,), (o,)) for (s, _, o), _ in triples)
        else:
            blocks = documents[0].columns(self._predicate) if documents else ()
        size = next(sizes := iter(sizes))
        near: list[Term] = []
        far: list[Term] = []
        for block in blocks:
            near += block[self._inverse]
            far += block[not self._inverse]
            while len(near) >= size:
                yield near[:size], far[:size]
                del near[:size], far[:size]
                size = next(sizes)
        if near:
            yield near, far

    def of(self, start: Term) -> Iterable[Term]:
        if self._inverse:
            return (triple[0] for triple, _ in self._data.match(None, self._predicate, start))
        return (triple[2] for triple, _ in self._data.match(start, self._predicate, None))

    def step(self, start: Term, end: Term) -> Step:
        document: Document = self._data.documents[0]
        if len(self._data.documents) > 1:
            subject, value = (end, start) if self._inverse else (start, end)
            document = next(self._data.match(subject, self._predicate, value))[1]
        return Step(self._predicate, self._inverse, end, document)

    def first_read(self, links: int) -> int:
        """How many of these count as read. Rows may share a link, which is read only once."""
        new = min(links, self.size - self._counted)
        self._counted += new
        return new

    def expect(self, lookups: int) -> Iterator[None]:
        """Builds the table, if by now it pays and there is room for it."""
        self._lookups += lookups
        if self._lookups > 1 and self._lookups * LINKS_FOR_A_LOOKUP >= self.size:
            # Not `yield from`: a caller that is dropped must leave the rest to the next one.
            for _ in self._building:
                yield

    def as_sets(self, starts: Column, found: list[Any], longest: int) -> Iterator[None]:
        """Replaces the lists of neighbours that are longer than that."""
        sets, made = self._sets, 0
        for at in compress(count(), map(longest.__lt__, map(len, found))):
            if (known := sets.get(starts[at])) is None:
                known = sets[starts[at]] = set(found[at])
                if (made := made + len(known)) > _LINKS_BETWEEN_BREAKS:
                    yield (made := 0) or None
            found[at] = known

    def _build(self) -> Iterator[None]:
        if self.size * _BYTES_FOR_A_LINK > self._memory.spare:
            return
        table: dict[Term, list[Term]] = defaultdict(list)
        size = 0
        for starts, ends in self.scan(repeat(4 * batch.MOST_ROWS)):
            deque(map(list.append, map(table.__getitem__, starts), map(intern, ends)), 0)
            size += _BYTES_FOR_A_LINK * len(ends) + sum(map(len, ends))
            if size > self._memory.spare:
                return
            yield
        self.table, self.most_neighbours = table, max(map(len, table.values()), default=0)
        self._memory.lend(size, self._drop)

    def _drop(self) -> None:
        self.table, self._sets = None, {}


class LinkTables:
    """Lets the operators of one plan share them."""

    def __init__(self, memory: Memory) -> None:
        self._memory = memory
        self._links: dict[object, Links] = {}

    def of(self, data: LocalData, predicate: Term, inverse: bool) -> Links:
        if (key := (data, predicate, inverse)) not in self._links:
            if len(self._links) >= MOST_KEPT:
                self._links.clear()
            self._links[key] = Links(data, self._memory, predicate, inverse)
        return self._links[key]
