"""Responses on disk. SQLite's write-ahead log makes it safe against kills and second processes."""

import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple, TypeAlias

from ldtui.net import cache_file
from ldtui.net.cache_file import COLUMNS, FILE_NAME, is_damage, open_or_replace, rebuild
from ldtui.net.freshness import fresh_until
from ldtui.net.messages import Response
from ldtui.support.errors import LdtuiError

_WRITE_EVERY = 0.25
_Pending: TypeAlias = dict[str, tuple[Response, float] | None]
"""Responses to be written, each with the time that it came; None for one that was only used."""


class Stored(NamedTuple):
    response: Response
    fresh: bool


class Cache:
    """Damage is mended. Any other fault is reported once, and the search goes on without it."""

    def __init__(self, folder: Path, most_bytes: int, on_fault: Callable[[str], None]) -> None:
        self._path = folder / FILE_NAME
        self._most_bytes = most_bytes
        self._on_fault = on_fault
        self._reader: sqlite3.Connection | None = None
        self._fault: Exception | None = None
        self._damaged = threading.Event()
        self._mended = self._told_of_mending = False
        self._lock = threading.Lock()
        self._pending: _Pending = {}
        self._dropped: list[str] = []
        self._closing = threading.Event()
        self._writer = threading.Thread(target=self._write_until_closed, daemon=True)
        try:
            self._reader = open_or_replace(self._path)
            self._writer.start()
        except (sqlite3.Error, OSError) as error:
            self._fault = error
            self._report()

    def get(self, key: str, url: str) -> Stored | None:
        self._report()
        if self._reader is None:
            return None
        try:
            query = f"SELECT {COLUMNS} FROM responses WHERE key = ?"
            row = self._reader.execute(query, (key,)).fetchone()
            if row is None:
                return None
            response, until = cache_file.from_row(row, url)
        except sqlite3.Error as error:
            if is_damage(error):
                self._damaged.set()
            else:
                self._fault = error
            self._report()
            return None
        with self._lock:
            self._pending.setdefault(key, None)
        now = time.time()
        # The file may be from a version that took no account of a response's Date.
        return Stored(response, now < until and now < fresh_until(response, now))

    def put(self, key: str, response: Response) -> None:
        if self._reader is not None and len(response.body) <= self._most_bytes // 2:
            with self._lock:
                self._pending[key] = response, time.time()

    def drop(self, key: str) -> None:
        with self._lock:
            self._pending.pop(key, None)
            self._dropped.append(key)

    def close(self) -> None:
        self._closing.set()
        if self._writer.is_alive():
            self._writer.join()
        if self._reader is not None:
            self._reader.close()
            self._reader = None
        self._report()

    def _report(self) -> None:
        """Reports faults on the main thread, since the writer thread may not call `on_fault`."""
        if self._fault is not None:
            fault, self._fault = self._fault, None
            self.close()
            self._on_fault(f"The cache at {self._path} is not being used: {fault}")
        elif self._mended and not self._told_of_mending:
            self._told_of_mending = True
            self._on_fault(
                f"The cache at {self._path} was damaged, and has been rebuilt "
                "from the responses that could still be read."
            )

    def _write_until_closed(self) -> None:
        try:
            with closing(cache_file.connect(self._path, timeout=10)) as database:
                database.execute("PRAGMA synchronous = NORMAL")
                closed = False
                while not closed:
                    closed = self._closing.wait(_WRITE_EVERY)
                    self._write_or_mend(database)
        except sqlite3.Error as error:
            self._fault = error

    def _write_or_mend(self, database: sqlite3.Connection) -> None:
        with self._lock:
            pending, self._pending = self._pending, {}
            dropped, self._dropped = self._dropped, []
        if not self._damaged.is_set():
            try:
                return self._write(database, pending, dropped)
            except sqlite3.Error as error:
                if not is_damage(error):
                    raise
        rebuild(database, keep_responses=True)
        self._damaged.clear()
        self._mended = True
        return self._write(database, pending, dropped)

    def _write(self, database: sqlite3.Connection, pending: _Pending, dropped: list[str]) -> None:
        if not pending and not dropped:
            return
        rows = [_row(key, *entry) for key, entry in pending.items() if entry]
        with database:
            database.executemany("DELETE FROM responses WHERE key = ?", [(key,) for key in dropped])
            _replace(database, "responses", rows)
            _replace(database, "uses", [(key, time.time()) for key in pending])
            evicted = self._evict(database)
        if evicted:
            database.executescript("PRAGMA incremental_vacuum")

    def _evict(self, database: sqlite3.Connection) -> bool:
        evicted = False
        while _bytes_used(database) > self._most_bytes:
            count = 1 + database.execute("SELECT count(*) FROM uses").fetchone()[0] // 10
            oldest = "SELECT key FROM uses ORDER BY used LIMIT ?"
            database.execute(f"DELETE FROM responses WHERE key IN ({oldest})", (count,))
            if not database.execute(f"DELETE FROM uses WHERE key IN ({oldest})", (count,)).rowcount:
                break
            evicted = True
        return evicted


def cache_size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.glob(f"{FILE_NAME}*"))


def clear_cache(folder: Path) -> None:
    """Empties the file, since removing it would leave a running process writing to it."""
    try:
        with closing(open_or_replace(folder / FILE_NAME)) as database:
            rebuild(database, keep_responses=False)
    except (sqlite3.Error, OSError) as error:
        raise LdtuiError(f"cannot clear the cache in {folder}: {error}") from None


def _row(key: str, response: Response, received: float) -> tuple[object, ...]:
    return cache_file.as_row(key, response, fresh_until(response, received))


def _replace(database: sqlite3.Connection, table: str, rows: list[tuple[object, ...]]) -> None:
    # Each statement has to win the interpreter back from the search, so each takes many rows.
    for start in range(0, len(rows), 150):
        chunk = rows[start : start + 150]
        marks = ", ".join([f"({', '.join('?' * len(chunk[0]))})"] * len(chunk))
        values = [value for row in chunk for value in row]
        database.execute(f"REPLACE INTO {table} VALUES {marks}", values)


def _bytes_used(database: sqlite3.Connection) -> int:
    query = (
        "SELECT (page_count - freelist_count) * page_size "
        "FROM pragma_page_count, pragma_freelist_count, pragma_page_size"
    )
    return int(database.execute(query).fetchone()[0])
