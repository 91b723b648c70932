"""Reads the user's own RDF files. A fault there is an error, since the user can mend it."""

from collections.abc import Sequence
from pathlib import Path

from ldtui.formats.decoding import as_utf8, decompressed
from ldtui.formats.parsed import ContextNeededError, Problem, Quad, UnreadableError
from ldtui.formats.reading import Content, read_rdf
from ldtui.formats.sniffing import media_type_of
from ldtui.formats.stream_text import refuse_unsupported_compression
from ldtui.rdf.terms import Triple
from ldtui.support.errors import LdtuiError
from ldtui.support.user_text import read_user_bytes


def read_rdf_file(path: Path, base: str, blank_scope: str) -> list[Triple]:
    return [quad[:3] for quad in read_quads(path, base, blank_scope)]


def read_quads(path: Path, base: str, blank_scope: str) -> Sequence[Quad]:
    content = Content(read_user_bytes(path), base, media_type_of(path))
    refuse_unsupported_compression(path, content.data)
    try:
        if _is_empty(content.data):
            return []
        _, problems, _, quads = read_rdf(content, blank_scope, {}, largest=None)
    except UnreadableError as error:
        raise LdtuiError(f"{path}: {error}") from None
    except ContextNeededError as needed:
        raise fault_in(path, context_needed(needed.url)) from None
    if problems:
        raise fault_in(path, problems[0])
    return quads


def fault_in(path: Path, problem: Problem) -> LdtuiError:
    return LdtuiError(f"{path}{',' if problem.line else ':'} {problem}")


def context_needed(url: str) -> Problem:
    return Problem(
        None,
        f"it needs the JSON-LD context {url}, and local data is read without the network; "
        "copy the context into the file",
    )


def _is_empty(data: bytes) -> bool:
    """Any format's way to hold nothing, though most of them do not allow it."""
    return len(data) < 4096 and not as_utf8(decompressed(data, None), None).strip()
