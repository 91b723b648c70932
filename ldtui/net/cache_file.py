"""The cache's SQLite file: its format, opening it, and mending it when it is damaged."""

import json
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from ldtui.net.messages import Response

FORMAT_VERSION = 1
FILE_NAME = "http.sqlite"
COLUMNS = "key, status, headers, fresh_until, body"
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
# SQLite does not notice damage inside a body. The sum is kept among the headers, and is optional.
_CHECKSUM = ":crc32"
_ZEROED = bytes(8)


class DamagedRowError(sqlite3.DatabaseError):
    sqlite_errorcode = sqlite3.SQLITE_CORRUPT


def is_damage(error: Exception) -> bool:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return code in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT)


def as_row(key: str, response: Response, fresh_until: float) -> tuple[object, ...]:
    headers = json.dumps({**response.headers, _CHECKSUM: str(zlib.crc32(response.body))})
    return key, response.status, headers, fresh_until, response.body


def from_row(row: tuple[Any, ...], url: str) -> tuple[Response, float]:
    """The response, and until when it is fresh. Raises DamagedRowError."""
    _, status, text, fresh_until, body = row
    with suppress(ValueError, TypeError, AttributeError):
        headers = json.loads(text)
        checksum = headers.pop(_CHECKSUM, None)
        if int(checksum) == zlib.crc32(body) if checksum else not body.endswith(_ZEROED):
            return Response(url, int(status), headers, body), float(fresh_until)
    raise DamagedRowError("a response is not as it was written")


def open_or_replace(path: Path) -> sqlite3.Connection:
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    for _ in range(40):
        try:
            return _open(path)
        except sqlite3.Error as error:
            if is_damage(error):
                for damaged in path.parent.glob(f"{FILE_NAME}*"):
                    with suppress(FileNotFoundError):
                        damaged.unlink()
            elif error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                # Switching to the write-ahead log does not wait for another process by itself.
                time.sleep(0.05)
            else:
                raise
    return _open(path)


def rebuild(database: sqlite3.Connection, *, keep_responses: bool) -> None:
    """Writes every page anew, in place: a process that has the file open goes on using it."""
    with closing(sqlite3.connect("")) as fresh:
        fresh.executescript(_SCHEMA)
        if keep_responses:
            with fresh:
                fresh.executemany("REPLACE INTO responses VALUES (?, ?, ?, ?, ?)", _sound(database))
                fresh.execute("INSERT INTO uses SELECT key, rowid FROM responses")
        fresh.backup(database, progress=_refuse_to_wait)
    database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()


def _refuse_to_wait(status: int, _left: int, _pages: int) -> None:
    if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        raise sqlite3.OperationalError("another process keeps it locked")


def _sound(database: sqlite3.Connection) -> Iterator[tuple[Any, ...]]:
    """The rows that can still be read. It steps over damage, in strides that grow."""
    query = f"SELECT rowid, {COLUMNS} FROM responses WHERE rowid >= ? ORDER BY rowid LIMIT 1"
    start = failures = 0
    while start < 2**48:
        try:
            row = database.execute(query, (start,)).fetchone()
            if row is None:
                return
            from_row(row[1:], "")
        except sqlite3.Error as error:
            if not is_damage(error):
                raise
            start += 1 << failures // 256
            failures += 1
        else:
            start, failures = max(start, row[0]) + 1, 0
            yield row[1:]


def connect(path: Path, timeout: float) -> sqlite3.Connection:
    database = sqlite3.connect(path, timeout=timeout)
    # Text that damage has made invalid is then found by `from_row`, like any other damage.
    database.text_factory = lambda text: text.decode("ascii", "replace")
    return database


def _open(path: Path) -> sqlite3.Connection:
    database = connect(path, timeout=1)
    try:
        version = database.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            raise OSError(f"a later ldtui wrote it, in format {version}")
        if version == 0:
            database.executescript(_SCHEMA)
        database.execute("SELECT count(*) FROM sqlite_master").fetchone()
    except (sqlite3.Error, OSError):
        database.close()
        raise
    return database
