"""For the step `~p`: a node's document, seen as if each of its links began at the node."""

from collections.abc import Collection
from math import inf

from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description
from ldtui.search.astar import AStar, Node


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
    def __init__(self) -> None:
        self._views: dict[tuple[Document, frozenset[Term]], AnySubject] = {}
        self._least_g: dict[tuple[AStar, int, Document], float] = {}

    def seen_from(self, node: Node, description: Description) -> Description:
        """A local file is the document of every term that it mentions."""
        predicates = frozenset().union(*(link.predicates for link, _ in node.state.links))
        views: list[Document] = []
        for whole in description.documents:
            key = node.search, node.state.number, whole
            # Its links lead to the same places from each of its terms, so once is enough.
            is_new = node.g < self._least_g.get(key, inf) + node.search.every_path
            if is_new and (not whole.pooled or whole.mentions(node.term)):
                self._least_g[key] = node.g
                if (whole, predicates) not in self._views:
                    self._views[whole, predicates] = AnySubject(whole, predicates)
                views.append(self._views[whole, predicates])
        return description._replace(documents=tuple(views))
