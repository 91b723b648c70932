"""The table of functions that need all their arguments. To add a function, add a row."""

import operator
import os
import random
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any, NamedTuple

from ldtui.expressions import casts, extensions, numbers, path_values, strings, times, triple_terms
from ldtui.expressions.environment import Environment
from ldtui.expressions.errors import OperandError
from ldtui.expressions.reasons import LOWERED
from ldtui.expressions.strings import like, text_of
from ldtui.expressions.times import HOUR, LAYOUTS, MINUTE, Duration, Moment
from ldtui.expressions.values import Iri, Tagged, TripleTerm, Value, quoted, value_of
from ldtui.query.prefixes import built_in
from ldtui.query.wikidata import IN_DAYS
from ldtui.rdf import terms
from ldtui.rdf.terms import (
    RDF,
    XSD,
    Term,
    direction_of,
    is_blank,
    is_iri,
    is_literal,
    is_triple_term,
)


class Parameter(NamedTuple):
    name: str
    types: frozenset[type] | None = None
    """The types of value that it takes. None is any."""
    as_term: bool = False
    """Whether it takes the term as it is spelt, and not its value."""


ANY = Parameter("a value")
TERM = Parameter("a term", as_term=True)
NUMBER = Parameter("a number", frozenset(numbers.LEVELS))
SIGNED = Parameter("a number or a duration", frozenset({*numbers.LEVELS, Duration}))
TEXT = Parameter("a string", frozenset({str, Tagged}))
STRING = Parameter("a plain string", frozenset({str}))
IRI = Parameter("an IRI", frozenset({Iri}))
ADDRESS = Parameter("a plain string or an IRI", frozenset({str, Iri}))
MOMENT = Parameter("a date or a time", frozenset({Moment}))
TRIPLE = Parameter("a triple term", frozenset({TripleTerm}))


class Function(NamedTuple):
    apply: Callable[..., Any]
    """It raises OperandError if the arguments do not suit it."""
    parameters: tuple[Parameter, ...] = ()
    optional: int = 0
    """How many of the last parameters may be left out."""
    repeats: bool = False
    """Whether the last parameter may be given many times."""
    gives_term: bool = False
    takes_environment: bool = False
    """As a first argument."""


def _text(term: Term) -> str:
    if is_iri(term):
        return term[1:-1]
    if not is_literal(term):
        raise OperandError("that has no text")
    return terms.unescape(term[1 : term.rindex('"')])


def _suffix(term: Term) -> str:
    if term[0] != '"':
        raise OperandError("only a literal has a language or a datatype")
    return term[term.rindex('"') + 1 :]


def _language(term: Term) -> str:
    suffix = _suffix(term)
    return suffix[1:].partition("--")[0].lower() if suffix.startswith("@") else ""


def _direction(term: Term) -> str:
    return _suffix(term) and (direction_of(term) or "")


def _datatype(term: Term) -> Term:
    if (suffix := _suffix(term)).startswith("@"):
        return f"<{RDF}{'dirLangString' if direction_of(term) else 'langString'}>"
    return suffix[2:] or f"<{XSD}string>"


def _with_datatype(text: str, datatype: Iri) -> Term:
    if datatype.term in (f"<{RDF}langString>", f"<{RDF}dirLangString>"):
        raise OperandError(f"rdf:{datatype.term[len(RDF) + 1 : -1]} needs a language")
    return quoted(text) + ("" if datatype.term == f"<{XSD}string>" else f"^^{datatype.term}")


def _iri(environment: Environment, address: str | Iri) -> Term:
    if isinstance(address, Iri):
        return address.term
    try:
        return f"<{terms.resolve(address, environment.base)}>"
    except ValueError:
        raise OperandError(f"{quoted(address[:40])} is no IRI") from None


def _blank_node(name: str | None = None, seed: Term = "") -> Term:
    label = os.urandom(16).hex() if name is None else strings.digest("md5")(f"{seed} {name}")
    return f"_:b{label}"


def _uuid() -> str:
    import uuid  # It is slow to import.

    return str(uuid.uuid4())


def _same_term(environment: Environment, left: Term, right: Term) -> bool:
    same = environment.same
    return left == right or bool(same and is_iri(left) and is_iri(right) and same(left, right))


@lru_cache(maxsize=8)
def _date_time(text: str) -> Value:
    return value_of(f'"{text}"^^<{XSD}dateTime>')


def _part(letter: str, name: str, read: Callable[[Moment], Value]) -> Function:
    def part(moment: Moment) -> Value:
        if letter not in LAYOUTS[moment.kind]:
            raise OperandError(f"that has no {name}")
        return read(moment)

    return Function(part, (MOMENT,))


def _timezone(moment: Moment) -> Duration:
    if moment.zone is None:
        raise OperandError("it has no time zone")
    return Duration("dayTimeDuration", 0, moment.zone * MINUTE)


def _negated(value: numbers.Number | Duration) -> Value:
    return times.opposite(value) if isinstance(value, Duration) else numbers.negated(value)


def lowered(term: Term) -> Term:
    """Changes only a plain string."""
    return quoted(_text(term).lower()) if term[-1] == '"' else term


FUNCTIONS: dict[str, Function] = {
    # Terms
    "STR": Function(_text, (TERM,)),
    "LANG": Function(_language, (TERM,)),
    "LANGDIR": Function(_direction, (TERM,)),
    "HASLANG": Function(lambda value: type(value) is Tagged, (ANY,)),
    "HASLANGDIR": Function(lambda term: bool(direction_of(term)), (TERM,)),
    "DATATYPE": Function(_datatype, (TERM,), gives_term=True),
    "ISIRI": Function(is_iri, (TERM,)),
    "ISBLANK": Function(is_blank, (TERM,)),
    "ISLITERAL": Function(is_literal, (TERM,)),
    "ISNUMERIC": Function(lambda value: type(value) in numbers.LEVELS, (ANY,)),
    "SAMETERM": Function(_same_term, (TERM, TERM), takes_environment=True),
    "IRI": Function(_iri, (ADDRESS,), gives_term=True, takes_environment=True),
    "BNODE": Function(_blank_node, (STRING, TERM), optional=2, gives_term=True),
    "STRDT": Function(_with_datatype, (STRING, IRI), gives_term=True),
    "STRLANG": Function(strings.with_language, (STRING, STRING)),
    "STRLANGDIR": Function(strings.with_language, (STRING, STRING, STRING)),
    "UUID": Function(lambda: f"<urn:uuid:{_uuid()}>", gives_term=True),
    "STRUUID": Function(_uuid),
    LOWERED: Function(lowered, (TERM,), gives_term=True),
    # Triple terms
    "TRIPLE": Function(triple_terms.made_of, (TERM, TERM, TERM), gives_term=True),
    "ISTRIPLE": Function(is_triple_term, (TERM,)),
    **{
        name: Function(triple_terms.part(position), (TRIPLE,), gives_term=True)
        for position, name in enumerate(("SUBJECT", "PREDICATE", "OBJECT"))
    },
    # Strings
    "STRLEN": Function(lambda value: len(text_of(value)), (TEXT,)),
    "SUBSTR": Function(strings.substring, (TEXT, NUMBER, NUMBER), optional=1),
    "UCASE": Function(lambda value: like(value, text_of(value).upper()), (TEXT,)),
    "LCASE": Function(lambda value: like(value, text_of(value).lower()), (TEXT,)),
    "STRSTARTS": Function(strings.test(str.startswith), (TEXT, TEXT)),
    "STRENDS": Function(strings.test(str.endswith), (TEXT, TEXT)),
    "CONTAINS": Function(strings.test(operator.contains), (TEXT, TEXT)),
    "STRBEFORE": Function(strings.before, (TEXT, TEXT)),
    "STRAFTER": Function(strings.after, (TEXT, TEXT)),
    "ENCODE_FOR_URI": Function(strings.encoded, (TEXT,)),
    "CONCAT": Function(strings.concatenation, (TEXT,), optional=1, repeats=True),
    "LANGMATCHES": Function(strings.language_matches, (STRING, STRING)),
    "REGEX": Function(strings.matches, (TEXT, STRING, STRING), optional=1),
    "REPLACE": Function(strings.replaced, (TEXT, STRING, STRING, STRING), optional=1),
    **{
        name: Function(strings.digest(name.lower()), (STRING,))
        for name in ("MD5", "SHA1", "SHA256", "SHA384", "SHA512")
    },
    # Numbers
    "+": Function(lambda value: value, (SIGNED,)),
    "-": Function(_negated, (SIGNED,)),
    "ABS": Function(numbers.absolute, (NUMBER,)),
    "CEIL": Function(numbers.ceiling, (NUMBER,)),
    "FLOOR": Function(numbers.floor, (NUMBER,)),
    "ROUND": Function(numbers.rounded, (NUMBER,)),
    "RAND": Function(random.random),
    # Dates and times
    "NOW": Function(lambda given: _date_time(given.now.isoformat()), takes_environment=True),
    "YEAR": _part("Y", "year", lambda moment: moment.year),
    "MONTH": _part("M", "month", lambda moment: moment.month),
    "DAY": _part("D", "day", lambda moment: moment.day),
    "HOURS": _part("t", "time", lambda moment: moment.time // HOUR),
    "MINUTES": _part("t", "time", lambda moment: moment.time % HOUR // MINUTE),
    "SECONDS": _part("t", "time", lambda moment: Decimal(times.seconds_text(moment.time % MINUTE))),
    "TIMEZONE": Function(_timezone, (MOMENT,)),
    "TZ": Function(Moment.zone_text, (MOMENT,)),
    "ADJUST": Function(times.adjusted, (MOMENT, Parameter("a duration", frozenset({Duration})))),
    # Casts
    **{f"<{XSD}{name}>": Function(partial(casts.cast, name), (ANY,)) for name in casts.TARGETS},
    # Paths
    "PATH_LENGTH": Function(path_values.length, (TERM,)),
    "PATH_COST": Function(path_values.cost, (TERM,)),
    # Wikidata's
    IN_DAYS: Function(extensions.in_days, (ANY,)),
    built_in("geof:distance"): Function(extensions.distance, (TERM, TERM)),
    built_in("geof:globe"): Function(extensions.globe, (TERM,), gives_term=True),
    built_in("geof:longitude"): Function(lambda term: extensions.point(term)[1], (TERM,)),
    built_in("geof:latitude"): Function(lambda term: extensions.point(term)[2], (TERM,)),
    built_in("wikibase:decodeUri"): Function(extensions.decoded, (TERM,)),
    built_in("wikibase:isSomeValue"): Function(extensions.is_some_value, (TERM,)),
}
FUNCTIONS |= {"URI": FUNCTIONS["IRI"], "ISURI": FUNCTIONS["ISIRI"]}
