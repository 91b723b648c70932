"""Reads what a query asks of Wikidata's label service."""

import re
from collections.abc import Iterable, Iterator

from ldtui.query.algebra import Join, Label, Link, PathPattern, Pattern
from ldtui.query.expression import Variable
from ldtui.query.grammar.context import Context, LabelRequest
from ldtui.query.prefixes import built_in
from ldtui.query.tokens import Kind, Token
from ldtui.rdf.terms import Term, is_literal, literal_parts

_AUTO_LANGUAGE = re.compile(r"\[AUTO_LANGUAGE]", re.IGNORECASE)
_LANGUAGE = built_in("wikibase:language")
_PARAMETERS = built_in("bd:serviceParam")
_SUFFIXES = {
    "AltLabel": built_in("skos:altLabel"),
    "Label": built_in("rdfs:label"),
    "Description": built_in("schema:description"),
}


def read_label_service(context: Context, group: Pattern, keyword: Token) -> list[LabelRequest]:
    """The labels that it names. Those that it leaves to their variables' names come later."""
    tags: list[str] = []
    labels: list[Label] = []
    for part in group.parts if isinstance(group, Join) else [group]:
        match part:
            case PathPattern(subject, Link(predicates), str(value)) if subject == _PARAMETERS:
                if _LANGUAGE in predicates and is_literal(value):
                    tags += _with_own_language(context, literal_parts(value).text).split(",")
            case PathPattern(subject, Link(predicates, False, False), Variable(name)) if (
                subject != _PARAMETERS
            ):
                labels += [Label(subject, predicate, name) for predicate in predicates]
            case _:
                raise context.reader.error(
                    'the label service takes bd:serviceParam wikibase:language "en", '
                    "and patterns such as ?item rdfs:label ?name",
                    keyword,
                )
    listed = dict.fromkeys(filter(None, (tag.strip().lower() for tag in tags)))
    languages = tuple(listed) or context.languages
    if context.labelling.languages is None or not labels:
        context.labelling.languages = languages
    return [LabelRequest(languages, label) for label in labels]


def name_the_language(context: Context, position: int) -> None:
    """Wikidata's own editor replaces [AUTO_LANGUAGE] before it sends a query, and so do we."""
    for index, token in enumerate(context.reader.taken_since(position), position):
        if token.kind == Kind.STRING:
            context.reader.respell(index, _with_own_language(context, token.text), index + 1)


def labels_named(names: Iterable[str], languages: tuple[str, ...]) -> Iterator[LabelRequest]:
    """What ?xLabel, ?xAltLabel and ?xDescription ask for."""
    for name in names:
        for suffix, predicate in _SUFFIXES.items():
            if name.endswith(suffix):
                yield LabelRequest(languages, _label(name, suffix, predicate))


def _label(name: str, suffix: str, predicate: Term) -> Label:
    return Label(Variable(name.removesuffix(suffix)), predicate, name)


def _with_own_language(context: Context, text: str) -> str:
    own = ",".join(re.sub(r"[^\w-]", "", tag) for tag in context.languages)
    return _AUTO_LANGUAGE.sub(own, text)
