"""For the step `~p`: a node's document, seen as if each of its links began at the node."""

from collections.abc import Collection, Iterable
from math import inf

from ldtui.query.automaton import State
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term


class AnySubject(Document):
    def __init__(self, whole: Document, predicates: Collection[Term]) -> None:
        super().__init__(whole.url, (), pooled=whole.pooled)
        self.whole = whole
        self._subjects_of = {(p, value): s for s, p, value in whole if p in predicates}

    def links(self, term: Term, inverse: bool) -> Collection[tuple[Term, Term]]:
        return () if inverse else self._subjects_of.keys()

    def subject_of(self, near: Term, predicate: Term, value: Term) -> Term:
        return self._subjects_of[predicate, value]


class AnySubjectViews:
    """For one search. A document is followed again on a way less than `slack` above the best."""

    def __init__(self, slack: float) -> None:
        self._slack = slack
        self._views: dict[tuple[Document, frozenset[Term]], AnySubject] = {}
        self._least_g: dict[tuple[State, Document], float] = {}

    def of(
        self, term: Term, state: State, g: float, documents: Iterable[Document]
    ) -> tuple[Document, ...]:
        """A local file is the document of every term that it mentions."""
        predicates = frozenset().union(*(link.predicates for link, _ in state.links))
        views: list[Document] = []
        for whole in documents:
            # Its links lead to the same places from each of its terms, so once is enough.
            is_new = g < self._least_g.get((state, whole), inf) + self._slack
            if is_new and (not whole.pooled or whole.mentions(term)):
                self._least_g[state, whole] = g
                if (whole, predicates) not in self._views:
                    self._views[whole, predicates] = AnySubject(whole, predicates)
                views.append(self._views[whole, predicates])
        return tuple(views)
