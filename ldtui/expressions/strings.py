"""The functions on strings. Most keep their first argument's language."""

import hashlib
import math
from collections.abc import Callable
from typing import TypeAlias
from urllib.parse import quote

from ldtui.expressions import numbers
from ldtui.expressions.errors import OperandError, TooCostlyError
from ldtui.expressions.regexes import pattern_for
from ldtui.expressions.values import Tagged, check_length, quoted, value_of
from ldtui.rdf.terms import literal

Text: TypeAlias = str | Tagged

_LONGEST_ENCODED = 2_000_000


def text_of(value: Text) -> str:
    return value if isinstance(value, str) else value.text


def like(model: Text, text: str) -> Text:
    return text if isinstance(model, str) else Tagged(text, model.language)


def _texts(whole: Text, part: Text) -> tuple[str, str]:
    if isinstance(part, str):
        return whole if isinstance(whole, str) else whole.text, part
    if isinstance(whole, str) or whole.language != part.language:
        raise OperandError("the languages differ")
    return whole.text, part.text


def test(holds: Callable[[str, str], bool]) -> Callable[[Text, Text], bool]:
    return lambda whole, part: holds(*_texts(whole, part))


def before(whole: Text, part: Text) -> Text:
    text, sought = _texts(whole, part)
    return like(whole, text[:place]) if (place := text.find(sought)) >= 0 else ""


def after(whole: Text, part: Text) -> Text:
    text, sought = _texts(whole, part)
    return like(whole, text[place + len(sought) :]) if (place := text.find(sought)) >= 0 else ""


def substring(whole: Text, start: numbers.Number, length: numbers.Number | None = None) -> Text:
    text = text_of(whole)
    first = _position(start)
    end = math.inf if length is None else first + _position(length)
    if not first < end:
        return like(whole, "")
    low, high = (int(min(max(each - 1, 0), len(text))) for each in (first, end))
    return like(whole, text[low:high])


def _position(value: numbers.Number) -> float:
    return numbers.to_double(numbers.rounded(value))


def concatenation(*parts: Text) -> Text:
    texts = [each if isinstance(each, str) else each.text for each in parts]
    check_length(sum(map(len, texts)))
    if parts and isinstance(first := parts[0], Tagged):
        languages = {isinstance(each, Tagged) and each.language for each in parts}
        if len(languages) == 1:
            return like(first, "".join(texts))
    return "".join(texts)


def encoded(value: Text) -> str:
    if len(text := text_of(value)) > _LONGEST_ENCODED:
        raise TooCostlyError(f"ENCODE_FOR_URI got more than {_LONGEST_ENCODED:,} characters")
    return quote(text, safe="")


def digest(algorithm: str) -> Callable[[str], str]:
    return lambda text: hashlib.new(algorithm, text.encode(), usedforsecurity=False).hexdigest()


def language_matches(tag: str, wanted: str) -> bool:
    return bool(tag) if wanted == "*" else f"{tag}-".lower().startswith(f"{wanted}-".lower())


def with_language(text: str, language: str, direction: str | None = None) -> object:
    if direction not in (None, "ltr", "rtl"):
        raise OperandError('a direction is "ltr" or "rtl"')
    try:
        if language and "--" not in language:
            return value_of(literal(text, f"{language}--{direction}" if direction else language))
    except ValueError:
        pass
    raise OperandError(f"{quoted(language[:40])} is no language tag")


def matches(value: Text, pattern: str, flags: str = "") -> bool:
    return pattern_for(pattern, flags).matches(text_of(value))


def replaced(value: Text, pattern: str, replacement: str, flags: str = "") -> Text:
    return like(value, pattern_for(pattern, flags).replace(text_of(value), replacement))
