"""Literals as servers spell them. A store keeps a number's value, and not how it was written."""

from collections.abc import Container, Hashable, Iterable, Iterator, Mapping, Sequence

from ldtui.expressions.numbers import LEVELS
from ldtui.expressions.times import Moment
from ldtui.expressions.values import value_of
from ldtui.query import algebra
from ldtui.query.expression import Variable
from ldtui.query.paths import tests_in
from ldtui.query.scope import everything_in
from ldtui.rdf.document import Document
from ldtui.rdf.terms import XSD, Term, is_literal, plain_value
from ldtui.schedule.source import Description
from ldtui.support.request_log import Failure

_TYPED = f'"^^<{XSD}'
_BOOLEANS = (("false", "0"), ("true", "1"))
_FLOATING = (f"{_TYPED}double>", f"{_TYPED}float>")


def ways_to_ask(term: Term, tag_cases: Mapping[str, Sequence[str]]) -> list[Term]:
    """The other spellings of a literal that a store which compares terms may hold."""
    text, _, suffix = term.rpartition('"')
    ways = []
    if suffix.startswith("@") and "--" not in suffix:
        tags = [_usual_case(suffix[1:]), *tag_cases.get(suffix[1:], ())]
        ways = [f'{text}"@{tag}' for tag in tags]
    elif suffix.startswith(_TYPED[1:]):
        value = value_of(term)
        if type(value) is bool:
            ways = [f'"{each}"{suffix}' for each in _BOOLEANS[value]]
        elif type(value) is int:
            ways = [f'"{value}{_TYPED}integer>']
    return [each for each in dict.fromkeys(ways) if each != term]


def ways_to_reply(term: Term) -> list[Term]:
    """How a server may send a whole number or a boolean that the query has computed."""
    value = value_of(term) if _TYPED in term and is_literal(term) else None
    if type(value) is int:
        return [f'"{value}{_TYPED}{name}>' for name in ("integer", "int", "long")]
    return ways_to_ask(term, {}) if type(value) is bool else []


def _usual_case(tag: str) -> str:
    """As BCP 47 writes it: zh-Hant-TW."""
    first, *rest = tag.split("-")
    cased = [first]
    for part in rest:
        is_free = any(len(each) == 1 for each in cased)
        cased.append(part if is_free else {2: part.upper(), 4: part.title()}.get(len(part), part))
    return "-".join(cased)


def _value_key(term: Term) -> Hashable:
    """Whole numbers are apart from the others, but QLever sends a double as a decimal."""
    value = value_of(term)
    if type(value) is bool or type(value) is int:
        return type(value).__name__, value
    if type(value) in LEVELS:
        text = plain_value(term)
        # A decimal may have more digits than a float can tell apart.
        return ("real", float(text)) if term.endswith(_FLOATING) or len(text) < 17 else value
    return (value.kind, value.instant, value.zone is None) if isinstance(value, Moment) else None


def constants_in(pattern: algebra.Pattern) -> Iterator[Term]:
    """Those that its triple patterns may come to match, in its node tests too."""
    for part in everything_in(pattern, into_services=False):
        if isinstance(part, algebra.Values):
            yield from (term for row in part.rows for term in row if term)
        elif isinstance(part, algebra.Extend) and isinstance(part.expression.tree, str):
            yield part.expression.tree
        elif isinstance(part, algebra.PathPattern):
            yield from (end for end in (part.subject, part.object) if isinstance(end, str))
            for test in () if isinstance(part.path, Variable) else tests_in(part.path):
                yield from constants_in(test.pattern)


class Constants:
    """Shows one run a server's replies with its query's values spelt as the query spells them."""

    def __init__(self, terms: Iterable[Term]) -> None:
        self._own = dict.fromkeys(term for term in terms if is_literal(term) and _TYPED in term)
        self._by_value = {key: term for term in reversed(self._own) if (key := _value_key(term))}
        self._rounded = {
            ("real", float(f"{key[1]:.6g}")): term
            for key, term in self._by_value.items()
            if isinstance(key, tuple) and term.endswith(_FLOATING)
        }
        self._shown: dict[Document, tuple[Document, tuple[Failure, ...]]] = {}
        self.originals: dict[Document, Document] = {}

    def __bool__(self) -> bool:
        return bool(self._by_value)

    def respelt(self, description: Description, rounding: Container[str]) -> Description:
        """`rounding` are the servers that send only six digits of a floating-point number."""
        documents, failures = [], description.failures
        for document in description.documents:
            if document.pooled and document not in self._shown:
                self._shown[document] = self._copy(document, document.url in rounding)
            shown, doubts = self._shown.get(document, (document, ()))
            documents.append(shown)
            failures += doubts
        return description._replace(documents=tuple(documents), failures=failures)

    def _copy(self, document: Document, rounds: bool) -> tuple[Document, tuple[Failure, ...]]:
        typed = {o for _, _, o in document if _TYPED in o and is_literal(o) and o not in self._own}
        keys = {term: _value_key(term) for term in typed}
        new = {term: self._by_value[key] for term, key in keys.items() if key in self._by_value}
        doubts = []
        for term, key in keys.items() if rounds else ():
            if term not in new and key in self._rounded:
                new[term] = self._rounded[key]
                reason = f"it rounds to six digits, so {plain_value(term)} may or may not be "
                doubts.append(Failure(document.url, reason + plain_value(new[term])))
        if not new:
            return document, ()
        copy = Document(document.url, ((s, p, new.get(o, o)) for s, p, o in document), pooled=True)
        self.originals[copy] = document
        return copy, tuple(doubts)
