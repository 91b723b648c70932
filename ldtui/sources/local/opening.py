"""Decides whether a file is held in memory or read from an index."""

from pathlib import Path

from ldtui.formats.stream_text import plain_size
from ldtui.sources.local.document import LocalDocument, MemoryDocument
from ldtui.sources.local.indexes import Indexes, Report, temporary_index
from ldtui.support.errors import LdtuiError

SMALLEST_INDEXED = 2 * 2**20
"""Bytes, after decompression. A smaller file loads in a moment."""
LARGEST_IN_MEMORY = 256 * 2**20
"""With no cache, a larger file gets an index that lasts as long as the process."""


def open_file(
    path: Path, base: str, scope: str, cache_folder: Path | None, report: Report
) -> tuple[LocalDocument, list[str]]:
    """The file as a document, and the notices that are due. Raises LdtuiError."""
    document: LocalDocument | None = None
    notices = []
    try:
        # A pipe can be read only once, and has no way to tell that it changed.
        size = plain_size(path) if path.is_file() else 0
    except OSError as error:
        raise LdtuiError(f"cannot read {path}: {error.strerror}") from None
    if cache_folder is not None and size >= SMALLEST_INDEXED:
        try:
            document = Indexes(cache_folder).document(path, base, scope, report)
        except OSError as error:
            notices.append(f"No index of {path} can be kept in {cache_folder}: {error.strerror}.")
    if document is None and size > LARGEST_IN_MEMORY:
        document = temporary_index(path, base, scope, report)
    if document is None:
        from ldtui.formats.files import read_quads

        quads = read_quads(path, base, scope)
        document = MemoryDocument(path.absolute().as_uri(), quads)
    if not len(document):
        notices.append(f"{path} holds no triples.")
    return document, notices
