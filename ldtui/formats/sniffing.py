"""Tells the compression and the format of a file or a response.

The first bytes decide, since labels are often wrong. A media type or a file's suffix only says
which syntax of Turtle's family to try first.
"""

import gzip
import re
from collections.abc import Callable
from enum import Enum, auto
from io import BufferedIOBase
from pathlib import PurePath
from typing import NamedTuple

from pyoxigraph import RdfFormat


class Compression(NamedTuple):
    name: str
    suffix: str
    magic: bytes
    """A regular expression for its first bytes."""
    open: Callable[[BufferedIOBase], BufferedIOBase] | None = None
    """None for one that is recognised only to name it in an error."""


class Format(NamedTuple):
    syntax: RdfFormat | None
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


GZIP = Compression("gzip", ".gz", rb"\x1f\x8b", lambda file: gzip.GzipFile(fileobj=file, mode="rb"))
COMPRESSIONS = (
    GZIP,
    Compression("bzip2", ".bz2", rb"BZh[1-9]1AY&SY"),
    Compression("xz", ".xz", rb"\xfd7zXZ\x00"),
    Compression("zstd", ".zst", rb"\x28\xb5\x2f\xfd"),
    Compression("zip", ".zip", rb"PK\x03\x04"),
)
HTML = Format(None, ("text/html", "application/xhtml+xml"), (".html",))
# In order of preference: the formats that are smallest and parse fastest come first.
FORMATS = (
    Format(RdfFormat.TURTLE, ("text/turtle", "application/x-turtle"), (".ttl",)),
    Format(RdfFormat.N_TRIPLES, ("application/n-triples",), (".nt",)),
    Format(RdfFormat.TRIG, ("application/trig",), (".trig",)),
    Format(RdfFormat.N_QUADS, ("application/n-quads",), (".nq",)),
    Format(RdfFormat.N3, ("text/n3", "text/rdf+n3"), (".n3",)),
    Format(RdfFormat.RDF_XML, ("application/rdf+xml",), (".rdf", ".owl")),
    Format(RdfFormat.JSON_LD, ("application/ld+json",), (".jsonld",)),
    HTML,
)
RDF_MEDIA_TYPES = {name: f.syntax for f in FORMATS if f.syntax for name in f.media_types}

_MARKUP = re.compile(rb"\s*<(?:[?!]|[\w:.-]+\s[^<>]*=|html\s*>|head>|body>)", re.IGNORECASE)
_HTML_TAG = re.compile(rb"<(?:!doctype\s+html|html|head|body|script|div)[\s>]", re.IGNORECASE)
_RDF_TAG = re.compile(rb":RDF|<RDF[\s>]")
_ROOT = re.compile(rb"<(?:[\w.-]+:)?(RDF|html|HTML)[\s>]")
_JSON = re.compile(rb'[\s\[]*+\{\s*+["}]|\s*+\[\s*+\]\s*+\Z')
_RDF_START = re.compile(rb"\xef\xbb\xbf|\s*(?:[<{\[@#]|_:|prefix|base)", re.IGNORECASE)
_ENCODING = re.compile(
    rb"""\A\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)|<meta[^>]*charset\s*=\s*["']?([\w.:-]+)""",
    re.IGNORECASE,
)


def compression_of(head: bytes) -> Compression | None:
    return next((each for each in COMPRESSIONS if re.match(each.magic, head)), None)


def media_type_of(path: PurePath) -> str:
    if any(path.suffix.lower() == each.suffix for each in COMPRESSIONS if each.open):
        path = PurePath(path.stem)
    return next((f.media_types[0] for f in FORMATS if path.suffix.lower() in f.suffixes), "")


def kind_of(text: bytes) -> Kind:
    """Takes the whole text or its beginning, in UTF-8."""
    if not _MARKUP.match(text):
        return Kind.JSON if _JSON.match(text) else Kind.TURTLE
    head = text[:8192]
    if _HTML_TAG.search(head) and not _RDF_TAG.search(head):
        return Kind.HTML
    root = _ROOT.search(text)
    return Kind.RDF_XML if root and root[1] == b"RDF" else Kind.OTHER_XML


def declared_encoding(head: bytes) -> str | None:
    found = _ENCODING.search(head[:2048])
    return (found[1] or found[2]).decode() if found else None


def may_be_rdf(head: bytes) -> bool:
    """Whether a body that is labelled as an image or the like is worth downloading."""
    compression = compression_of(head)
    return bool(compression.open if compression else _RDF_START.match(head))
