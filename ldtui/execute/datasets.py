"""Triples that are all at hand, so that any pattern can be matched in them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol

from ldtui.query.needs import Needs, Predicates
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, Triple
from ldtui.schedule.source import Description

_TRIPLES_BETWEEN_BREAKS = 256


class Dataset(Protocol):
    @property
    def documents(self) -> Sequence[Document]: ...

    def match(
        self, subject: Term | None, predicate: Term | None, value: Term | None
    ) -> Iterator[tuple[Triple, Document]]: ...

    def nodes(self) -> Iterable[Term]: ...

    def mentions(self, term: Term) -> bool: ...

    def recall(self, term: Term, needs: Needs) -> Description: ...


class FewTriples:
    """So few that a scan for each pattern costs less than an index would."""

    __slots__ = ("documents",)

    def __init__(self, document: Document) -> None:
        self.documents = (document,)

    def match(
        self, subject: Term | None, predicate: Term | None, value: Term | None
    ) -> Iterator[tuple[Triple, Document]]:
        [document] = self.documents
        for triple in document:
            s, p, o = triple
            if predicate in (None, p) and subject in (None, s) and value in (None, o):
                yield triple, document

    def nodes(self) -> Iterable[Term]:
        return self.documents[0].nodes()

    def mentions(self, term: Term) -> bool:
        return self.documents[0].mentions(term)

    def recall(self, term: Term, needs: Needs) -> Description:
        return Description(self.documents)


class Pile:
    """The union of some fetched documents. It may grow while it is being read."""

    def __init__(self) -> None:
        self.documents: list[Document] = []
        self._sources: dict[Triple, Document] = {}
        self._triples: list[Triple] = []
        self._indexes: list[dict[Term, list[Triple]]] = [defaultdict(list) for _ in range(3)]
        self._homes: dict[Term, dict[Document, None]] = defaultdict(dict)

    def __len__(self) -> int:
        return len(self._triples)

    def add(
        self,
        document: Document,
        part: Iterable[Triple] | None = None,
        predicates: Predicates = None,
    ) -> Iterator[None]:
        """Adds the document, or a `part` of it, as far as it has one of the predicates."""
        self.documents.append(document)
        for count, triple in enumerate(document if part is None else part, 1):
            if (predicates is None or triple[1] in predicates) and triple not in self._sources:
                self._sources[triple] = document
                self._triples.append(triple)
                self._homes[triple[0]][document] = self._homes[triple[2]][document] = None
                for index, term in zip(self._indexes, triple, strict=True):
                    index[term].append(triple)
            if not count % _TRIPLES_BETWEEN_BREAKS:
                yield

    def match(
        self, subject: Term | None, predicate: Term | None, value: Term | None
    ) -> Iterator[tuple[Triple, Document]]:
        known = [(at, term) for at, term in enumerate((subject, predicate, value)) if term]
        lists = (self._indexes[at].get(term, []) for at, term in known)
        for triple in min(lists, key=len, default=self._triples):
            if all(triple[at] == term for at, term in known):
                yield triple, self._sources[triple]

    def nodes(self) -> Iterable[Term]:
        return list(self._homes)

    def mentions(self, term: Term) -> bool:
        return term in self._homes

    def recall(self, term: Term, needs: Needs) -> Description:
        return Description(tuple(self._homes.get(term, ())))
