"""HTML pages: JSON-LD blocks, RDFa, and links to the same data in an RDF format."""

import re
from contextlib import suppress
from html.parser import HTMLParser
from typing import NamedTuple
from urllib.parse import urljoin

from ldtui.formats.jsonld import Contexts, read_jsonld
from ldtui.formats.media import best_alternate
from ldtui.formats.notes import Notes
from ldtui.formats.parsed import Problem, Statements, UnreadableError

_RDFA_ATTRIBUTES = frozenset({"typeof", "about", "vocab", "resource"})
# What XHTML and old habits wrap a script in: CDATA or a comment, bare or in a script's comment.
_OPENING = re.compile(r"(?:\s++|//|/\*|\*/|<!\[CDATA\[|<!--|-->|>)*+")
_CLOSING = re.compile(r"(?:\s++|//|\*/|/\*|>\]\]|!<|>--|;)*+")


class Page(NamedTuple):
    statements: Statements
    alternate: str | None


class _Scanner(HTMLParser):
    def __init__(self, base: str) -> None:
        super().__init__()
        self.base = base
        self.blocks: list[list[str]] = []
        self.alternates: list[tuple[str, str]] = []
        self.descriptions: list[tuple[str, str]] = []
        self.has_rdfa = False
        self._in_block = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values = {name: value or "" for name, value in attrs}
        media_type = values.get("type", "").partition(";")[0].strip().lower()
        if tag == "script" and media_type == "application/ld+json":
            self.blocks.append([])
            self._in_block = True
        elif tag == "base" and "href" in values:
            with suppress(ValueError):
                self.base = urljoin(self.base, values["href"])
        elif tag == "link" and "href" in values:
            relations = values.get("rel", "").lower().split()
            if "alternate" in relations or "meta" in relations:
                self.alternates.append((values["href"], media_type))
            if "describedby" in relations:
                self.descriptions.append((values["href"], media_type))
        # Social-media tags in <meta> are RDFa by the letter, but nearly every page has them.
        if _RDFA_ATTRIBUTES & values.keys() or ("property" in values and tag != "meta"):
            self.has_rdfa = True

    def handle_endtag(self, tag: str) -> None:
        self._in_block = False

    def handle_data(self, data: str) -> None:
        if self._in_block:
            self.blocks[-1].append(data)


def read_html(text: str, url: str, contexts: Contexts, notes: Notes | None = None) -> Page:
    scanner = _Scanner(url)
    with suppress(AssertionError):  # Raised for some malformed declarations.
        scanner.feed(text)
    result = Statements([], [])
    for number, block in enumerate(scanner.blocks, 1):
        try:
            lines, problems = read_jsonld(
                _unwrapped("".join(block)), scanner.base, contexts, None, notes
            )
        except UnreadableError as error:
            lines, problems = [], [Problem(None, f"JSON-LD block {number}: {error}")]
        result.lines.extend(lines)
        result.problems.extend(problems)
    if scanner.has_rdfa:
        # Only a page with RDFa pays for importing its parser.
        from ldtui.formats.rdfa import read_rdfa

        lines, problems = read_rdfa(text, url)
        result.lines.extend(lines)
        result.problems.extend(problems)
    return Page(result, best_alternate(scanner.alternates, scanner.base, scanner.descriptions))


def _unwrapped(script: str) -> str:
    """The closing is matched backwards, which takes linear time."""
    opening, closing = _OPENING.match(script), _CLOSING.match(script[::-1])
    return script[opening.end() : len(script) - closing.end()] if opening and closing else script
