"""Sorted tables and chunks of text in SQLite, checked as they are read.

SQLite notices little damage, and can answer with too few rows. So a table's rows are kept in
blocks, each with a checksum and the range of keys that it covers. That a key is absent is then as
certain as what a row holds, and a scan cannot skip a block.
"""

import json
import sqlite3
import threading
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from os.path import commonprefix
from typing import Any, NoReturn

from ldtui.sources.local.index_format import FORMAT_VERSION

BLOCK_CHARACTERS = 1000
_ABOUT = 0
"""The chunk that describes the index."""
_AFTER_ALL = "\U0010ffff"
# SQLite's message about a damaged schema may itself not be text.
_SQLITE_ERRORS = (sqlite3.DatabaseError, UnicodeDecodeError)


def write_table(database: sqlite3.Connection, name: str, rows: Iterable[tuple[str, str]]) -> None:
    """`rows` are (key, fields), in the order of their keys."""
    seed = zlib.crc32(name.encode())
    blocks = ((low, _sealed(text.encode(), seed)) for low, text in _blocks(rows))
    database.executemany(f"INSERT INTO {name} VALUES (?, ?)", blocks)


class ChunkWriter:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database, self._last = database, _ABOUT

    def add(self, text: str) -> int:
        self._last += 1
        self._write(self._last, text)
        return self._last

    def describe(self, about: dict[str, Any]) -> None:
        self._write(_ABOUT, json.dumps(about))

    def _write(self, number: int, text: str) -> None:
        data = _sealed(zlib.compress(text.encode(), 1), number)
        self._database.execute("INSERT OR REPLACE INTO chunks VALUES (?, ?)", (number, data))


class Store:
    """Several threads may read at once."""

    def __init__(self, database: sqlite3.Connection, on_damage: Callable[[], NoReturn]) -> None:
        self.on_damage = on_damage
        self._database = database
        # Threads share the connection's prepared statements, so only one at a time may step.
        self._lock = threading.Lock()

    def about(self) -> dict[str, Any]:
        return dict(json.loads(self.chunk(_ABOUT)))

    def chunk(self, number: int) -> str:
        packed = self.checked("SELECT data FROM chunks WHERE number = ?", number, number)
        return zlib.decompress(packed).decode()

    def checked(self, query: str, key: str | int, seed: int) -> bytes:
        try:
            with self._lock:
                row = self._database.execute(query, (key,)).fetchone()
        except _SQLITE_ERRORS:
            self.on_damage()
        if row is None or not isinstance(row[0], bytes):
            self.on_damage()
        data = row[0][4:]
        if zlib.crc32(data, seed).to_bytes(4) != row[0][:4]:
            self.on_damage()
        return data


class SortedTable:
    def __init__(self, store: Store, name: str) -> None:
        self._store, self._seed = store, zlib.crc32(name.encode())
        self._query = f"SELECT data FROM {name} WHERE low <= ? ORDER BY low DESC LIMIT 1"
        self._latest = "", "", ""

    def get(self, key: str) -> str | None:
        """The fields of the key's row."""
        low, high, rows = self._latest
        if not low <= key < high:
            _, _, rows = self._latest = self._block(key)
        _, found, rest = rows.partition(f"\n{key}\t")
        return rest.partition("\n")[0] if found else None

    def rows(self, first: str = "") -> Iterator[tuple[str, str]]:
        """(key, fields), from the key `first` on."""
        high = first
        while high < _AFTER_ALL:
            _, high, rows = self._block(high)
            for row in rows.split("\n")[1:]:
                key, _, fields = row.partition("\t")
                if key >= first:
                    yield key, fields

    def _block(self, key: str) -> tuple[str, str, str]:
        low, high, rows = self._store.checked(self._query, key, self._seed).decode().split("\t", 2)
        if not low <= key < high:
            self._store.on_damage()
        return low, high, rows


def read_about(database: sqlite3.Connection) -> dict[str, Any]:
    """Empty for an index that is damaged, or of another format."""

    def on_damage() -> NoReturn:
        raise sqlite3.DatabaseError

    with suppress(*_SQLITE_ERRORS):
        if database.execute("PRAGMA user_version").fetchone()[0] == FORMAT_VERSION:
            return Store(database, on_damage).about()
    return {}


def _blocks(rows: Iterable[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """Each block's text, with the lowest key that it covers. Together they cover every key."""
    low, last, room = "", "", BLOCK_CHARACTERS
    lines = [""]
    for key, fields in rows:
        line = f"{key}\t{fields}"
        room -= len(line)
        if room < 0 and len(lines) > 1:
            high = key[: len(commonprefix((last, key))) + 1]  # noqa: RUF071 (these are no paths)
            yield low, f"{low}\t{high}\t" + "\n".join(lines)
            low, lines, room = high, [""], BLOCK_CHARACTERS - len(line)
        lines.append(line)
        last = key
    yield low, f"{low}\t{_AFTER_ALL}\t" + "\n".join(lines)


def _sealed(data: bytes, seed: int) -> bytes:
    """The seed tells one place's data from another's."""
    return zlib.crc32(data, seed).to_bytes(4) + data
