"""How terms are written on screen: as labels, prefixed names or full IRIs."""

from typing import Literal

from ldtui.guide.blank_nodes import in_words
from ldtui.guide.labels import (
    best_label,
    is_opaque,
    known_predicate_label,
    label_holder,
    languages_of,
    local_name,
    recall_labels,
)
from ldtui.output.path_text import path_in
from ldtui.query.prefixes import Abbreviator
from ldtui.rdf.document import Document
from ldtui.rdf.terms import RDF_TYPE, Term, is_blank, is_iri, is_literal
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.sources.web import Web

MODES = ("labels", "prefixed names", "full IRIs")


class Naming:
    def __init__(self, session: Session) -> None:
        self.mode = MODES[0]
        self.unlabelled: dict[Term, None] = {}
        """The terms drawn without a label since this was last cleared."""
        self.given_up: set[Term] = set()
        """The terms whose labels were asked for, to no end."""
        self.languages = languages_of(session)
        self._session = session
        self._source: Web | LocalData | None = None
        self._names = Abbreviator({})
        self._labels: dict[Term, str] = {}

    def use(self, source: Web | LocalData, names: Abbreviator) -> None:
        self._source, self._names, self._labels, self.given_up = source, names, {}, set()

    def next_mode(self) -> None:
        self.mode = MODES[(MODES.index(self.mode) + 1) % len(MODES)]

    def shown(self, term: Term, seen_in: Document | None = None) -> str:
        """For a term in view, whose label is therefore worth a request."""
        if path := path_in(term):
            return path.in_words(self.shown, self._short_predicate)
        name = self.name(term, seen_in)
        if self.mode == "labels" and is_iri(term) and term not in self._labels:
            self.unlabelled[term] = None
        return name

    def name(self, term: Term, seen_in: Document | None = None) -> str:
        if self.mode == "labels" and (label := self.label(term, seen_in)):
            return label
        if path := path_in(term):
            return path.in_words(self.name, self._short_predicate)
        return self.in_words(term, seen_in) or self.spelt(term)

    def in_words(self, term: Term, seen_in: Document | None = None) -> str | None:
        """What a blank node is. Among full IRIs it keeps its identifier."""
        if not is_blank(term) or self._source is None or self.mode == "full IRIs":
            return None

        def name(iri: Term) -> str:
            return (
                (self.label(iri) or local_name(iri)) if self.mode == "labels" else self.spelt(iri)
            )

        documents = self._source.known_about(term) or ([seen_in] if seen_in else [])
        return in_words(term, documents, self.languages, name)

    def _short_predicate(self, predicate: Term) -> str:
        return local_name(predicate) if self.mode == "labels" else self.spelt(predicate)

    def spelt(self, term: Term) -> str:
        return term if self.mode == "full IRIs" else self._names.name(term)

    def predicate(self, predicate: Term, seen_in: Document | None = None) -> str:
        """For one in view. It has its label too, if that says more than its IRI does."""
        if self.mode == "full IRIs":
            return predicate
        name = self._names.step(predicate, False)
        if self.mode != "labels" or self._source is None or predicate == RDF_TYPE:
            return name
        holder = label_holder(predicate, self._session.setup.web.publishers)
        label = self._labels.get(predicate)
        label = label or known_predicate_label(self._session, self._source, predicate)
        if label := label or self.label(holder, seen_in):
            self._labels[predicate] = label
        elif is_opaque(predicate):
            self.unlabelled[holder] = None
        return f"{label} ({name})" if label and says_more(label, predicate) else name

    def label(self, term: Term, seen_in: Document | None = None) -> str | None:
        if term not in self._labels and self._source is not None and not is_literal(term):
            if label := best_label(term, self._source.known_about(term), self.languages):
                self._labels[term] = label
            elif seen_in is not None:
                return best_label(term, [seen_in], self.languages)
        return self._labels.get(term)

    def label_state(self, term: Term) -> Literal["settled", "unread", "unreadable"]:
        """Whether the term may have a label that is not known."""
        source = self._source
        if source is None or source.local:
            return "settled"
        if not is_iri(term) or self.label(term):
            return "settled"
        description = recall_labels(source, term)
        if description.whole:
            return "unreadable" if description.failures else "settled"
        return "unreadable" if term in self.given_up else "unread"


def says_more(label: str, predicate: Term) -> bool:
    """False for "birth place" beside dbo:birthPlace."""
    return "".join(filter(str.isalnum, label)).casefold() != local_name(predicate).casefold()
