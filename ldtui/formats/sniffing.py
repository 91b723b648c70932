"""Tells the format of a file or a response.

The first bytes decide, since labels are often wrong. A media type or a file's suffix only says
which syntax of Turtle's family to try first.
"""

from __future__ import annotations

import re
from enum import Enum, auto
from pathlib import PurePath
from typing import TYPE_CHECKING, NamedTuple

from ldtui.formats.compression import COMPRESSIONS, compression_of
from ldtui.support.user_text import marked_encoding

if TYPE_CHECKING:
    from pyoxigraph import RdfFormat


class Format(NamedTuple):
    media_types: tuple[str, ...]
    suffixes: tuple[str, ...]


class Kind(Enum):
    """What a text looks like. Each kind has its own reader."""

    RDF_XML = auto()
    OTHER_XML = auto()
    """Its root is not rdf:RDF, though it may still be RDF/XML."""
    HTML = auto()
    JSON = auto()
    TURTLE = auto()
    """Turtle's family, and whatever is none of the others."""


HTML = Format(("text/html", "application/xhtml+xml"), (".html",))
# In order of preference: the formats that are smallest and parse fastest come first.
FORMATS = (
    Format(("text/turtle", "application/x-turtle"), (".ttl", ".ttls", ".turtle")),
    Format(("application/n-triples",), (".nt", ".ntriples")),
    Format(("application/trig",), (".trig", ".trigs")),
    Format(("application/n-quads",), (".nq", ".nquads")),
    Format(("text/n3", "text/rdf+n3"), (".n3",)),
    Format(("application/rdf+xml",), (".rdf", ".owl")),
    Format(("application/ld+json",), (".jsonld",)),
    HTML,
)
RDF_MEDIA_TYPES = {name: f for f in FORMATS if f is not HTML for name in f.media_types}

_MARKUP = re.compile(rb"\s*<(?:[?!]|[\w:.-]+\s[^<>]*=|html\s*>|head>|body>)", re.IGNORECASE)
_HTML_TAG = re.compile(rb"<(?:!doctype\s+html|html|head|body|script|div)[\s>]", re.IGNORECASE)
_RDF_TAG = re.compile(rb":RDF|<RDF[\s>]")
PROLOG = rb"(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^\[>]++|\[.*?\](?=\s*>))*+>)*+"
"""A regular expression for what comes before the root element of XML."""
_NODE_AT_ROOT = re.compile(
    PROLOG
    + rb"<(?![^>]*xmlns\s*=\s*.http://www.w3.org/1999/xhtml)"
    + rb"(?=[\w.-]+:|[^>]*\sxmlns\s*=)[^>]*(?:22-rdf-syntax-ns|xmlns:rdf\s*=)",
    re.DOTALL,
)
"""A root that has a namespace other than XHTML's, and declares RDF's."""
_LEADING_COMMENTS = re.compile(rb"\A(?:(?:\s++|<\?[^>]*+>)*+<!--.*?-->)++", re.DOTALL)
_ROOT = re.compile(rb"<(?:[\w.-]+:)?(RDF|html|HTML)[\s>]")
_JSON = re.compile(rb'(?s)(?:[\s\[]++|//[^\n]*+|/\*.*?\*/)*+\{\s*+["}/]|\s*+\[\s*+\]\s*+\Z')
_RDF_START = re.compile(rb"\xef\xbb\xbf|\s*(?:[<{\[@#]|_:|prefix|base)", re.IGNORECASE)
_ENCODING = re.compile(
    rb"""\A\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)|<meta[^>]*charset\s*=\s*["']?([\w.:-]+)""",
    re.IGNORECASE,
)


def is_zip(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_archive(head: bytes) -> bool:
    return is_zip(head) or head[257:263] in (b"ustar\0", b"ustar ")


def suffix_of(name: str) -> str:
    """In lower case, and passing over those of compressions."""
    path = PurePath(name.lower())
    while any(path.suffix in each.suffixes for each in COMPRESSIONS):
        path = PurePath(path.stem)
    return path.suffix


def syntax_of(media_type: str) -> RdfFormat | None:
    from pyoxigraph import RdfFormat  # It takes 10 MB, and a file that has an index is not parsed.

    known = RDF_MEDIA_TYPES.get(media_type)
    return RdfFormat.from_media_type(known.media_types[0]) if known else None


def media_type_of(name: str) -> str:
    suffix = suffix_of(name)
    return next((each.media_types[0] for each in FORMATS if suffix in each.suffixes), "")


def text_at_start(head: bytes) -> bytes:
    """In UTF-8, as far as telling formats apart needs."""
    marked = marked_encoding(head)
    return head.decode(marked, "replace").lstrip("\ufeff").encode() if marked else head


def kind_of(text: bytes) -> Kind:
    """Takes the whole text or its beginning, in UTF-8."""
    if not _MARKUP.match(text):
        return Kind.JSON if _JSON.match(text) else Kind.TURTLE
    # A licence in a comment may be long, and may name tags.
    text = _LEADING_COMMENTS.sub(b"", text, 1)
    head = text[:8192]
    if _HTML_TAG.search(head) and not _RDF_TAG.search(head) and not _NODE_AT_ROOT.match(head):
        return Kind.HTML
    root = _ROOT.search(text)
    return Kind.RDF_XML if root and root[1] == b"RDF" else Kind.OTHER_XML


def declared_encoding(head: bytes) -> str | None:
    found = _ENCODING.search(head[:2048])
    return (found[1] or found[2]).decode() if found else None


def may_be_rdf(head: bytes) -> bool:
    """Whether a body that is labelled as an image or the like is worth downloading."""
    return bool(compression_of(head) or _RDF_START.match(head))
