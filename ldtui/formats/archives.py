"""The files in a zip or tar archive. Nothing is ever written under a member's name."""

import copy
import io
import re
import tarfile
import zipfile
import zlib
from collections import deque
from collections.abc import Iterator
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple, Self
from urllib.parse import quote

from ldtui.formats.compression import DAMAGE, as_file, compression_of
from ldtui.formats.data_file import Ceiling, DataFile
from ldtui.formats.parsed import FaultError, Problem
from ldtui.formats.sniffing import is_zip
from ldtui.support.errors import LdtuiError

_BROKEN = (*DAMAGE, zipfile.BadZipFile, tarfile.TarError, ValueError, OverflowError)
_OUTSIDE = re.compile(r"^[/\\]|^[A-Za-z]:[/\\]|(?:^|[/\\])\.\.(?:[/\\]|$)")
_ZIP_ZSTD = 93
_ENCRYPTED = 0x1


class Member(NamedTuple):
    name: str
    file: DataFile | None
    """None for a link or the like."""
    until: float
    """The share of the archive that is read once this is."""


def members_of(archive: DataFile) -> Iterator[Member]:
    """Each can be read until the next is asked for. Raises FaultError or LdtuiError."""
    kind, members = ("zip", _in_zip) if is_zip(archive.head) else ("tar", _in_tar)
    try:
        yield from members(archive, Ceiling(archive.name, archive.size))
    except (*_BROKEN, NotImplementedError) as error:
        raise FaultError(Problem(None, f"the {kind} archive is damaged: {error}")) from None


class _Names:
    """An archive may hold a name twice, and each of those files needs a URI of its own."""

    def __init__(self, archive: DataFile) -> None:
        self._archive = archive
        self._uses: dict[str, int] = {}

    def of(self, member: str) -> tuple[str, str]:
        """Its name for messages, and its URI."""
        archive, path = self._archive, str(PurePosixPath(member))
        if _OUTSIDE.search(member):
            raise LdtuiError(f"{archive.name}: it names a path outside itself: {member[:120]}")
        uri = f"{archive.uri}/{quote(path, errors='surrogateescape')}"
        uses = self._uses[uri] = self._uses.get(uri, 0) + 1
        return f"{archive.name}/{path}", uri if uses == 1 else f"{uri}?{uses}"


def _in_zip(archive: DataFile, ceiling: Ceiling) -> Iterator[Member]:
    names, done = _Names(archive), 0
    with archive.open() as file, zipfile.ZipFile(file) as opened:
        # A damaged length in the directory can make one entry swallow those after it.
        if any(b"PK\x01\x02" in entry.comment + entry.extra for entry in opened.infolist()):
            raise zipfile.BadZipFile("its directory is not whole")
        for entry in sorted(opened.infolist(), key=lambda entry: entry.filename):
            name, uri = names.of(entry.filename)
            if entry.flag_bits & _ENCRYPTED:
                raise LdtuiError(f"{name}: it is encrypted; unpack it first")
            if entry.file_size or not entry.filename.endswith("/"):
                opener = partial(_ZipMember, opened, entry)
                member = DataFile(name, uri, entry.file_size, opener, ceiling)
                done += entry.compress_size
                yield Member(name, member, min(1, done / archive.size))


class _ZipMember(io.BufferedIOBase):
    """Raises only what a decompressor does. It can go back to its start, and nowhere else."""

    def __init__(self, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> None:
        self._archive, self._entry = archive, entry
        self.seek(0)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._place, self._plain = 0, as_file(self._pieces(self._archive, self._entry))
        return 0

    def tell(self) -> int:
        return self._place

    def read1(self, size: int = -1) -> bytes:
        return self.read(size)

    def read(self, size: int | None = -1) -> bytes:
        data = self._plain.read(size)
        self._place += len(data)
        return data

    @staticmethod
    def _pieces(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
        checksum = 0
        try:
            with _opened(archive, entry) as member:
                while data := member.read(2**16):
                    checksum = zlib.crc32(data, checksum)
                    yield data
        except (*_BROKEN, NotImplementedError) as error:
            raise OSError(str(error) or "it ends too soon") from None
        if checksum != entry.CRC:
            raise OSError("its checksum is wrong")


def _opened(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> IO[bytes]:
    """zipfile unpacks all but deflate with no bound on memory, so those are read as stored."""
    if entry.compress_type not in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA, _ZIP_ZSTD):
        return archive.open(entry)
    stored = copy.copy(entry)
    stored.compress_type, stored.file_size = zipfile.ZIP_STORED, entry.compress_size
    del stored.CRC
    packed = archive.open(stored)
    head = packed.read(16)
    if entry.compress_type == zipfile.ZIP_LZMA:
        # To the header of a .lzma file: the properties, and a size unless an end is marked.
        size = b"\xff" * 8 if entry.flag_bits & 0x2 else entry.file_size.to_bytes(8, "little")
        head = head[4:9] + size + head[9:]
    if not (compression := compression_of(head)):
        raise OSError("its compression is unknown")
    return compression.open(as_file(_after(head, packed)))


def _after(head: bytes, rest: IO[bytes]) -> Iterator[bytes]:
    yield head
    yield from iter(partial(rest.read, 2**16), b"")


class _CheckedHeader(tarfile.TarInfo):
    """tarfile takes a damaged or missing header for the archive's end, and says nothing."""

    @classmethod
    def frombuf(cls, buf: Any, encoding: str, errors: str) -> Self:
        try:
            return super().frombuf(buf, encoding, errors)
        except tarfile.HeaderError as error:
            if buf == bytes(tarfile.BLOCKSIZE):
                raise
            raise ValueError(str(error)) from None


def _in_tar(archive: DataFile, ceiling: Ceiling) -> Iterator[Member]:
    names, shares = _Names(archive), deque([0.0], maxlen=1)
    pieces = archive.pieces(shares.append)
    with tarfile.open(fileobj=as_file(pieces), mode="r|", tarinfo=_CheckedHeader) as opened:
        for entry in opened:
            name, uri = names.of(entry.name)
            if entry.isfile() and (content := opened.extractfile(entry)):
                # A sparse file's holes take no room in the archive.
                ceiling.reach(uri, entry.size)
                yield Member(name, DataFile.copied(name, uri, content, ceiling), shares[0])
            elif not entry.isdir():
                yield Member(name, None, shares[0])
    # A compression's checksum comes last.
    deque(pieces, maxlen=0)
