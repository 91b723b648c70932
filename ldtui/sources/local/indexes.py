"""The folder of indexes: one for each large file or many small ones, used until a file changes.

An index is built under another name and renamed when it is whole, so a reader never sees half of
one and needs no lock. The builder locks its unfinished file, and whoever else wants that index
waits for it.
"""

import errno
import fcntl
import hashlib
import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple, NoReturn, TypeAlias

from ldtui.formats.notes import NoContextError
from ldtui.sources.local.bundles import Bundle, ReadOptions
from ldtui.sources.local.findings import Findings, digest
from ldtui.sources.local.index_reader import IndexedDocument
from ldtui.sources.local.index_store import read_about
from ldtui.support.errors import LdtuiError
from ldtui.version import __version__

Report: TypeAlias = Callable[[Path, str, float | None], None]
"""Hears what is done to a file, and what share of it, or None while another process is at it."""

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

    def opened(self, bundle: Bundle, options: ReadOptions, scope: str) -> IndexedDocument | None:
        """Raises LdtuiError if reading the files with these options would."""
        for path in (self._path(bundle, None), self._path(bundle, options.base or bundle.url)):
            with suppress(sqlite3.Error):
                database = _connect(path)
                about = read_about(database)
                is_current = about.get("stamp") == _stamp(bundle.paths)
                if is_current and _serves(about, bundle, options):
                    return _document(database, bundle, scope, path)
                database.close()
        return None

    def built(
        self, bundle: Bundle, options: ReadOptions, scope: str, report: Report
    ) -> IndexedDocument:
        """Raises LdtuiError, or OSError if the folder cannot be used at all."""
        self.folder.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        self.folder.mkdir(exist_ok=True, mode=0o700)
        unfinished = self._path(bundle, None).with_suffix(_UNFINISHED)
        with (
            _naming_a_full_disk(bundle.place, self.folder, _ADVICE),
            _locked(unfinished, partial(report, bundle.place, "indexing", None)) as file,
        ):
            if (found := self.opened(bundle, options, scope)) is not None:
                return found
            self._remove(lambda entry: entry.state in ("outdated", "unfinished"))
            os.ftruncate(file, 0)
            with closing(_connect(unfinished, "nolock=1")) as database:
                base = _build(database, bundle, options, self.folder, report)
            os.fsync(file)
            path = self._path(bundle, base)
            # Opened first, since `ldtui cache clear` may take it as soon as it has its name.
            document = _document(_connect(unfinished), bundle, scope, path)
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

    def _path(self, bundle: Bundle, base: str | None) -> Path:
        parts = [str(bundle.place.resolve()), base or ""]
        if bundle.is_folder and bundle.were_named:
            parts += (str(path.absolute()) for path in bundle.paths)
        key = hashlib.sha256(os.fsencode("\0".join(parts))).hexdigest()
        return self.folder / f"{key[:32]}{_FINISHED}"


def temporary_index(
    bundle: Bundle, options: ReadOptions, scope: str, report: Report
) -> IndexedDocument:
    """An index in a temporary file with no name, which is gone when the process ends."""
    database, advice = (
        sqlite3.connect("", check_same_thread=False),
        "Set TMPDIR to a folder with room",
    )
    try:
        with _naming_a_full_disk(bundle.place, "a temporary file", advice):
            _build(database, bundle, options, None, report)
    except OSError as error:
        raise LdtuiError(f"cannot index {bundle.place}: {error.strerror}") from None
    return _document(database, bundle, scope, None)


def findings_in(document: IndexedDocument) -> Findings:
    return Findings(**document.kept["findings"])


def _serves(about: dict[str, Any], bundle: Bundle, options: ReadOptions) -> bool:
    # One with a base may hold its files' URIs, which differ when they are reached by a link.
    if "findings" not in about or (about["base"] and about["url"] != bundle.url):
        return False
    findings = Findings(**about["findings"])
    try:
        for url, used in findings.contexts.items():
            if digest(options.find_context(url)[1]) != used:
                return False
    except NoContextError as error:
        raise LdtuiError(f"{about['source']}: {error}") from None
    if not options.skip_bad:
        findings.refuse_if_skipped()
    return True


def _build(
    database: sqlite3.Connection,
    bundle: Bundle,
    options: ReadOptions,
    folder: Path | None,
    report: Report,
) -> str | None:
    """Gives the base, if the triples depend on it."""
    from ldtui.sources.local.index_writer import IndexWriter

    # Taken first, so that a change in mid-build makes the index outdated.
    stamp, progress = _stamp(bundle.paths), partial(report, bundle.place, "indexing")
    with closing(IndexWriter(folder)) as writer:
        findings, needs_base = bundle.read(
            options, writer.read, lambda share: progress(share * _READING_SHARE)
        )
        base = (options.base or bundle.url) if needs_base else None
        about = {
            "source": str(bundle.place.resolve()),
            "files": [str(path.resolve()) for path in bundle.paths],
            "url": bundle.url,
            "base": base,
            "stamp": stamp,
            "findings": asdict(findings),
        }
        writer.write(
            database, lambda share: progress(_READING_SHARE + share * (1 - _READING_SHARE)), about
        )
    database.commit()
    return base


def _stamp(files: Iterable[Path]) -> str:
    """The time of the last change of status shows an edit even if the other time was put back.
    Another release of ldtui may read the same file better."""
    try:
        each = [(s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in map(os.stat, files)]
    except OSError:
        return "gone"
    return f"{__version__} {digest(repr(each).encode())}"


def _connect(path: Path, how: str = "mode=ro&immutable=1") -> sqlite3.Connection:
    return sqlite3.connect(f"{path.absolute().as_uri()}?{how}", uri=True, check_same_thread=False)


def _entry(path: Path) -> Entry:
    size = path.stat().st_size
    if path.suffix == _UNFINISHED:
        return Entry(path, size, "unfinished")
    with suppress(sqlite3.Error, KeyError), closing(_connect(path)) as database:
        about = read_about(database)
        source = about["source"]
        ready = about["stamp"] == _stamp(map(Path, about["files"]))
        return Entry(
            path, size, "ready" if ready else "outdated", source, about["base"], about["triples"]
        )
    return Entry(path, size, "unusable")


def _document(
    database: sqlite3.Connection, bundle: Bundle, scope: str, path: Path | None
) -> IndexedDocument:
    def on_damage() -> NoReturn:
        if path is not None:
            with suppress(OSError):
                path.unlink()
        raise LdtuiError(f"the index of {bundle.place} is damaged; the next run builds it again")

    return IndexedDocument(bundle.url, database, scope, on_damage)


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
