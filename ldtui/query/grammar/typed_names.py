"""Prefixed names as people type them, with punctuation at which SPARQL would end the name.

A query that is legal as SPARQL reads it keeps that meaning, and the longer name is only reported.
Otherwise a name is lengthened over whatever could not have followed it.
"""

import re
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from ldtui.query.tokens import NAME_CHAR, Kind, Token, tokenize


class Place(Enum):
    START = auto()
    """The short form's subject."""
    TARGET = auto()
    """The short form's object."""
    SUBJECT = auto()
    PREDICATE = auto()
    OBJECT = auto()
    LIST = auto()
    EXPRESSION = auto()


class Boldness(IntEnum):
    """How names are read. Each is tried only if the query made no sense with the one before."""

    AS_SPARQL = auto()
    LONGER = auto()
    PAST_HASHES = auto()


class Extent(NamedTuple):
    """Three offsets at which a name could end."""

    certain: int
    plausible: int
    possible: int


WIKIDATA_ID = re.compile(r"[QPL][1-9][0-9]*")
CURLY_QUOTES = "\u2018\u2019\u201a\u201c\u201d\u201e\u00ab\u00bb"

_WORD = rf"(?:{NAME_CHAR}|%[0-9A-Fa-f]{{2}})(?:\.*(?:{NAME_CHAR}|:|%[0-9A-Fa-f]{{2}}))*"
_MARK = rf"(?:[,/!'.&+*;=@#~]|(?!{NAME_CHAR})[^\x00-\xa0\s\u200b-\u200f\ufeff{CURLY_QUOTES}])"
_PIECE = re.compile(rf"{_MARK}{{0,8}}\([^\s()?$<>\"{{}}|^`\\]+\)(?:{_WORD})?|{_MARK}{{1,8}}{_WORD}")
_KEYWORDS = re.compile(
    r"a|(?i:true|false|not|in|exists|as|filter|optional|bind|values|minus|service|graph|include"
    r"|undef|documents|group|having|order|limit|offset)"
)
_NUMBERED = re.compile(r"[0-9][,/][0-9]|_\([0-9]")
_ABBREVIATION = re.compile(
    r"(?:[_.][A-Z]|\.[a-z]|[:_.,](?:Jr|Sr|Inc|Ltd|Co|Corp|Cos|Bros|St|Dr|Mr|Mrs|Ms|Esq|Jnr|Snr|Mfg"
    r"|Pty|Plc|Cie|Ave|Blvd|Rd|Mt|Ft|Dept|Univ|Assn|Intl|Vol|No|etc|al|vs))\Z"
)


def is_title(address: str) -> bool:
    """Whether the IRI ends in a Wikipedia title, which may hold any punctuation."""
    return bool(re.match(r"https?://[^/]*(dbpedia|yago-knowledge)\.org/resource/", address))


def extent(text: str, name: Token, place: Place, *, title: bool, hashes: bool) -> Extent:
    """`hashes` takes a `#` for part of the name, when as a comment it has made no sense."""
    end = certain = plausible = name.end
    if WIKIDATA_ID.fullmatch(name.text.partition(":")[2]):
        return Extent(end, end, end)
    hidden = False  # By SPARQL's reading, the rest is in a comment or a string.
    while piece := _PIECE.match(text, end):
        # No prefix begins with an underscore, so the colon in `_Dragon:_Sword` starts no name.
        plain = re.sub(r"(?<!\w)(_\w+):", r"\1_", piece[0])
        tokens = list(tokenize(plain.replace("#", " ").replace("'", " ")))
        opens_string = re.match(r"[^\w']+'|\([^\w']*[0-9]*,?'", piece[0]) and text[end - 1] != "_"
        if piece[0].startswith(("(a)", "!a'")):
            break
        is_call = piece[0][0] == "(" and place == Place.EXPRESSION and text[end - 1] != "_"
        if (
            is_call
            or opens_string
            or any(token.kind in (Kind.NAME, Kind.BLANK) for token in tokens)
        ):
            break
        start, end = piece.span()
        marked = re.match(r"\W*#", piece[0])
        if marked and piece[0][0] in ".,;":
            return Extent(certain, plausible, start)
        hidden = hidden or bool(marked and not hashes) or _is_listed_string(text, start, place)
        if hidden:
            plausible = end
        elif marked or (place != Place.PREDICATE and _is_illegal(text, piece, tokens, place)):
            certain = plausible = end
        elif place != Place.PREDICATE and _NUMBERED.match(text, start - 1):
            plausible = end
    while end == plausible and text[end : end + 1] in ("!", ".", "'", "+", "#"):
        if not _could_end_name(text, name.start, end, place, title or certain > name.end):
            break
        sure = hashes if text[end] == "#" else _must_end_name(text, end, place)
        sure = sure or (place == Place.TARGET and text[end:].strip() == "#")
        certain += sure and certain == end
        plausible = end = end + 1
        if text[end - 1] == "." and text[end : end + 1] == "#":
            break
    return Extent(certain, plausible, end)


def _is_illegal(text: str, piece: re.Match[str], tokens: list[Token], place: Place) -> bool:
    start = piece.start()
    if piece[0][0] in "'/" and place != Place.EXPRESSION:
        return True
    for token in tokens:
        is_call = text.startswith("(", start + token.end) and not token.text.endswith("_")
        if token.kind == Kind.WORD and not _KEYWORDS.fullmatch(token.text) and not is_call:
            return True
        if token.kind == Kind.STRAY and not token.text.isascii():
            return True
    if place in (Place.EXPRESSION, Place.LIST):
        return piece[0][0] == "'"
    if piece[0][0] == "(":
        return text[start - 1] == "_"
    has_number = any(token.kind == Kind.NUMBER for token in tokens)
    return has_number and (place in (Place.START, Place.SUBJECT) or piece[0][0] not in ",.")


def _is_listed_string(text: str, start: int, place: Place) -> bool:
    return place == Place.LIST and bool(re.compile(r"'[^'\n]*'[\s)}@^]").match(text, start))


def _could_end_name(text: str, start: int, end: int, place: Place, title: bool) -> bool:
    mark = text[end]
    if place == Place.PREDICATE:
        return mark == "#"
    if place == Place.EXPRESSION and (mark == "+" or text.startswith("!=", end)):
        return False
    if mark != "." or place != Place.OBJECT or _must_end_name(text, end, place):
        return True
    # Whoever writes `?x.` ends every pattern so.
    is_habit = re.search(r"[?$]\w+\.(?:\s|})", text)
    return bool(_ABBREVIATION.search(text[start:end]) or (title and not is_habit))


def _must_end_name(text: str, end: int, place: Place) -> bool:
    match text[end]:
        case "!" if place in (Place.START, Place.SUBJECT):
            spaced = text[end + 1 : end + 2].isspace()
            return text.startswith("!!", end) or (place == Place.START and spaced)
        case "." if place in (Place.OBJECT, Place.TARGET):
            return bool(re.compile(r"\s*(?:[;,\]]|\.(?![0-9]))|!").match(text, end + 1))
        case _:
            return not _is_listed_string(text, end, place)
