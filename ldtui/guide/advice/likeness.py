"""Which of the predicates that are there was meant by one that is not."""

from collections.abc import Iterable, Mapping
from difflib import SequenceMatcher
from enum import IntEnum
from typing import NamedTuple

from ldtui.guide.labels import LABEL_PREDICATES, is_opaque, local_name
from ldtui.rdf.terms import Term

_ALIKE = 0.75
_SYNONYMS = (
    {"label", "preflabel", "name", "title", "fn", "primarycreatorname"},
    {"creator", "author", "maker", "authoredby", "authorof", "createdby", "hascreator"},
    {"starring", "actor", "actedin", "castmember"},
    {"issued", "date", "year", "datepublished", "yearofpublication"},
    {"broader", "narrower"},
)


class Mistake(IntEnum):
    """The likeliest first."""

    DIRECTION = 0
    SCHEME = 1
    PREFIX = 2
    SPELLING = 3
    SYNONYM = 4


class Guess(NamedTuple):
    mistake: Mistake
    distance: float
    turned: bool
    """Whether it runs the other way from what was typed."""
    predicate: Term


def guesses(
    predicate: Term, inverse: bool, there: Iterable[tuple[Term, bool]], labels: Mapping[Term, str]
) -> list[Guess]:
    """The likeliest first. `there` has each predicate with whether it is an incoming one."""
    found = []
    for other, other_inverse in there:
        if (other, other_inverse) == (predicate, inverse):
            return []
        if likeness := _likeness(predicate, other, labels.get(other, "")):
            found.append(Guess(*likeness, other_inverse != inverse, other))
    return sorted(found)


def _likeness(typed: Term, other: Term, label: str) -> tuple[Mistake, float] | None:
    if typed == other:
        return Mistake.DIRECTION, 0
    if typed.partition(":")[2] == other.partition(":")[2]:
        return Mistake.SCHEME, 0
    name, other_name = _plain(local_name(typed)), _plain(local_name(other))
    if local_name(typed) == local_name(other):
        # On Wikidata, wd:P31 and p:P31 are both there, and wdt:P31 is what people mean.
        return Mistake.PREFIX, "/direct/" not in other
    if name == other_name:
        return Mistake.SPELLING, 0
    # One number is no misspelling of another.
    names = [] if is_opaque(other) else [other_name]
    ratio = max((_ratio(name, each) for each in (*names, _plain(label)) if each), default=0)
    if ratio >= _ALIKE and not is_opaque(typed):
        return Mistake.SPELLING, 1 - ratio
    if any({name, other_name} <= group for group in _SYNONYMS):
        return Mistake.SYNONYM, other not in LABEL_PREDICATES
    return None


def _ratio(typed: str, other: str) -> float:
    swapped = len(typed) > 2 and sorted(typed) == sorted(other)
    cut_short = len(typed) >= 4 and typed in other
    return max(SequenceMatcher(None, typed, other).ratio(), _ALIKE * (swapped or cut_short))


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
