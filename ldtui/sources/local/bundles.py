"""Sorts what the user named as data into bundles, each of which becomes one document."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

from ldtui.formats.data_file import SMALL_BYTES, DataFile
from ldtui.formats.notes import FindContext, Notes, no_context
from ldtui.formats.parsed import FaultError, Quad
from ldtui.formats.sniffing import is_archive, is_zip, media_type_of
from ldtui.sources.local.findings import Findings
from ldtui.support.errors import LdtuiError

STDIN = Path("-")
MOST_APART = 16
"""Small files, that is. Any more share one document."""
_COST_OF_A_FILE = 8 * 1024
"""Opening one takes about as long as reading this many bytes."""

Consumer: TypeAlias = Callable[[Iterable[Quad], str], None]
"""Takes a file's quads, and its URI if it is one of several. It may be given a file afresh."""


class ReadOptions(NamedTuple):
    base: str | None = None
    skip_bad: bool = False
    find_context: FindContext = no_context


@dataclass
class Bundle:
    """A file, an archive, or many small files."""

    place: Path
    """What messages call it."""
    paths: list[Path]
    is_folder: bool = False
    were_named: bool = True
    """A file that was only found is passed over if it is not RDF."""
    piped: DataFile | None = None

    @property
    def url(self) -> str:
        if self.piped:
            return self.piped.uri
        uri = self.place.absolute().as_uri()
        return f"{uri.removesuffix('/')}/" if self.is_folder else uri

    def size(self, enough: int) -> int:
        """About how many bytes it has once it is unpacked, counting no further than `enough`."""
        total = 0
        for file in self._files():
            if self.were_named or is_archive(file.head) or _holds_rdf(file):
                total += _unpacked_size(file) + _COST_OF_A_FILE * self.is_folder
            if total > enough:
                break
        return total

    def read(
        self, options: ReadOptions, consume: Consumer, report: Callable[[float], None]
    ) -> tuple[Findings, bool]:
        """Also says whether the quads depend on the base or the place. Raises LdtuiError."""
        reader = _Reader(options, consume, report)
        for number, file in enumerate(self._files()):
            shares = number / len(self.paths), (number + 1) / len(self.paths)
            if is_archive(file.head):
                reader.read_archive(file, *shares)
            else:
                reader.read(file, *shares, is_named=self.were_named, is_alone=not self.is_folder)
        return reader.findings, reader.needs_base

    def _files(self) -> Iterator[DataFile]:
        return iter([self.piped]) if self.piped else map(DataFile.at, self.paths)


class _Reader:
    def __init__(
        self, options: ReadOptions, consume: Consumer, report: Callable[[float], None]
    ) -> None:
        self.findings, self.needs_base = Findings(), False
        self._options, self._consume, self._report = options, consume, report

    def read(
        self, file: DataFile, start: float, end: float, *, is_named: bool, is_alone: bool
    ) -> None:
        from ldtui.formats.streaming import FileStream, NotRdfFileError

        if not is_named and not _holds_rdf(file):
            self.findings.pass_over(file.name)
            return
        base, skip_bad, find_context = self._options
        notes = Notes(skip_bad, find_context)
        stream = FileStream(
            file, base or file.uri, notes, lambda share: self._report(start + share * (end - start))
        )
        try:
            stream.feed(lambda quads: self._consume(quads, "" if is_alone else file.uri))
        except NotRdfFileError:
            if is_named:
                raise
            self.findings.pass_over(file.name)
        else:
            self.findings.add(Findings.of(file.name, file.uri, notes))
        self.needs_base |= stream.needs_base or not is_alone

    def read_archive(self, archive: DataFile, start: float, end: float) -> None:
        from ldtui.formats.archives import members_of

        done, self.needs_base = start, True
        try:
            for name, file, share in members_of(archive):
                before, done = done, start + share * (end - start)
                # An archive inside an archive is not opened, since one can hold itself.
                if file is None or _is_hidden(name.removeprefix(archive.name)):
                    self.findings.pass_over(name)
                else:
                    self.read(file, before, done, is_named=False, is_alone=False)
        except FaultError as fault:
            if not self._options.skip_bad:
                raise LdtuiError(f"{archive.name}: {fault}") from None
            skipped = archive.name, archive.uri, None, f"{fault}; the rest was not read"
            self.findings.add(Findings(skipped=[skipped], skipped_count=1))


def bundles_of(paths: Iterable[Path]) -> list[Bundle]:
    """Raises LdtuiError."""
    bundles: list[Bundle] = []
    small = []
    for path in paths:
        if path == STDIN:
            bundles.append(Bundle(Path("stdin"), [path], piped=_stdin(bundles)))
        elif (exists := os.access(path, os.F_OK)) and path.is_dir():
            bundles += _in_folder(path)
        elif not (exists and path.is_file()):
            bundles.append(Bundle(path, [path], piped=DataFile.at(path)))
        else:
            bundles.append(Bundle(path, [path]))
            small += [bundles[-1]] * _is_small(path)
    if len(small) <= MOST_APART:
        return bundles
    shared = [*dict.fromkeys(bundle.place for bundle in small)]
    folder = Path(os.path.commonpath([path.absolute().parent for path in shared]))
    first, others = bundles.index(small[0]), set(map(id, small[1:]))
    bundles[first] = Bundle(folder, shared, is_folder=True)
    return [bundle for bundle in bundles if id(bundle) not in others]


def _stdin(earlier: list[Bundle]) -> DataFile:
    if any(bundle.paths == [STDIN] for bundle in earlier):
        raise LdtuiError("stdin can be read only once, and - is given twice")
    if sys.stdin.isatty():
        raise LdtuiError("--data - reads stdin, and nothing is piped into it")
    return DataFile.copied("stdin", "file:///dev/stdin", sys.stdin.buffer)


def _in_folder(folder: Path) -> list[Bundle]:
    """A large file stands alone, so that a change elsewhere does not cost its index."""
    shared, large = [], []
    for path in _files_in(folder, set()):
        file = None if _is_small(path) else DataFile.at(path)
        if file and (is_archive(file.head) or _holds_rdf(file)):
            large.append(Bundle(path, [path], were_named=False))
        else:
            shared.append(path)
    return [Bundle(folder, shared, is_folder=True, were_named=False), *large]


def _files_in(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Links are followed, once. What is hidden, such as `.git`, is no part of the data."""
    pending = [folder]
    while pending:
        path = pending.pop()
        try:
            if (real := Path(os.path.realpath(path))) in seen:
                continue
            seen.add(real)
            if path.is_dir():
                inside = (each for each in path.iterdir() if not _is_hidden(each.name))
                pending += sorted(inside, reverse=True)
            elif path.is_file():
                yield path
            elif media_type_of(path.name) and not path.exists():
                raise LdtuiError(f"cannot read {path}: it is a link to nothing")
        except OSError as error:
            raise LdtuiError(f"cannot read {path}: {error.strerror}") from None


def _is_hidden(name: str) -> bool:
    return any(part.startswith(".") or part == "__MACOSX" for part in name.split("/"))


def _is_small(path: Path) -> bool:
    return path.stat().st_size < SMALL_BYTES


def _holds_rdf(file: DataFile) -> bool:
    from ldtui.formats.recognising import may_hold_rdf

    return may_hold_rdf(file)


def _unpacked_size(file: DataFile) -> int:
    if not is_zip(file.head):
        return file.plain_size
    from ldtui.formats.archives import members_of

    with suppress(FaultError):
        members = (each.file for each in members_of(file) if each.file)
        return sum(each.plain_size + _COST_OF_A_FILE for each in members)
    return file.size
