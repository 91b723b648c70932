"""Decompresses as a stream, so that a small file can never fill the memory at one stroke."""

import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import IO, TYPE_CHECKING, NamedTuple, Protocol

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError)
"""What reading raises for data that is corrupt or cut short."""

_PACKED_BYTES, _PLAIN_BYTES = 2**14, 2**18
_ZSTD_LARGEST_WINDOW = 31


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int) -> bytes: ...


class Compression(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    magic: bytes
    """A regular expression for its first bytes."""
    unpack: Callable[[IO[bytes]], Iterator[bytes]]

    def open(self, file: IO[bytes]) -> "io.BufferedReader[_Joined]":
        return as_file(self.unpack(file))


def _gzip(file: IO[bytes]) -> Iterator[bytes]:
    with gzip.GzipFile(fileobj=file, mode="rb") as plain:
        while data := plain.read1(_PLAIN_BYTES):
            yield data


def _bzip2(file: IO[bytes]) -> Iterator[bytes]:
    import bz2

    return _streams(file, bz2.BZ2Decompressor)


def _zstd(file: IO[bytes]) -> Iterator[bytes]:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    options: dict[int, int] = {zstd.DecompressionParameter.window_log_max: _ZSTD_LARGEST_WINDOW}
    try:
        yield from _streams(file, lambda: zstd.ZstdDecompressor(options=options))
    except zstd.ZstdError as error:
        raise OSError(str(error)) from None


def _streams(file: IO[bytes], new: Callable[[], _Decompressor]) -> Iterator[bytes]:
    """Reads one stream after another, as parallel compressors write them.

    The standard library's files take a damaged later stream for the end, and say nothing.
    """
    decompressor, data = new(), b""
    while True:
        if decompressor.eof:
            data = decompressor.unused_data.lstrip(b"\0")
            while not data:
                if not (data := file.read(_PACKED_BYTES)):
                    return
                data = data.lstrip(b"\0")
            decompressor = new()
        elif decompressor.needs_input and not (data := file.read(_PACKED_BYTES)):
            raise EOFError("it ends too soon")
        yield decompressor.decompress(data, _PLAIN_BYTES)
        data = b""


COMPRESSIONS = (
    Compression("gzip", (".gz",), rb"\x1f\x8b", _gzip),
    Compression("bzip2", (".bz2",), rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)", _bzip2),
    Compression(
        "xz",
        (".xz", ".lzma"),
        rb"\xfd7zXZ\x00|\x5d\x00\x00",
        lambda file: _streams(file, lzma.LZMADecompressor),
    ),
    Compression("zstd", (".zst", ".zstd"), rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", _zstd),
)


def compression_of(head: bytes) -> Compression | None:
    return next((each for each in COMPRESSIONS if re.match(each.magic, head)), None)


def as_file(pieces: Iterable[bytes]) -> "io.BufferedReader[_Joined]":
    return io.BufferedReader(_Joined(pieces), _PLAIN_BYTES)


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
