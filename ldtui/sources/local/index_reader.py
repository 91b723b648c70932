"""A file's triples as a document that stays on disk, in its index."""

import sqlite3
import threading
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import lru_cache
from itertools import chain
from typing import Any, NoReturn

from ldtui.rdf.terms import Term, Triple
from ldtui.sources.local.document import Link, LocalDocument
from ldtui.sources.local.index_format import BLANK_SCOPE, SIDES

_LINKS = tuple(f"SELECT links FROM {side} WHERE term = ?" for side in SIDES)
_MENTIONS = " UNION ALL ".join(f"SELECT 1 FROM {side} WHERE term = ?1" for side in SIDES)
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
        self._database = database
        # Threads share the connection's prepared statements, so only one at a time may step.
        self._lock = threading.Lock()
        self._on_damage = on_damage
        self._blank = f"_:{blank_scope}b"
        self._renames = self._blank != _STORED_BLANK
        self._predicate = lru_cache(maxsize=10_000)(self._read_predicate)
        self._number_and_uses = lru_cache(maxsize=10_000)(self._read_number_and_uses)
        self._size: int = self._row("SELECT value FROM about WHERE name = 'triples'")[0]
        database.execute("PRAGMA cache_size = -16000")

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Triple]:
        for term, packed in self._rows("SELECT term, links FROM subjects"):
            subject = self._shown(term)
            links = self._unpacked(packed) if isinstance(packed, str) else _Hub(self, packed)
            for predicate, value in links:
                yield subject, predicate, value

    def links(self, term: Term, inverse: bool) -> Collection[Link]:
        if self._renames and term[0] == "_":
            term = self._stored(term)
        try:
            with self._lock:
                row = self._database.execute(_LINKS[inverse], (term,)).fetchone()
        except sqlite3.DatabaseError:
            self._on_damage()
        if row is None:
            return ()
        return self._unpacked(row[0]) if isinstance(row[0], str) else _Hub(self, row[0])

    def mentions(self, term: Term) -> bool:
        stored = self._stored(term) if term[0] == "_" else term
        return any(self._rows(_MENTIONS, stored))

    def neighbours(self, term: Term, predicate: Term, inverse: bool) -> Iterable[Term]:
        links: Iterable[Link] = self.links(term, inverse)
        if isinstance(links, _Hub):
            links = links.parts_with(f" {self._number_and_uses(predicate)[0]} ")
        return (other for stated, other in links if stated == predicate)

    def terms(self, inverse: bool, first: str = "") -> Iterable[Term]:
        query = f"SELECT term FROM {SIDES[inverse]} WHERE term >= ?"
        return (self._shown(term) for (term,) in self._rows(query, first))

    def pairs(self, predicate: Term) -> Iterable[tuple[Term, Term]]:
        query = "SELECT lines FROM pairs WHERE predicate = ? ORDER BY rowid"
        for (packed,) in self._rows(query, self._number_and_uses(predicate)[0]):
            lines = self._shown(self._inflated(packed)).split("\n")
            yield from zip(lines[::2], lines[1::2], strict=True)

    def uses(self, predicate: Term) -> int:
        return self._number_and_uses(predicate)[1]

    def predicates(self) -> Iterable[Term]:
        return (term for (term,) in self._rows("SELECT term FROM predicates ORDER BY term"))

    def _read_predicate(self, number: str) -> Term:
        return str(self._row("SELECT term FROM predicates WHERE number = ?", number)[0])

    def _read_number_and_uses(self, predicate: Term) -> tuple[str, int]:
        query = "SELECT number, uses FROM predicates WHERE term = ?"
        return next(self._rows(query, predicate), ("none", 0))

    def _unpacked(self, text: str) -> list[Link]:
        lines = (self._shown(text) if self._renames else text).split("\n")
        return list(zip(map(self._predicate, lines[::2]), lines[1::2]))  # noqa: B905

    def _shown(self, lines: str) -> str:
        if not self._renames or _STORED_BLANK not in lines:
            return lines
        return f"\n{lines}".replace(f"\n{_STORED_BLANK}", f"\n{self._blank}")[1:]

    def _stored(self, blank: Term) -> Term:
        """Another file's blank node is none of this one's."""
        return _STORED_BLANK + blank[len(self._blank) :] if blank.startswith(self._blank) else ""

    def _inflated(self, packed: bytes) -> str:
        try:
            return zlib.decompress(packed).decode()
        except zlib.error:
            self._on_damage()

    def _row(self, query: str, *values: object) -> Any:
        return next(self._rows(query, *values), None) or self._on_damage()

    def _rows(self, query: str, *values: object) -> Iterator[Any]:
        try:
            with self._lock:
                cursor = self._database.execute(query, values)
                row = cursor.fetchone()
            while row is not None:
                yield row
                with self._lock:
                    row = cursor.fetchone()
        except sqlite3.DatabaseError:
            self._on_damage()


class _Hub(Collection[Link]):
    """The links of a term that has many, read a part at a time."""

    def __init__(self, document: IndexedDocument, number: int) -> None:
        self._document = document
        query = "SELECT number, last_part, size FROM hubs WHERE number = ?"
        self._first, self._last, self._size = document._row(query, number)

    def __len__(self) -> int:
        return int(self._size)

    def __contains__(self, link: object) -> bool:
        return any(link == each for each in self)

    def __iter__(self) -> Iterator[Link]:
        return self.parts_with(" ")

    def parts_with(self, predicate: str) -> Iterator[Link]:
        document = self._document
        query = "SELECT links FROM parts WHERE number BETWEEN ? AND ? AND instr(predicates, ?)"
        rows = document._rows(query, self._first, self._last, predicate)
        return chain.from_iterable(document._unpacked(document._inflated(row[0])) for row in rows)
