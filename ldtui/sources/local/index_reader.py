"""Triples as a document that stays on disk, in its index."""

import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import lru_cache
from itertools import chain
from typing import NoReturn

from ldtui.rdf.terms import Term, Triple, with_blanks_renamed
from ldtui.sources.local.document import Counts, Link, LocalDocument, Part, PlacedLink
from ldtui.sources.local.index_format import BLANK_SCOPE, HUB, REPEATED, SIDES, TABLES, part_key
from ldtui.sources.local.index_store import SortedTable, Store

_STORED_BLANK = f"_:{BLANK_SCOPE}b"


class IndexedDocument(LocalDocument):
    def __init__(
        self,
        url: str,
        database: sqlite3.Connection,
        blank_scope: str,
        on_damage: Callable[[], NoReturn],
    ) -> None:
        super().__init__(url)
        self._store = Store(database, on_damage)
        self._tables = {name: SortedTable(self._store, name) for name in TABLES}
        self._sides = [self._tables[side] for side in SIDES]
        self._blank = f"_:{blank_scope}b"
        self._renames = self._blank != _STORED_BLANK
        self._predicate = lru_cache(maxsize=10_000)(self._read_predicate)
        self._predicate_row = lru_cache(maxsize=10_000)(self._read_predicate_row)
        self.kept = self._store.about()
        self.has_parts = self.kept["has_parts"]
        database.execute("PRAGMA cache_size = -16000")

    def __len__(self) -> int:
        return int(self.kept["triples"])

    def __iter__(self) -> Iterator[Triple]:
        for term, row in self._sides[False].rows():
            subject = self._shown(term)
            for predicate, value in self._links(row):
                yield subject, predicate, value

    def links(self, term: Term, inverse: bool) -> Collection[Link]:
        row = self._sides[inverse].get(self._stored(term) if self._renames else term)
        return () if row is None else self._links(row)

    def mentions(self, term: Term) -> bool:
        return any(side.get(self._stored(term)) for side in self._sides)

    def neighbours(self, term: Term, predicate: Term, inverse: bool) -> Iterable[Term]:
        texts = self._texts(self._sides[inverse].get(self._stored(term)), predicate)
        return (o for text in texts for stated, o in self._unpacked(text) if stated == predicate)

    def terms(self, inverse: bool, first: str = "") -> Iterable[Term]:
        return (self._shown(term) for term, _ in self._sides[inverse].rows(first))

    def pairs(self, predicate: Term) -> Iterable[tuple[Term, Term]]:
        for subjects, objects in self.columns(predicate):
            yield from zip(subjects, objects, strict=True)

    def columns(self, predicate: Term) -> Iterator[tuple[list[Term], list[Term]]]:
        for chunk in self._predicate_row(predicate)[4:]:
            fields = self._fields(self._store.chunk(chunk))
            yield fields[::2], fields[1::2]

    def uses(self, predicate: Term) -> int:
        return self._predicate_row(predicate)[1]

    def counts(self, predicate: Term) -> Counts:
        return Counts(*self._predicate_row(predicate)[1:4])

    def predicates(self) -> Iterable[Term]:
        return (term for term, _ in self._tables["predicates"].rows())

    def parts(self) -> Iterable[Part]:
        return (self._part(int(key), row) for key, row in self._tables["parts"].rows())

    def part(self, number: int) -> Part:
        return self._part(number, self._tables["parts"].get(part_key(number)) or "")

    def parts_named(self, name: Term) -> list[Part]:
        numbers = self._tables["names"].get(self._stored(name)) or ""
        return [self.part(int(number)) for number in numbers.split()]

    def placed(self, term: Term, inverse: bool, predicate: Term | None) -> Iterable[PlacedLink]:
        row = self._sides[inverse].get(self._stored(term))
        return ((p, other, int(part)) for p, other, part in self._threes(row, predicate))

    def triples_in(self, part: int, predicate: Term | None) -> Iterable[Triple]:
        row = self._tables["contents"].get(part_key(part))
        return ((s, stated, o) for stated, s, o in self._threes(row, predicate))

    def _part(self, number: int, row: str) -> Part:
        file, graph, size = self._fields(row)
        return Part(number, file, graph, int(size))

    def _read_predicate(self, number: str) -> Term:
        return self._tables["numbers"].get(number) or self._store.on_damage()

    def _read_predicate_row(self, predicate: Term) -> list[int]:
        return list(map(int, (self._tables["predicates"].get(predicate) or "-1 0 0 0").split()))

    def _links(self, row: str) -> Collection[Link]:
        if row[0] != HUB:
            return self._unpacked(row)
        size = int(row.split()[1])
        return _Hub(size, lambda: chain.from_iterable(map(self._unpacked, self._texts(row, None))))

    def _texts(self, row: str | None, predicate: Term | None) -> Iterable[str]:
        """The row, or those of a hub's chunks that have the predicate."""
        if row is None or row[0] != HUB:
            return (row,) if row else ()
        wanted = " " if predicate is None else f" {self._predicate_row(predicate)[0]} "
        listed = self._store.chunk(int(row.split()[2])).split("\n")
        return (self._store.chunk(int(line.partition(" ")[0])) for line in listed if wanted in line)

    def _unpacked(self, text: str) -> list[Link]:
        fields = self._fields(text) if self._renames else text.split("\t")
        if not self.has_parts:
            return list(zip(map(self._predicate, fields[::2]), fields[1::2]))  # noqa: B905
        links = zip(map(self._predicate, fields[::3]), fields[1::3], fields[2::3], strict=True)
        return [(p, other) for p, other, part in links if part[0] != REPEATED]

    def _threes(self, row: str | None, predicate: Term | None) -> Iterator[tuple[Term, str, str]]:
        for fields in map(self._fields, self._texts(row, predicate)):
            for number, second, third in zip(fields[::3], fields[1::3], fields[2::3], strict=True):
                if (stated := self._predicate(number)) and predicate in (None, stated):
                    yield stated, second, third

    def _fields(self, text: str) -> list[str]:
        fields = text.split("\t")
        return list(map(self._shown, fields)) if self._renames and "_:" in text else fields

    def _shown(self, term: Term) -> Term:
        if not self._renames or _STORED_BLANK not in term:
            return term
        return with_blanks_renamed(term, lambda blank: self._blank + blank[len(_STORED_BLANK) :])

    def _stored(self, term: Term) -> Term:
        if not self._renames or "_:" not in term:
            return term
        return with_blanks_renamed(term, self._stored_blank)

    def _stored_blank(self, blank: Term) -> Term:
        """Another file's blank node is none of this one's."""
        return _STORED_BLANK + blank[len(self._blank) :] if blank.startswith(self._blank) else "_:"


class _Hub(Collection[Link]):
    """The links of a term that has many, read a chunk at a time."""

    def __init__(self, size: int, read: Callable[[], Iterator[Link]]) -> None:
        self._size, self._read = size, read

    def __len__(self) -> int:
        return self._size

    def __contains__(self, link: object) -> bool:
        return any(link == each for each in self)

    def __iter__(self) -> Iterator[Link]:
        return self._read()
