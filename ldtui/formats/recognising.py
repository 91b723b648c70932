"""Tells whether a file that nobody named, in a folder or an archive, is meant to be RDF."""

import re
from contextlib import suppress

from ldtui.formats.data_file import DataFile
from ldtui.formats.sniffing import (
    PROLOG,
    RDF_MEDIA_TYPES,
    Kind,
    is_archive,
    kind_of,
    media_type_of,
    suffix_of,
    text_at_start,
)

_RDF_ROOT = re.compile(PROLOG + rb"<(?:(?:[\w.-]+:)?RDF[\s>]|[^>]*\srdf:about\s*=)", re.DOTALL)
_IN_HTML = re.compile(rb"application/ld\+json|\s(?:typeof|vocab)\s*=")
_IN_JSON = re.compile(rb'"@(?:context|graph|id)"')
_STATEMENT_END = re.compile(rb"[.;,}][ \t\r]*(?:#.*)?$", re.MULTILINE)
"""`<a> <p> <b>` is a query too."""
QUERY_SUFFIXES = (".rq", ".sparql", ".ldq")
_NO_DATA = (".bak", ".orig", ".tmp", ".part", ".swp", *QUERY_SUFFIXES)


def may_hold_rdf(file: DataFile) -> bool:
    """True if its name says so or it is too damaged to tell, so that its faults are errors."""
    if is_archive(file.head) or file.name.endswith("~") or suffix_of(file.name) in _NO_DATA:
        return False
    if media_type_of(file.name) in RDF_MEDIA_TYPES or file.is_head_damaged:
        return True
    head = text_at_start(file.head)
    match kind_of(head):
        case Kind.JSON:
            return bool(_IN_JSON.search(head))
        case Kind.HTML:
            return bool(_IN_HTML.search(head))
        case Kind.TURTLE:
            return _begins_with_a_triple(head[:65536]) and bool(_STATEMENT_END.search(head))
        case _:
            # The metadata in a drawing is not what a folder is searched for.
            return bool(_RDF_ROOT.match(head))


def _begins_with_a_triple(head: bytes) -> bool:
    import pyoxigraph as ox  # It takes 10 MB, and a file that has an index is not parsed.

    if head.count(b"<<") > 256:
        head = head[: head.index(b"<<") + 512]
    for syntax in (ox.RdfFormat.TRIG, ox.RdfFormat.N_QUADS):
        with suppress(SyntaxError):
            return next(ox.parse(head, syntax, base_iri="file:///", lenient=True), None) is not None
    return False
