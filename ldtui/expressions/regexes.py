"""XPath's regular expressions, with Perl's additions, run under a time limit.

Wikidata's queries look around and use `\\b`, which XPath lacks. So a pattern is translated piece by
piece, and elementpath gets the pieces that only XPath has. Both libraries are slow to import.
"""

import math
import re
import time
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from ldtui.expressions.errors import MOST_SECONDS, ExpressionError, TooCostlyError
from ldtui.expressions.reasons import shown
from ldtui.expressions.values import check_length, quoted

_LONGEST_PATTERN = 25_000
_MOST_UNROLLED = 50_000
"""The `regex` package copies what a count repeats, so `(a{999}){999}` is huge."""
_FLAGS = {"i": re.IGNORECASE, "s": re.DOTALL, "m": re.MULTILINE, "x": 0, "q": 0}
_SPECIAL = re.compile(r"[\\.^$|?*+()\[\]{}]")
_LEADING_FLAGS = re.compile(r"\(\?([ismx]+)\)")
_SETS_FLAGS = re.compile(r"\(\?[a-z-]*[sm][a-z-]*[:)]")
_HAS_COMMENTS = re.compile(r"\(\?(?:#|[a-zA-Z0-9]*x)")
_PIECE = re.compile(r"\\[pPx]\{[^{}]*\}|\\.|\{[0-9]+(?:,[0-9]*)?\}|.", re.DOTALL)
_IN_CLASS = re.compile(r"\\.|\[:\^?[a-z]+:\]|(?:-|&&)\[|\]", re.DOTALL)
_ONLY_XPATH = re.compile(r"(?<!\\)(?:\\\\)*(?:-\[(?!:)|\\[iIcC]|\\[pP]\{Is)")
_IN_REPLACEMENT = re.compile(r"\\([\\$])|\$([0-9]{1,9})|\$\{(\w+)\}|([^\\$]+)|.", re.DOTALL)


class Pattern:
    """Compiled when it is first needed. If it cannot be, every use is an error."""

    def __init__(self, source: str, flags: str) -> None:
        self._source, self._flags = source, flags
        self._is_text = flags == "q" or (not flags and not _SPECIAL.search(source))
        self._compiled: Any = None
        self._problem: Exception | None = None

    def prepare(self) -> None:
        if not self._is_text:
            self._compile()

    def matches(self, text: str) -> bool:
        if self._is_text:
            return self._source in text
        try:
            return (self._compiled or self._ready()).search(text, timeout=MOST_SECONDS) is not None
        except (TimeoutError, MemoryError):
            raise self._too_slow() from None

    def replace(self, text: str, replacement: str) -> str:
        is_literal = "q" in self._flags or not ("$" in replacement or "\\" in replacement)
        if is_literal and self._is_text:
            growth = text.count(self._source) * (len(replacement) - len(self._source))
            check_length(len(text) + growth)
            return text.replace(self._source, replacement)
        compiled = self._compiled or self._ready()
        parts = (replacement,) if is_literal else _template(replacement, compiled)
        length = len(text)

        def fill(match: Any) -> str:
            nonlocal length
            pieces = [each if isinstance(each, str) else match[each] or "" for each in parts]
            check_length(length := length + sum(map(len, pieces)))
            return "".join(pieces)

        try:
            return str(compiled.sub(fill, text, timeout=MOST_SECONDS))
        except (TimeoutError, MemoryError):
            raise self._too_slow() from None

    def _name(self) -> str:
        return f"the pattern {shown(quoted(self._source))}"

    def _too_slow(self) -> TooCostlyError:
        return TooCostlyError(f"{self._name()} took more than {MOST_SECONDS} s on one string")

    def _ready(self) -> Any:
        self._compile()
        if self._problem:
            raise type(self._problem)(*self._problem.args)
        return self._compiled

    def _compile(self) -> None:
        if self._compiled or self._problem:
            return
        import regex

        try:
            self._compiled = regex.compile(
                *_translated(self._source, self._flags), cache_pattern=False
            )
        except (OverflowError, RecursionError, MemoryError):
            self._problem = TooCostlyError(f"{self._name()} is too big to compile")
        except (regex.error, ValueError, KeyError) as error:
            why = getattr(error, "msg", error)
            self._problem = ExpressionError(f"{self._name()} cannot be read: {why}")


pattern_for: Callable[[str, str], Pattern] = lru_cache(maxsize=256)(Pattern)


def _translated(source: str, flags: str) -> tuple[str, int]:
    """For the `regex` package. Raises OverflowError if that would take long to compile it."""
    if unknown := set(flags) - _FLAGS.keys():
        raise ValueError(f"there is no flag {quoted(min(unknown))}")
    if len(source) > _LONGEST_PATTERN:
        raise OverflowError
    if "q" in flags:
        return re.escape(source), re.IGNORECASE if "i" in flags else 0
    if leading := _LEADING_FLAGS.match(source):
        source, flags = source[leading.end() :], flags + leading[1]
    if "x" in flags:
        source = "".join(each for each in _pieces(source) if each not in " \t\r\n")
    changes: dict[str, str] = {}
    if not _SETS_FLAGS.search(source):
        changes |= {} if "s" in flags else {".": r"[^\r\n]"}
        changes |= {"^": r"(?:^(?!(?<=\n)\Z))"} if "m" in flags else {"$": r"\Z"}
    pieces = _pieces(source)
    _check_repeats(pieces)
    if _HAS_COMMENTS.search(source):
        # Comments and spaces can hide what a count repeats, so suppose that all are nested.
        counts = re.findall(r"\{([0-9]+)|\+", re.sub(r"\s", "", source))
        if len(pieces) * math.prod(int(each[:20] or 1) + 1 for each in counts) > _MOST_UNROLLED:
            raise OverflowError
    special = _from_xpath({each for each in pieces if len(each) > 1 and _ONLY_XPATH.search(each)})
    for place, piece in enumerate(pieces):
        pieces[place] = special.get(piece) or changes.get(piece, piece)
        if piece.startswith((r"\p{", r"\P{")) and "i" in flags:
            pieces[place] = f"(?-i:{pieces[place]})"
    if len(text := "".join(pieces)) > 2 * _LONGEST_PATTERN:
        raise OverflowError
    intersects = any("&&[" in piece for piece in pieces)
    return ("(?V1)" if intersects else "") + text, sum(_FLAGS[flag] for flag in set(flags))


def _pieces(source: str) -> list[str]:
    """Escapes, counts, whole character classes, and single characters."""
    pieces, start = [], 0
    while found := _PIECE.match(source, start):
        end = found.end()
        if found[0] == "[":
            depth = 1
            end += source.startswith("^", end)
            for inside in _IN_CLASS.finditer(source, end + source.startswith("]", end)):
                depth += (inside[0] in ("-[", "&&[")) - (inside[0] == "]")
                if not depth:
                    end = inside.end()
                    break
            else:
                raise ValueError("a '[' is not closed")
        pieces.append(source[start:end])
        start = end
    return pieces


def _check_repeats(pieces: list[str]) -> None:
    sizes, last = [0], 0
    for piece in pieces:
        if piece == "(":
            sizes.append(0)
            continue
        if piece == ")" and len(sizes) > 1:
            last = added = sizes.pop()
        elif piece == "+" or (piece[0] == "{" and len(piece) > 1):
            added = last * (1 if piece == "+" else int(piece[1:-1].partition(",")[0][:20]))
            last += added
        else:
            last = added = 1 + len(piece) // 8
        sizes[-1] += added
        if sizes[-1] > _MOST_UNROLLED:
            raise OverflowError


def _from_xpath(pieces: set[str]) -> dict[str, str]:
    if not pieces:
        return {}
    from elementpath.regex import RegexError, translate_pattern

    translated, deadline = {}, time.thread_time() + 2 * MOST_SECONDS
    for piece in pieces:
        # Each category in a class takes elementpath some hundredths of a second.
        if time.thread_time() > deadline or len(re.findall(r"\\[pPwWdD]", piece)) > 8:
            raise OverflowError
        try:
            translated[piece] = translate_pattern(piece)
        except RegexError as error:
            if not piece.startswith((r"\p", r"\P")):  # A script, as in Java's \p{IsLatin}.
                raise ValueError(str(error).partition(" at position")[0]) from None
    return translated


@lru_cache(maxsize=256)
def _template(replacement: str, compiled: Any) -> tuple[str | int, ...]:
    """Texts, and the numbers of groups."""
    if len(replacement) > _LONGEST_PATTERN:
        raise TooCostlyError(f"the replacement {shown(quoted(replacement))} is too long")
    parts: list[str | int] = []
    for found in _IN_REPLACEMENT.finditer(replacement):
        escaped, digits, name, text = found.groups()
        if name and name.isascii() and name.isdigit():
            digits = name[:9]
        if digits:
            # With two groups, $12 is the first and then a 2.
            end = len(digits)
            while int(digits[:end]) > max(9, compiled.groups):
                end -= 1
            parts += [
                group if (group := int(digits[:end])) <= compiled.groups else "",
                digits[end:],
            ]
        elif name or escaped or text:
            parts.append(compiled.groupindex.get(name, "") if name else escaped or text)
        else:
            problem = f"has a {found[0]} that needs a backslash before it"
            raise ExpressionError(f"the replacement {shown(quoted(replacement))} {problem}")
    return tuple(parts)
