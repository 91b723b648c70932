"""The text of a file that may not fit in memory, a piece at a time."""

import codecs
import io
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ldtui.formats.decoding import DAMAGE
from ldtui.formats.parsed import Problem
from ldtui.formats.sniffing import GZIP, compression_of
from ldtui.support.errors import LdtuiError
from ldtui.support.user_text import marked_encoding

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

PIECE_BYTES = 2**18


class FaultError(Exception):
    """The file cannot be read in the way that was tried."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(str(problem))
        self.problem = problem


class EncodingError(FaultError):
    pass


class WholeNeededError(Exception):
    """The file is of a kind that cannot be read a piece at a time."""


def plain_size(path: Path) -> int:
    """About how many bytes the file has once it is decompressed. Raises OSError."""
    with path.open("rb") as file:
        packed = compression_of(file.peek()) is GZIP
        size = file.seek(0, io.SEEK_END)
        if not packed or size < 4:
            return size
        # The trailer counts only the last member, and only up to 4 GB.
        file.seek(-4, io.SEEK_END)
        return max(4 * size, int.from_bytes(file.read(4), "little"))


def refuse_unsupported_compression(path: Path, head: bytes) -> None:
    if (compression := compression_of(head)) and compression.open is None:
        raise LdtuiError(f"{path}: it is packed with {compression.name}; unpack it, or use gzip")


def pieces_of(path: Path, encoding: str, report: Callable[[float], None]) -> Iterator[str]:
    """A byte-order mark wins over `encoding`. `report` hears what share has been read."""
    decoder, line = None, 1
    for data in _bytes_of(path, report):
        first = decoder is None
        decoder = decoder or codecs.getincrementaldecoder(marked_encoding(data) or encoding)()
        try:
            text = decoder.decode(data, final=not data)
        except UnicodeDecodeError as error:
            line += error.object[: error.start].decode(error.encoding, "replace").count("\n")
            problem = Problem(line, f"bytes that are not {error.encoding.upper()}")
            raise EncodingError(problem) from None
        line += text.count("\n")
        yield text.lstrip("\ufeff") if first else text


def _bytes_of(path: Path, report: Callable[[float], None]) -> Iterator[bytes]:
    """The last piece is empty."""
    compression = None
    try:
        with path.open("rb") as file:
            size = max(1, path.stat().st_size)
            refuse_unsupported_compression(path, file.peek())
            compression = compression_of(file.peek())
            plain = compression.open(file) if compression and compression.open else file
            while data := plain.read(PIECE_BYTES):
                report(min(1, file.tell() / size))
                yield data
            yield b""
    except DAMAGE as error:
        # A decompressor's own OSError has no number.
        if compression and not getattr(error, "errno", None):
            damage = f"its {compression.name} compression is damaged: {error}"
            raise LdtuiError(f"{path}: {damage}") from None
        raise LdtuiError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None


def as_file(pieces: Iterable[bytes]) -> "io.BufferedReader[_Joined]":
    return io.BufferedReader(_Joined(pieces), PIECE_BYTES)


class _Joined(io.RawIOBase):
    def __init__(self, pieces: Iterable[bytes]) -> None:
        self._pieces = filter(None, pieces)
        self._piece = io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        if count := self._piece.readinto(buffer):
            return count
        self._piece = io.BytesIO(next(self._pieces, b""))
        return self._piece.readinto(buffer)
