"""From the bytes that were sent or saved to plain UTF-8."""

import gzip
import io
import re
import zlib
from contextlib import suppress

from ldtui.formats.parsed import UnreadableError
from ldtui.rdf.ceilings import TOO_LARGE
from ldtui.support.user_text import marked_encoding

_DECLARED = re.compile(
    rb"""\A\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)|<meta[^>]*charset\s*=\s*["']?([\w.:-]+)""",
    re.IGNORECASE,
)


def gunzipped(data: bytes, largest: int | None) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        plain = gzip.GzipFile(fileobj=io.BytesIO(data)).read(-1 if largest is None else largest + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise UnreadableError(f"its gzip compression is damaged: {error}") from None
    if largest is not None and len(plain) > largest:
        raise UnreadableError(TOO_LARGE)
    return plain


def as_utf8(data: bytes, charset: str | None) -> bytes:
    """Valid UTF-8 stays as it is, whatever was declared: such declarations are mostly defaults."""
    marked = marked_encoding(data)
    if marked is None and is_utf8(data):
        return data
    found = _DECLARED.search(data[:2048])
    for encoding in (marked, charset, found and (found[1] or found[2]).decode()):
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
