"""A local file as a document, which can also be asked for any triple pattern."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from heapq import merge
from itertools import groupby, takewhile
from typing import TypeAlias

from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, Triple

Link: TypeAlias = tuple[Term, Term]
"""A predicate and a neighbour."""


class LocalDocument(Document, ABC):
    """Terms come in the order of their text, and a term's links in the order of the file.

    That holds in memory and on disk, so where the triples are kept never shows in a result.
    Several threads may read at once.
    """

    def __init__(self, url: str) -> None:
        self.url = url
        self.pooled = True

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def links(self, term: Term, inverse: bool) -> Collection[Link]: ...

    @abstractmethod
    def terms(self, inverse: bool, first: str = "") -> Iterable[Term]:
        """The subjects, or the objects if `inverse`, from `first` on."""

    @abstractmethod
    def pairs(self, predicate: Term) -> Iterable[tuple[Term, Term]]:
        """(subject, object) for each triple that has the predicate."""

    @abstractmethod
    def uses(self, predicate: Term) -> int:
        """How many triples have the predicate."""

    @abstractmethod
    def predicates(self) -> Iterable[Term]: ...

    def __iter__(self) -> Iterator[Triple]:
        for subject in self.terms(False):
            for predicate, value in self.links(subject, False):
                yield subject, predicate, value

    def mentions(self, term: Term) -> bool:
        return bool(self.links(term, False) or self.links(term, True))

    def nodes(self) -> Iterable[Term]:
        return self.nodes_beginning("")

    def nodes_beginning(self, text: str) -> Iterator[Term]:
        both = merge(self.terms(False, text), self.terms(True, text))
        return takewhile(lambda term: term.startswith(text), (term for term, _ in groupby(both)))

    def has_node_beginning(self, text: str) -> bool:
        firsts = (next(iter(self.terms(inverse, text)), "") for inverse in (False, True))
        return any(term.startswith(text) for term in firsts)

    def build_indexes(self) -> None:
        """It has them already."""

    def neighbours(self, term: Term, predicate: Term, inverse: bool) -> Iterable[Term]:
        return (other for stated, other in self.links(term, inverse) if stated == predicate)

    def match(
        self, subject: Term | None, predicate: Term | None, value: Term | None
    ) -> Iterator[Triple]:
        """The triples that fit a pattern, in which None stands for any term."""
        if subject is not None and value is not None:
            inverse = len(self.links(value, True)) < len(self.links(subject, False))
            near, far = (value, subject) if inverse else (subject, value)
            links = self._links_by(near, predicate, inverse)
            return ((subject, stated, value) for stated, other in links if other == far)
        if subject is not None:
            return ((subject, p, o) for p, o in self._links_by(subject, predicate, False))
        if value is not None:
            return ((s, p, value) for p, s in self._links_by(value, predicate, True))
        if predicate is not None:
            return ((s, predicate, o) for s, o in self.pairs(predicate))
        return iter(self)

    def estimate(self, subject: Term | None, predicate: Term | None, value: Term | None) -> int:
        """At least as many as `match` gives."""
        counts = [len(self) if predicate is None else self.uses(predicate)]
        for term, inverse in ((subject, False), (value, True)):
            if term is not None:
                counts.append(len(self.links(term, inverse)))
        return min(counts)

    def _links_by(self, term: Term, predicate: Term | None, inverse: bool) -> Iterable[Link]:
        if predicate is None:
            return self.links(term, inverse)
        return ((predicate, other) for other in self.neighbours(term, predicate, inverse))


class MemoryDocument(LocalDocument):
    def __init__(self, url: str, triples: Iterable[Triple]) -> None:
        super().__init__(url)
        distinct = dict.fromkeys(triples)
        forward: dict[Term, list[Link]] = defaultdict(list)
        backward: dict[Term, list[Link]] = defaultdict(list)
        uses: dict[Term, int] = defaultdict(int)
        for subject, predicate, value in distinct:
            forward[subject].append((predicate, value))
            backward[value].append((predicate, subject))
            uses[predicate] += 1
        self._size = len(distinct)
        self._links = forward, backward
        self._uses = uses
        self._sorted: dict[bool, list[Term]] = {}
        self._pairs: dict[Term, list[tuple[Term, Term]]] = {}

    def __len__(self) -> int:
        return self._size

    def links(self, term: Term, inverse: bool) -> Collection[Link]:
        return self._links[inverse].get(term, ())

    def terms(self, inverse: bool, first: str = "") -> Iterable[Term]:
        if inverse not in self._sorted:
            self._sorted[inverse] = sorted(self._links[inverse])
        terms = self._sorted[inverse]
        return map(terms.__getitem__, range(bisect_left(terms, first), len(terms)))

    def pairs(self, predicate: Term) -> Iterable[tuple[Term, Term]]:
        if not self._pairs:
            pairs = defaultdict(list)
            for subject, stated, value in self:
                pairs[stated].append((subject, value))
            self._pairs = pairs
        return self._pairs.get(predicate, ())

    def uses(self, predicate: Term) -> int:
        return self._uses.get(predicate, 0)

    def predicates(self) -> Iterable[Term]:
        return sorted(self._uses)
