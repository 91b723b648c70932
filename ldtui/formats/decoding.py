"""From the bytes that were sent or saved to plain UTF-8."""

import io
from contextlib import suppress

from ldtui.formats.compression import DAMAGE, compression_of
from ldtui.formats.parsed import UnreadableError
from ldtui.formats.sniffing import declared_encoding
from ldtui.rdf.ceilings import TOO_LARGE
from ldtui.support.user_text import marked_encoding


def decompressed(data: bytes, largest: int) -> bytes:
    compression = compression_of(data)
    if compression is None:
        return data
    try:
        plain = compression.open(io.BytesIO(data)).read(largest + 1)
    except DAMAGE as error:
        raise UnreadableError(f"its {compression.name} compression is damaged: {error}") from None
    if len(plain) > largest:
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
