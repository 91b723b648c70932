"""Finds the way past text that is not well-formed XML. Expat alone reads what is kept."""

import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

_TOKEN = re.compile(
    rb"(?P<remark><!--.*?(?:-->|\Z)|<\?[^<]*?\?>)"
    rb"|<!\[CDATA\[.*?(?:\]\]>|\Z)"
    rb"|<(?P<slash>/?)(?P<name>[A-Za-z_\x80-\xff][^\s<>/]*+)"
    rb"""(?:(?:[^<>"']++|"[^"<]*+"|'[^'<]*+'|"[^"\n>]*+"(?=[\s/>]))*+>|[^<>]*+>?)"""
    rb"|(?P<text>[^<]++)|<[^<]*+",
    re.DOTALL,
)
BARE_AMPERSAND = re.compile(rb"&(?![\w.:#\x80-\xff-]++;)")
_CONTROL = re.compile(rb"([\x01-\x1f])|&#0*([12]?[0-9]|3[01]);|&#x0*(1?[0-9a-fA-F]);")


class Token(NamedTuple):
    start: int
    end: int
    kind: str
    """One of open, empty, close, text, remark and other."""
    name: str


def faulty_token(data: bytes, start: int, place: int, last_tag_read: int) -> Token | None:
    """The token that expat stopped in. It may stop beyond one, as when a quote is left open."""
    for token in map(_token, _TOKEN.finditer(data, start)):
        if token.end > place or (token.kind in ("open", "empty") and token.start > last_tag_read):
            return token
        if token.end == place and _is_cut_short(token, data[token.start : token.end]):
            return token
    return None


def own_end(data: bytes, start: int, name: str, enclosing: Collection[str]) -> tuple[bool, int]:
    """Whether an open element has its end tag ahead, and where that, or the search, ends."""
    opened: Counter[str] = Counter()
    for token in map(_token, _TOKEN.finditer(data, start)):
        if token.kind == "open":
            opened[token.name] += 1
        elif token.kind == "close":
            if opened[token.name]:
                opened[token.name] -= 1
            elif token.name == name or token.name in enclosing:
                return token.name == name, token.end
    return False, len(data)


def control_character(data: bytes, place: int) -> tuple[str, int] | None:
    """One that XML 1.0 forbids and RDF does not, and where it ends."""
    found = _CONTROL.match(data, place)
    if found is None:
        return None
    code = ord(found[1]) if found[1] else int(found[2]) if found[2] else int(found[3], 16)
    return (chr(code), found.end()) if code else None


def _is_cut_short(token: Token, text: bytes) -> bool:
    return bool(BARE_AMPERSAND.search(text)) if token.kind == "text" else not text.endswith(b">")


def _token(found: re.Match[bytes]) -> Token:
    if found["name"] is None:
        return Token(*found.span(), found.lastgroup or "other", "")
    kind = "close" if found["slash"] else "empty" if found[0].endswith(b"/>") else "open"
    return Token(*found.span(), kind, found["name"].decode("utf-8", "replace"))
