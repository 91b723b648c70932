"""Sorts and numbers more texts than fit in memory."""

import marshal
import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import IO, TypeAlias, TypeVar

from ldtui.rdf.terms import Term

T = TypeVar("T")

MOST_IN_MEMORY = 1_000_000
"""Of blank nodes' labels, or of one term's links. Any more are remembered on disk."""
_LINKS_IN_A_ROW = 2000
_BLOCK_CHARACTERS = 100_000

Row: TypeAlias = tuple[str, int, str]
"""A key, a serial number that keeps the file's order, and a line for each link."""


class Run:
    """Rows in order, in blocks of a file that all runs share."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._blocks: list[tuple[int, int]] = []

    def write(self, links: dict[Term, list[str]], first_serial: int) -> int:
        block: list[Row] = []
        serial, room = first_serial, _BLOCK_CHARACTERS
        for term in sorted(links):
            own = links[term]
            for part in (own,) if len(own) <= _LINKS_IN_A_ROW else batches(own, _LINKS_IN_A_ROW):
                text = "\n".join(part)
                block.append((term, serial, text))
                serial += 1
                room -= len(term) + len(text)
                if room < 0:
                    self._write_block(block)
                    room = _BLOCK_CHARACTERS
        self._write_block(block)
        return serial - first_serial

    def rows(self, count: Callable[[int], None]) -> Iterator[Row]:
        for offset, size in self._blocks:
            block = marshal.loads(os.pread(self._file.fileno(), size, offset))
            count(len(block))
            yield from block

    def _write_block(self, block: list[Row]) -> None:
        if block:
            self._blocks.append((self._file.tell(), self._file.write(marshal.dumps(block, 2))))
            block.clear()


class Serials:
    """Numbers texts as they first come. The latest are in memory, and the others on disk."""

    def __init__(self) -> None:
        self._count = 0
        self._latest: dict[str, int] = {}
        self._others: sqlite3.Connection | None = None

    def __len__(self) -> int:
        return self._count

    def of(self, text: str) -> int:
        serial = self._latest.get(text)
        if serial is not None:
            return serial
        if self._others is not None:
            query = "SELECT serial FROM serials WHERE text = ?"
            if row := self._others.execute(query, (text,)).fetchone():
                return int(row[0])
        if len(self._latest) >= MOST_IN_MEMORY:
            self._put_away()
        self._latest[text] = self._count
        self._count += 1
        return self._count - 1

    def new_among(self, texts: list[str]) -> list[str]:
        return [text for text in texts if self._count == self.of(text)]

    def close(self) -> None:
        if self._others is not None:
            self._others.close()

    def _put_away(self) -> None:
        if self._others is None:
            self._others = sqlite3.connect("")
            self._others.execute("PRAGMA cache_size = -64000")
            self._others.execute("CREATE TABLE serials (text PRIMARY KEY, serial) WITHOUT ROWID")
        self._others.executemany("INSERT INTO serials VALUES (?, ?)", sorted(self._latest.items()))
        self._others.commit()
        self._latest.clear()


def batches(items: Iterable[T], size: int) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch
