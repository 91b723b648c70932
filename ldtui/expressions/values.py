"""The values that terms stand for, and the terms that spell values."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeAlias

from ldtui.expressions import numbers, times
from ldtui.expressions.errors import OperandError, TooCostlyError
from ldtui.expressions.numbers import LEVELS, Number, Single
from ldtui.expressions.times import Duration, Moment
from ldtui.rdf.terms import XSD, Term, literal, unescape


@dataclass(slots=True, unsafe_hash=True)
class Tagged:
    text: str
    language: str
    """With any direction, as in `ar--rtl`."""


@dataclass(slots=True, unsafe_hash=True)
class Iri:
    term: Term


@dataclass(slots=True, unsafe_hash=True)
class Blank:
    term: Term


@dataclass(slots=True, unsafe_hash=True)
class TripleTerm:
    term: Term


@dataclass(slots=True, unsafe_hash=True)
class Opaque:
    """A literal whose datatype is unknown, or does not allow its text."""

    term: Term


Value: TypeAlias = (
    bool | Number | str | Tagged | Iri | Blank | Moment | Duration | Opaque | TripleTerm
)
"""A str is an xsd:string's text. Tell them apart by `type`, since a bool is an int to Python."""

TRUE, FALSE = f'"true"^^<{XSD}boolean>', f'"false"^^<{XSD}boolean>'
LONGEST_STRING = 16_000_000

READERS: dict[str, Callable[[str], Value | None]] = {
    **numbers.READERS,
    **times.READERS,
    "boolean": {"true": True, "1": True, "false": False, "0": False}.get,
    "string": str,
}
"""By a datatype's name in XML Schema. Each gives None for a text that the type does not allow."""

_BY_SUFFIX = {f"^^<{XSD}{name}>": read for name, read in READERS.items()}
_MOST_CACHED, _LONGEST_CACHED = 20_000, 300


class _Values(dict[Term, Value]):
    """A cache whose hits run no Python code."""

    def __missing__(self, term: Term) -> Value:
        value = read_value(term)
        if len(term) <= _LONGEST_CACHED:
            if len(self) >= _MOST_CACHED:
                self.clear()
            self[term] = value
        return value


value_of: Callable[[Term], Value] = _Values().__getitem__


def read_value(term: Term) -> Value:
    if term[0] != '"':
        return Blank(term) if term[0] == "_" else TripleTerm(term) if term[1] == "<" else Iri(term)
    text, _, suffix = term[1:].rpartition('"')
    if "\\" in text:
        text = unescape(text)
    if not suffix:
        return text
    if suffix[0] == "@":
        return Tagged(text, suffix[1:].lower())
    read = _BY_SUFFIX.get(suffix)
    value = read(text) if read else None
    return Opaque(term) if value is None else value


def number(term: Term) -> Number | None:
    value: Any = value_of(term)
    return value if type(value) in LEVELS else None


def quoted(text: str) -> Term:
    is_plain = text.isprintable() and '"' not in text and "\\" not in text
    return f'"{text}"' if is_plain else literal(text)


def _number_speller(name: str) -> Callable[[Number], Term]:
    suffix, spelling = f"^^<{XSD}{name}>", numbers.spelling
    return lambda value: f'"{spelling(value)}"{suffix}'


_SPELLERS: dict[type, Callable[[Any], Term]] = {
    bool: lambda value: TRUE if value else FALSE,
    str: quoted,
    Tagged: lambda value: f"{quoted(value.text)}@{value.language}",
    **{kind: _number_speller(numbers.TYPE_NAMES[level]) for kind, level in LEVELS.items()},
    **dict.fromkeys((Moment, Duration), lambda value: f'"{value}"^^<{XSD}{value.kind}>'),
    **dict.fromkeys((Iri, Blank, Opaque, TripleTerm), lambda value: value.term),
}


def term_of(value: Value) -> Term:
    return _SPELLERS[type(value)](value)


def truth(value: Any) -> bool:
    """SPARQL 1.2's effective boolean value, which a string with a language tag lacks."""
    kind = type(value)
    if kind is bool or kind is str or kind is int or kind is Decimal:
        return bool(value)
    if kind is float or kind is Single:
        return bool(value and value == value)
    raise OperandError("that is neither true nor false")


def check_length(characters: int) -> None:
    if characters > LONGEST_STRING:
        raise TooCostlyError(f"a string would have more than {LONGEST_STRING:,} characters")
