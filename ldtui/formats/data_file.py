"""One of the user's files, on disk, in an archive or from a pipe, that can be read many times."""

import io
import os
import shutil
import tempfile
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from ldtui.formats.compression import DAMAGE, compression_of
from ldtui.formats.parsed import FaultError, Problem
from ldtui.rdf.ceilings import GREATEST_UNPACKING, LEAST_UNPACKED_LIMIT
from ldtui.support.errors import LdtuiError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

PIECE_BYTES = 2**18
SMALL_BYTES = 2 * 2**20
"""A file that unpacks to less is read whole, in a moment."""
_MOST_LAYERS = 3
_MAGIC_BYTES, _HEAD_BYTES = 16, 2**18


class Ceiling:
    """Bounds what a file unpacks to, with all its members if it is an archive."""

    def __init__(self, name: str, size: int) -> None:
        self._name = name
        self._limit = max(LEAST_UNPACKED_LIMIT, GREATEST_UNPACKING * size)
        self._total = 0
        self._reached: dict[object, int] = {}

    def reach(self, member: object, size: int) -> None:
        """What is read twice counts once."""
        before = self._reached.get(member, 0)
        self._reached[member] = max(before, size)
        self._total += max(0, size - before)
        if self._total > self._limit:
            raise LdtuiError(
                f"{self._name}: it unpacks to more than the limit of {self._limit // 2**20:,} MB "
                f"({GREATEST_UNPACKING:,} times its size, or {LEAST_UNPACKED_LIMIT // 2**20} MB "
                "if that is more); if that is meant, unpack it first"
            )


@dataclass(frozen=True, eq=False)
class DataFile:
    name: str
    """As messages give it."""
    uri: str
    size: int
    open: Callable[[], Any]
    """Gives a binary file, at its start."""
    ceiling: Ceiling

    @classmethod
    def at(cls, path: Path) -> "DataFile":
        """Raises LdtuiError."""
        name, uri = str(path), path.absolute().as_uri()
        try:
            if not path.is_file():
                with path.open("rb") as pipe:
                    return cls.copied(name, uri, pipe)
            size = path.stat().st_size
        except OSError as error:
            raise LdtuiError(f"cannot read {path}: {error.strerror}") from None
        return cls(name, uri, size, partial(path.open, "rb"), Ceiling(name, size))

    @classmethod
    def copied(
        cls, name: str, uri: str, stream: IO[bytes], ceiling: Ceiling | None = None
    ) -> "DataFile":
        """From what can be read only once. A large one goes to a temporary file with no name."""
        head = stream.read(SMALL_BYTES)
        if len(head) < SMALL_BYTES:
            opener = partial(io.BytesIO, head)
            return cls(name, uri, len(head), opener, ceiling or Ceiling(name, len(head)))
        copy = _Copy()
        copy.file.write(head)
        shutil.copyfileobj(stream, copy.file)
        copy.file.flush()
        size = copy.file.tell()
        ceiling = ceiling or Ceiling(name, size)
        return cls(name, uri, size, lambda: io.BufferedReader(_Cursor(copy, size)), ceiling)

    def pieces(
        self, report: Callable[[float], None] = lambda share: None
    ) -> Generator[bytes, None, None]:
        """Its bytes, decompressed. `report` hears what share has been read.

        Raises FaultError if it is damaged, and LdtuiError if it cannot be read or is too large.
        """
        packing, total = None, 0
        try:
            with self.open() as file:
                head = file.read(_MAGIC_BYTES)
                file.seek(0)
                plain = file
                for _ in range(_MOST_LAYERS):
                    if not (compression := compression_of(head)):
                        break
                    packing = compression.name
                    plain = unpacked = compression.open(plain)
                    head = unpacked.peek(_MAGIC_BYTES)
                for data in _whole_pieces(plain):
                    total += len(data)
                    self.ceiling.reach(self.uri, total)
                    report(min(1, file.tell() / max(1, self.size)))
                    yield data
        except DAMAGE as error:
            # A decompressor's own OSError has no number.
            if isinstance(error, OSError) and error.errno:
                raise LdtuiError(f"cannot read {self.name}: {error.strerror}") from None
            what = f"its {packing} compression" if packing else "it"
            raise FaultError(Problem(None, f"{what} is damaged: {error}")) from None

    @property
    def head(self) -> bytes:
        """Its beginning, as far as that is not damaged, which reading it will tell."""
        return self._beginning[0]

    @property
    def is_head_damaged(self) -> bool:
        return self._beginning[1]

    @cached_property
    def _beginning(self) -> tuple[bytes, bool]:
        head = b""
        with suppress(FaultError), closing(self.pieces()) as pieces:
            while len(head) < _HEAD_BYTES and (piece := next(pieces, b"")):
                head += piece
            return head, False
        return head, True

    @cached_property
    def plain_size(self) -> int:
        """Once decompressed: exact for a small file, and otherwise judged by its beginning."""
        shares, size = [1.0], 0
        with suppress(FaultError), closing(self.pieces(shares.append)) as pieces:
            for piece in pieces:
                size += len(piece)
                if size >= SMALL_BYTES:
                    return int(size / max(shares[-1], 1e-9))
        return size


def _whole_pieces(file: io.BufferedIOBase) -> Iterator[bytes]:
    """What came before any damage is given before the error is raised."""
    held = b""
    try:
        while data := file.read1(PIECE_BYTES - len(held)):
            held += data
            if len(held) == PIECE_BYTES:
                yield held
                held = b""
    except DAMAGE:
        yield from filter(None, [held])
        raise
    yield from filter(None, [held])


class _Copy:
    def __init__(self) -> None:
        self.file = tempfile.TemporaryFile()  # noqa: SIM115

    def __del__(self) -> None:
        with suppress(OSError, AttributeError):
            self.file.close()


class _Cursor(io.RawIOBase):
    """Reads a copy from a place of its own."""

    def __init__(self, copy: _Copy, size: int) -> None:
        self._copy, self._size, self._place = copy, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._place = offset + (0, self._place, self._size)[whence]
        return self._place

    def readinto(self, buffer: "WriteableBuffer") -> int:
        count = os.preadv(self._copy.file.fileno(), [buffer], self._place)
        self._place += count
        return count
