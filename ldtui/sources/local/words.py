"""Matches literals by their words, whatever the case and the accents."""

import re
import unicodedata
from collections.abc import Sequence

from ldtui.rdf.terms import Term, is_literal, literal_parts

_ACCENTS = re.compile("[\u0300-\u036f]")
# Unicode does not take these apart, but people type them as plain letters.
_WHOLE = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe"})


def folded(text: str) -> str:
    if text.isascii():
        return text.lower()
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).casefold().translate(_WHOLE)


def has_words(term: Term, folded_words: Sequence[str]) -> bool:
    if not is_literal(term):
        return False
    text = folded(literal_parts(term).text if "\\" in term else term[1 : term.rindex('"')])
    return all(map(text.__contains__, folded_words))
