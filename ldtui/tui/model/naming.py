"""How terms are written on screen: as labels, prefixed names or full IRIs."""

from ldtui.query.prefixes import Abbreviator
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_iri, is_literal
from ldtui.sources.local.data import LocalData
from ldtui.sources.web import Web
from ldtui.tui.model.labels import best_label

MODES = ("labels", "prefixed names", "full IRIs")


class Naming:
    def __init__(self, languages: list[str]) -> None:
        self.mode = MODES[0]
        self.unlabelled: dict[Term, None] = {}
        """The terms drawn without a label since this was last cleared."""
        self.languages = languages
        self._source: Web | LocalData | None = None
        self._names = Abbreviator({})
        self._labels: dict[Term, str] = {}

    def use(self, source: Web | LocalData, names: Abbreviator) -> None:
        self._source, self._names, self._labels = source, names, {}

    def next_mode(self) -> None:
        self.mode = MODES[(MODES.index(self.mode) + 1) % len(MODES)]

    def shown(self, term: Term, seen_in: Document | None = None) -> str:
        """For a term in view, whose label is therefore worth a request."""
        name = self.name(term, seen_in)
        if self.mode == "labels" and is_iri(term) and term not in self._labels:
            self.unlabelled[term] = None
        return name

    def name(self, term: Term, seen_in: Document | None = None) -> str:
        if self.mode == "full IRIs":
            return term
        if self.mode == "labels" and not is_literal(term) and (label := self._label(term, seen_in)):
            return label
        return self._names.name(term)

    def predicate(self, predicate: Term, seen_in: Document | None = None) -> str:
        return predicate if self.mode == "full IRIs" else self._names.step(predicate, False)

    def _label(self, term: Term, seen_in: Document | None) -> str | None:
        if term not in self._labels and self._source is not None:
            if label := best_label(term, self._source.known_about(term), self.languages):
                self._labels[term] = label
            elif seen_in is not None:
                return best_label(term, [seen_in], self.languages)
        return self._labels.get(term)
