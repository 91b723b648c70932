"""Responses on disk. SQLite's write-ahead log makes it safe against kills and second processes."""

import json
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from ldtui.net.freshness import fresh_until
from ldtui.net.messages import Response
from ldtui.support.errors import LdtuiError

FORMAT_VERSION = 1
_FILE_NAME = "http.sqlite"
_WRITE_EVERY = 0.25
_SCHEMA = f"""
    PRAGMA auto_vacuum = INCREMENTAL;
    PRAGMA journal_mode = WAL;
    BEGIN IMMEDIATE;
    CREATE TABLE IF NOT EXISTS responses (
        key TEXT PRIMARY KEY, status INTEGER, headers TEXT, fresh_until REAL, body BLOB
    );
    CREATE TABLE IF NOT EXISTS uses (key TEXT PRIMARY KEY, used REAL) WITHOUT ROWID;
    CREATE INDEX IF NOT EXISTS uses_by_time ON uses (used);
    PRAGMA user_version = {FORMAT_VERSION};
    COMMIT;
"""


class Stored(NamedTuple):
    response: Response
    fresh: bool


class Cache:
    """A fault in the cache is reported once, and the search goes on without it."""

    def __init__(self, folder: Path, most_bytes: int, on_fault: Callable[[str], None]) -> None:
        self._path = folder / _FILE_NAME
        self._most_bytes = most_bytes
        self._on_fault = on_fault
        self._reader: sqlite3.Connection | None = None
        self._write_fault: Exception | None = None
        self._lock = threading.Lock()
        self._pending: dict[str, tuple[Response, float] | None] = {}
        self._dropped: list[str] = []
        self._closing = threading.Event()
        self._writer = threading.Thread(target=self._write_until_closed, daemon=True)
        try:
            self._reader = _open_or_replace(self._path)
            self._writer.start()
        except (sqlite3.Error, OSError) as error:
            self._give_up(error)

    def get(self, key: str, url: str) -> Stored | None:
        if self._reader is None:
            return None
        try:
            if self._write_fault is not None:
                raise self._write_fault
            query = "SELECT status, headers, body, fresh_until FROM responses WHERE key = ?"
            row = self._reader.execute(query, (key,)).fetchone()
            if row is None:
                return None
            response = Response(url, row[0], json.loads(row[1]), row[2])
        except (sqlite3.Error, ValueError) as error:
            self._give_up(error)
            return None
        with self._lock:
            self._pending.setdefault(key, None)
        return Stored(response, time.time() < row[3])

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

    def _give_up(self, error: Exception) -> None:
        self.close()
        self._on_fault(f"The cache at {self._path} is not being used: {error}")

    def _write_until_closed(self) -> None:
        try:
            with closing(sqlite3.connect(self._path, timeout=10)) as database:
                database.execute("PRAGMA synchronous = NORMAL")
                closed = False
                while not closed:
                    closed = self._closing.wait(_WRITE_EVERY)
                    self._write(database)
        except sqlite3.Error as error:
            self._write_fault = error

    def _write(self, database: sqlite3.Connection) -> None:
        with self._lock:
            pending, self._pending = self._pending, {}
            dropped, self._dropped = self._dropped, []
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
    return sum(path.stat().st_size for path in folder.glob(f"{_FILE_NAME}*"))


def clear_cache(folder: Path) -> None:
    """Empties the tables, since removing the file would leave a running process writing to it."""
    try:
        with closing(_open_or_replace(folder / _FILE_NAME)) as database:
            database.executescript(
                "DELETE FROM responses; DELETE FROM uses; VACUUM; PRAGMA wal_checkpoint(TRUNCATE)"
            )
    except (sqlite3.Error, OSError) as error:
        raise LdtuiError(f"cannot clear the cache in {folder}: {error}") from None


def _row(key: str, response: Response, received: float) -> tuple[object, ...]:
    headers = json.dumps(response.headers)
    return key, response.status, headers, fresh_until(response, received), response.body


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


def _open_or_replace(path: Path) -> sqlite3.Connection:
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    for _ in range(40):
        try:
            return _open(path)
        except sqlite3.Error as error:
            if error.sqlite_errorcode in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
                for damaged in path.parent.glob(f"{_FILE_NAME}*"):
                    with suppress(FileNotFoundError):
                        damaged.unlink()
            elif error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                # Switching to the write-ahead log does not wait for another process by itself.
                time.sleep(0.05)
            else:
                raise
    return _open(path)


def _open(path: Path) -> sqlite3.Connection:
    database = sqlite3.connect(path, timeout=1)
    try:
        version = database.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            raise OSError(f"a later ldtui wrote it, in format {version}")
        if version == 0:
            database.executescript(_SCHEMA)
    except (sqlite3.Error, OSError):
        database.close()
        raise
    return database
