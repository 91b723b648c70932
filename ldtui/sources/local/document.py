"""Local files as a document, which can also be asked for any triple pattern."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from heapq import merge
from itertools import groupby, islice, takewhile
from typing import Any, NamedTuple, TypeAlias

from ldtui.rdf.document import Document
from ldtui.rdf.terms import Statement, Term, Triple

_PAIRS_IN_A_BLOCK = 512

Link: TypeAlias = tuple[Term, Term]
"""A predicate and a neighbour."""
PlacedLink: TypeAlias = tuple[Term, Term, int]
"""A link, and the number of a part that states it."""


class Part(NamedTuple):
    """What one file states in one graph."""

    number: int
    file: str
    """Its URI. Empty if the document is just that file."""
    graph: Term
    """Empty for the default graph."""
    size: int


class Counts(NamedTuple):
    """Of one predicate. Each subject and object counts once."""

    triples: int
    subjects: int
    objects: int


class LocalDocument(Document, ABC):
    """Terms come in the order of their text, and a term's links in the order of the file.

    That holds in memory and on disk, so where the triples are kept never shows in a result.
    Several threads may read at once.

    It is the union of its parts. Only one that `has_parts` can be asked about them: any other is
    one file with no named graph.
    """

    def __init__(self, url: str) -> None:
        self.url = url
        self.pooled = True
        self.kept: Mapping[str, Any] = {}
        """What was stored with its index."""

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

    def parts(self) -> Iterable[Part]:
        return ()

    def part(self, number: int) -> Part:
        raise LookupError(number)

    def parts_named(self, name: Term) -> list[Part]:
        """Those of the graph, or of the file, that has the name."""
        return []

    def placed(self, term: Term, inverse: bool, predicate: Term | None) -> Iterable[PlacedLink]:
        """A link comes once for each part that states it."""
        return ()

    def triples_in(self, part: int, predicate: Term | None) -> Iterable[Triple]:
        """In the order of the file. Not for the default graph of a sole file, which has no name."""
        return ()

    def graphs(self) -> Iterator[tuple[Term, int]]:
        """Each named graph with its number of triples, in which one in two files counts twice."""
        sizes: Counter[Term] = Counter()
        for part in self.parts():
            sizes[part.graph] += part.size
        return ((name, size) for name, size in sizes.items() if name)

    def stating(self, triple: Triple) -> Document:
        if not self.has_parts:
            return self
        subject, predicate, value = triple
        inverse = self._is_nearer_by_object(subject, value)
        near, far = (value, subject) if inverse else (subject, value)
        for _, other, number in self.placed(near, inverse, predicate):
            if other == far:
                return Document(self.source_of(self.part(number)), (), pooled=True)
        return self

    def columns(self, predicate: Term) -> Iterator[tuple[list[Term], list[Term]]]:
        """The subjects and the objects of `pairs`, a block at a time."""
        pairs = iter(self.pairs(predicate))
        while block := list(islice(pairs, _PAIRS_IN_A_BLOCK)):
            yield [pair[0] for pair in block], [pair[1] for pair in block]

    def source_of(self, part: Part) -> str:
        """Its graph, unless that has no IRI, and then its file."""
        return part.graph[1:-1] if part.graph.startswith("<") else part.file or self.url

    def counts(self, predicate: Term) -> Counts:
        ends = (len({pair[end] for pair in self.pairs(predicate)}) for end in (0, 1))
        return Counts(self.uses(predicate), *ends)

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
            inverse = self._is_nearer_by_object(subject, value)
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

    def _is_nearer_by_object(self, subject: Term, value: Term) -> bool:
        return len(self.links(value, True)) < len(self.links(subject, False))

    def _links_by(self, term: Term, predicate: Term | None, inverse: bool) -> Iterable[Link]:
        if predicate is None:
            return self.links(term, inverse)
        return ((predicate, other) for other in self.neighbours(term, predicate, inverse))


class MemoryDocument(LocalDocument):
    def __init__(self, url: str, statements: Iterable[Statement]) -> None:
        super().__init__(url)
        self._hold([("", statements)])

    @classmethod
    def of_files(
        cls, url: str, files: Iterable[tuple[str, Iterable[Statement]]]
    ) -> "MemoryDocument":
        """Each file has its URI, and blank nodes of its own."""
        document = cls(url, ())
        document._hold(files)
        return document

    def _hold(self, files: Iterable[tuple[str, Iterable[Statement]]]) -> None:
        contents: dict[tuple[str, Term], tuple[int, list[Triple]]] = {}
        distinct: dict[Triple, tuple[int, ...]] = {}
        for file, statements in files:
            latest = None
            for statement in statements:
                graph = statement[3] if len(statement) > 3 else ""
                if graph != latest:
                    number, own = contents.setdefault((file, graph), (len(contents), []))
                    latest, alone = graph, (number,)
                triple = statement[:3]
                if number not in (others := distinct.get(triple, ())):
                    distinct[triple] = others + alone
                    own.append(triple)
        self.has_parts = any(map(any, contents))
        self._places = distinct if self.has_parts else {}
        self._contents = [own for _, own in contents.values() if self.has_parts]
        self._parts = [Part(n, *place, len(own)) for place, (n, own) in contents.items()]
        self._named = numbers_by_name(self._parts)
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

    def parts(self) -> Iterable[Part]:
        return self._parts

    def part(self, number: int) -> Part:
        return self._parts[number]

    def parts_named(self, name: Term) -> list[Part]:
        return [self._parts[number] for number in self._named.get(name, ())]

    def placed(self, term: Term, inverse: bool, predicate: Term | None) -> Iterable[PlacedLink]:
        for stated, other in self._links_by(term, predicate, inverse):
            triple = (other, stated, term) if inverse else (term, stated, other)
            yield from ((stated, other, number) for number in self._places[triple])

    def triples_in(self, part: int, predicate: Term | None) -> Iterable[Triple]:
        return (triple for triple in self._contents[part] if predicate in (None, triple[1]))


def numbers_by_name(parts: Iterable[Part]) -> dict[Term, list[int]]:
    numbers = defaultdict(list)
    for part in parts:
        for name in {part.graph, part.file and f"<{part.file}>"} - {""}:
            numbers[name].append(part.number)
    return numbers
