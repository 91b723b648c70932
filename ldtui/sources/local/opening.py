"""Opens the user's files as documents, each held in memory or read from an index."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ldtui.formats.parsed import Quad, scoped
from ldtui.rdf.terms import Term
from ldtui.sources.local.bundles import Bundle, ReadOptions, bundles_of
from ldtui.sources.local.document import LocalDocument, MemoryDocument
from ldtui.sources.local.findings import Findings
from ldtui.sources.local.index_reader import IndexedDocument
from ldtui.sources.local.indexes import Indexes, Report, findings_in, temporary_index

SMALLEST_INDEXED = 2 * 2**20
"""Bytes, after decompression. A smaller file loads in a moment."""
LARGEST_IN_MEMORY = 256 * 2**20
"""With no cache, a larger file gets an index that lasts as long as the process."""


class Opened(NamedTuple):
    documents: list[LocalDocument]
    findings: Findings
    notices: list[str]


def open_files(
    paths: Iterable[Path], options: ReadOptions, cache_folder: Path | None, report: Report
) -> Opened:
    """Raises LdtuiError."""
    opened, bundles = Opened([], Findings(), []), bundles_of(paths)
    for number, bundle in enumerate(bundles, 1):
        scope = f"f{number}"
        document: LocalDocument
        indexed = _indexed(bundle, options, scope, cache_folder, report, opened.notices)
        if indexed is not None:
            document, findings = indexed, findings_in(indexed)
        else:
            files, findings = read_whole(bundle, options, scope, report)
            document = MemoryDocument.of_files(bundle.url, files.items())
        opened.documents.append(document)
        opened.findings.add(findings)
        has_large_files = bundle.is_folder and any(not each.were_named for each in bundles[number:])
        if not len(document) and not has_large_files:
            opened.notices.append(f"{bundle.place} holds no triples.")
    opened.notices.extend(opened.findings.notices())
    return opened


def read_whole(
    bundle: Bundle, options: ReadOptions, scope: str, report: Report
) -> tuple[dict[str, list[Quad]], Findings]:
    """The quads by the URI of their file, which is empty for one that stands alone."""
    files: dict[str, list[Quad]] = {}
    blanks: dict[Term, Term] = {}
    first_blank = 0

    def hold(quads: Iterable[Quad], uri: str) -> None:
        nonlocal first_blank
        first_blank += len(blanks) * (uri not in files)
        blanks.clear()
        files[uri] = []
        files[uri] += scoped(quads, scope, blanks, first_blank)

    is_slow = bundle.size(SMALLEST_INDEXED) >= SMALLEST_INDEXED
    progress = partial(report, bundle.place, "reading") if is_slow else lambda share: None
    return files, bundle.read(options, hold, progress)[0]


def _indexed(
    bundle: Bundle,
    options: ReadOptions,
    scope: str,
    cache_folder: Path | None,
    report: Report,
    notices: list[str],
) -> IndexedDocument | None:
    # A pipe has no way to tell that it changed.
    if cache_folder is not None and not bundle.piped:
        indexes = Indexes(cache_folder)
        if (found := indexes.opened(bundle, options, scope)) is not None:
            return found
        if bundle.size(SMALLEST_INDEXED) < SMALLEST_INDEXED:
            return None
        try:
            return indexes.built(bundle, options, scope, report)
        except OSError as error:
            place, reason = bundle.place, error.strerror
            notices.append(f"No index of {place} can be kept in {cache_folder}: {reason}.")
    if bundle.size(LARGEST_IN_MEMORY) > LARGEST_IN_MEMORY:
        return temporary_index(bundle, options, scope, report)
    return None
