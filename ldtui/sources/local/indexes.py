"""The folder of indexes: one for each large file, used until the file changes.

An index is built under another name and renamed when it is whole, so a reader never sees half of
one and needs no lock. The builder locks its unfinished file, and whoever else wants that index
waits for it.
"""

import errno
import fcntl
import hashlib
import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple, NoReturn, TypeAlias

from ldtui.sources.local.index_reader import IndexedDocument
from ldtui.sources.local.index_store import read_about
from ldtui.support.errors import LdtuiError
from ldtui.version import __version__

Report: TypeAlias = Callable[[Path, float | None], None]
"""Hears what share of a file is indexed, or None while another process is at it."""

_FINISHED, _UNFINISHED = ".sqlite", ".unfinished"
_READING_SHARE = 0.5
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_ADVICE = (
    "Free some space (`ldtui cache` lists what ldtui keeps), set XDG_CACHE_HOME to a folder on "
    "another disk, or do without the index: --no-cache"
)


class Entry(NamedTuple):
    path: Path
    size: int
    state: Literal["ready", "outdated", "unfinished", "unusable"]
    source: str = ""
    base: str | None = None
    """None if the file has no relative IRIs, so that the index serves for any base."""
    triples: int = 0


class Indexes:
    def __init__(self, cache_folder: Path) -> None:
        self.folder = cache_folder / "indexes"

    def document(self, source: Path, base: str, scope: str, report: Report) -> IndexedDocument:
        """Raises LdtuiError, or OSError if the folder cannot be used at all."""
        if found := self._opened(source, base, scope):
            return found
        self.folder.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        self.folder.mkdir(exist_ok=True, mode=0o700)
        unfinished = self._path(source, None).with_suffix(_UNFINISHED)
        with (
            _naming_a_full_disk(source, self.folder, _ADVICE),
            _locked(unfinished, partial(report, source, None)) as file,
        ):
            if found := self._opened(source, base, scope):
                return found
            self._remove(lambda entry: entry.state in ("outdated", "unfinished"))
            os.ftruncate(file, 0)
            with closing(_connect(unfinished, "nolock=1")) as database:
                needs_base = _build(database, source, base, self.folder, report)
            os.fsync(file)
            path = self._path(source, base if needs_base else None)
            # Opened first, since `ldtui cache clear` may take it as soon as it has its name.
            document = _document(_connect(unfinished), source, scope, path)
            unfinished.replace(path)
            return document

    def entries(self) -> list[Entry]:
        entries = []
        for suffix in (_FINISHED, _UNFINISHED):
            for path in self.folder.glob(f"*{suffix}"):
                with suppress(FileNotFoundError):
                    entries.append(_entry(path))
        return sorted(entries, key=lambda entry: (not entry.source, entry.source, entry.path))

    def clear(self) -> None:
        """Leaves only what is being built. A run that has an index open goes on with it."""
        self._remove(lambda entry: True)

    def _remove(self, unwanted: Callable[[Entry], bool]) -> None:
        for entry in filter(unwanted, self.entries()):
            if entry.state != "unfinished":
                entry.path.unlink(missing_ok=True)
                continue
            with suppress(BlockingIOError), _locked(entry.path, None):
                pass

    def _opened(self, source: Path, base: str, scope: str) -> IndexedDocument | None:
        for path in (self._path(source, None), self._path(source, base)):
            with suppress(sqlite3.Error):
                database = _connect(path)
                if read_about(database).get("stamp") == _stamp(source):
                    return _document(database, source, scope, path)
                database.close()
        return None

    def _path(self, source: Path, base: str | None) -> Path:
        key = os.fsencode(f"{source.resolve()}\0{base or ''}")
        return self.folder / f"{hashlib.sha256(key).hexdigest()[:32]}{_FINISHED}"


def temporary_index(source: Path, base: str, scope: str, report: Report) -> IndexedDocument:
    """An index in a temporary file with no name, which is gone when the process ends."""
    database = sqlite3.connect("", check_same_thread=False)
    try:
        with _naming_a_full_disk(source, "a temporary file", "Set TMPDIR to a folder with room"):
            _build(database, source, base, None, report)
    except OSError as error:
        raise LdtuiError(f"cannot index {source}: {error.strerror}") from None
    return _document(database, source, scope, None)


def _build(
    database: sqlite3.Connection, source: Path, base: str, folder: Path | None, report: Report
) -> bool:
    """Says whether the triples depend on the base."""
    from ldtui.formats.streaming import FileStream
    from ldtui.sources.local.index_writer import IndexWriter

    # Taken first, so that a change in mid-build makes the index outdated.
    stamp = _stamp(source)
    stream = FileStream(source, base, lambda share: report(source, share * _READING_SHARE))
    with closing(IndexWriter(folder)) as writer:
        stream.feed_quads(writer.read)
        about = {
            "source": str(source.resolve()),
            "base": base if stream.needs_base else None,
            "stamp": stamp,
        }
        writer.write(
            database,
            lambda share: report(source, _READING_SHARE + share * (1 - _READING_SHARE)),
            about,
        )
    database.commit()
    return stream.needs_base


def _stamp(source: Path) -> str:
    """The time of the last change of status shows an edit even if the other time was put back.
    Another release of ldtui may read the same file better."""
    try:
        status = source.stat()
    except OSError:
        return "gone"
    return f"{__version__} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _connect(path: Path, how: str = "mode=ro&immutable=1") -> sqlite3.Connection:
    return sqlite3.connect(f"{path.absolute().as_uri()}?{how}", uri=True, check_same_thread=False)


def _entry(path: Path) -> Entry:
    size = path.stat().st_size
    if path.suffix == _UNFINISHED:
        return Entry(path, size, "unfinished")
    with suppress(sqlite3.Error, KeyError), closing(_connect(path)) as database:
        about = read_about(database)
        source = about["source"]
        ready = about["stamp"] == _stamp(Path(source))
        return Entry(
            path, size, "ready" if ready else "outdated", source, about["base"], about["triples"]
        )
    return Entry(path, size, "unusable")


def _document(
    database: sqlite3.Connection, source: Path, scope: str, path: Path | None
) -> IndexedDocument:
    def on_damage() -> NoReturn:
        if path is not None:
            with suppress(OSError):
                path.unlink()
        raise LdtuiError(f"the index of {source} is damaged; the next run builds it again")

    return IndexedDocument(source.absolute().as_uri(), database, scope, on_damage)


@contextmanager
def _locked(path: Path, on_wait: Callable[[], None] | None) -> Iterator[int]:
    """Holds the file at `path`, and removes it at the end if it is still there.

    With no `on_wait`, raises BlockingIOError if another process holds it.
    """
    while True:
        file = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
        try:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                if on_wait is None:
                    raise
                on_wait()
                fcntl.flock(file, fcntl.LOCK_EX)
            # Whoever held the lock has renamed or removed the file, unless they were killed.
            if _is_at(file, path):
                try:
                    yield file
                finally:
                    if _is_at(file, path):
                        path.unlink()
                return
        finally:
            os.close(file)


def _is_at(file: int, path: Path) -> bool:
    with suppress(FileNotFoundError):
        return os.path.samestat(os.fstat(file), path.stat())
    return False


@contextmanager
def _naming_a_full_disk(source: Path, place: Path | str, advice: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        reason = "the disk is full" if error.errno == errno.ENOSPC else str(error.strerror).lower()
    except sqlite3.OperationalError as error:
        reason = "the disk is full" if error.sqlite_errorcode == sqlite3.SQLITE_FULL else str(error)
    else:
        return
    raise LdtuiError(f"cannot write the index of {source} in {place}: {reason}. {advice}")
