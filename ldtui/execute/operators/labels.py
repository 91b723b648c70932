"""Wikidata's label service."""

import re
from collections.abc import Iterable

from ldtui.execute.operators.paths import value_of
from ldtui.execute.pipeline import Correlated, Pipeline, Row, Scope
from ldtui.plan import operators as op
from ldtui.rdf.terms import Term, is_iri, is_literal, literal, literal_parts, plain_value

_LABEL = "<http://www.w3.org/2000/01/rdf-schema#label>"
_ALIAS = "<http://www.w3.org/2004/02/skos/core#altLabel>"
_ENTITY = re.compile(r"<http://www\.wikidata\.org/entity/([^/]+)>")


class Label(Correlated):
    def __init__(self, pipeline: Pipeline, planned: op.Label) -> None:
        super().__init__(pipeline)
        self._label = planned.label
        self._languages = [*(language.lower() for language in planned.languages), ""]
        """Then text with no language, which Wikidata never has and others often do."""

    def take(self, row: Row, scope: Scope) -> None:
        thing = value_of(self._label.of, row[0])
        if thing is None or self._label.variable in row[0]:
            self.give_later(row, scope)
        elif is_iri(thing):
            self.enter(row, row, scope, {})
        else:
            self.give_later(self._with(row, self._stand_in(thing)), scope)

    def collect(self, row: Row, own: Scope) -> None:
        if is_literal(term := row[0][op.TEXT]):
            language = term.rpartition('"')[2].removeprefix("@").lower()
            if language in self._languages:
                own.state.setdefault(language, []).append(term)

    def finish(self, own: Scope) -> Iterable[Row]:
        # A missing name loses no row.
        own.incomplete = False
        language = next((each for each in self._languages if each in own.state), None)
        if language is None:
            text = self._stand_in(value_of(self._label.of, own.row[0]) or "")
        elif self._label.predicate == _ALIAS:
            aliases = (literal_parts(each).text for each in own.state[language])
            text = literal(", ".join(aliases), language)
        else:
            text = min(own.state[language])
        return (self._with(own.row, text),)

    def _stand_in(self, thing: Term) -> Term | None:
        if self._label.predicate != _LABEL:
            return None
        entity = _ENTITY.fullmatch(thing)
        return literal(entity[1] if entity else plain_value(thing))

    def _with(self, row: Row, text: Term | None) -> Row:
        return ({**row[0], self._label.variable: text}, row[1]) if text else row
