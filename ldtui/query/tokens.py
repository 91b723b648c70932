"""Splits a query into tokens. It never fails, so the editor can colour half-typed text."""

import re
from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple


class Kind(StrEnum):
    COMMENT = "comment"
    IRI = "iri"
    URL = "url"
    STRING = "string"
    VARIABLE = "variable"
    BLANK = "blank"
    SUBQUERY = "subquery"
    NAME = "name"
    AT_WORD = "at_word"
    NUMBER = "number"
    WORD = "word"
    SYMBOL = "symbol"
    STRAY = "stray"
    END = "end"


class Token(NamedTuple):
    kind: Kind
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)


# SPARQL's PN_CHARS, by what it leaves out: its wide ranges are slow to compile at start-up.
_NOT_IN_NAMES = (
    r"\x00-\x2c\x2e\x2f\x3a-\x40\x5b-\x5e\x60\x7b-\xb6\xb8-\xbf\xd7\xf7\u037e"
    r"\u2000-\u200b\u200e-\u203e\u2041-\u206f\u2190-\u22ff\u3000"
)
NAME_CHAR = f"[^{_NOT_IN_NAMES}]"
_LOCAL_CHAR = rf"(?:{NAME_CHAR}|:|%[0-9A-Fa-f]{{2}}|\\[_~.!$&'()*+,;=/?#@%-])"
_PATTERNS = {
    Kind.COMMENT: r"#[^\n\r]*",
    Kind.IRI: r"<(?:[^<>\"{}|^`\\\x00-\x20]|\\[uU])*>",
    Kind.URL: r"https?://[^\s<>\"{}]+",
    Kind.STRING: (
        r'"""(?:"{0,2}(?:[^"\\]|\\.))*"""'
        r"|'''(?:'{0,2}(?:[^'\\]|\\.))*'''"
        r'|"(?:[^"\\\n\r]|\\.)*"'
        r"|'(?:[^'\\\n\r]|\\.)*'"
    ),
    Kind.VARIABLE: r"[?$]\w[\w\xb7\u0300-\u036f\u203f\u2040]*",
    Kind.BLANK: r"_:[\w-]+(?:\.+[\w-]+)*",
    Kind.SUBQUERY: r"%\w[\w-]*",
    Kind.NAME: (
        rf"(?:[^\W\d_](?:\.*{NAME_CHAR}){{0,255}})?:(?:(?!-){_LOCAL_CHAR}(?:\.*{_LOCAL_CHAR})*)?"
    ),
    Kind.AT_WORD: r"@[A-Za-z]+(?:-[A-Za-z0-9]+)*(?:--[A-Za-z]+)?",
    Kind.NUMBER: r"[+-]?(?:[0-9]++\.?[0-9]*[eE][+-]?[0-9]+|[0-9]*\.[0-9]+(?:[eE][+-]?[0-9]+)?|\d+)",
    Kind.WORD: r"[^\W\d]\w*",
    Kind.SYMBOL: r"\^\^|[-/|^*+?!()\[\]{}.,;=<>&]",
    Kind.STRAY: r"\S",
}
_TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _PATTERNS.items()), re.S)


def tokenize(text: str, start: int = 0) -> Iterator[Token]:
    for found in _TOKEN.finditer(text, start):
        yield Token(Kind(found.lastgroup or Kind.STRAY), found[0], found.start())
