"""From the bytes that were sent or saved to plain UTF-8."""

import io
import zlib
from contextlib import suppress

from ldtui.formats.parsed import UnreadableError
from ldtui.formats.sniffing import compression_of, declared_encoding
from ldtui.rdf.ceilings import TOO_LARGE
from ldtui.support.user_text import marked_encoding

DAMAGE = (OSError, EOFError, zlib.error)
"""What a decompressor raises for data that is corrupt or cut short."""


def decompressed(data: bytes, largest: int | None) -> bytes:
    compression = compression_of(data)
    if compression is None or compression.open is None:
        return data
    try:
        plain = compression.open(io.BytesIO(data)).read(-1 if largest is None else largest + 1)
    except DAMAGE as error:
        raise UnreadableError(f"its {compression.name} compression is damaged: {error}") from None
    if largest is not None and len(plain) > largest:
        raise UnreadableError(TOO_LARGE)
    return plain


def as_utf8(data: bytes, charset: str | None) -> bytes:
    """Valid UTF-8 stays as it is, whatever was declared: such declarations are mostly defaults."""
    marked = marked_encoding(data)
    if marked is None and is_utf8(data):
        return data
    for encoding in (marked, charset, declared_encoding(data)):
        if encoding:
            with suppress(LookupError, ValueError):
                return data.decode(encoding).lstrip("\ufeff").encode()
    return data


def is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
