"""The graphs of local data that a query can name: the named graphs in the files, and the files."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import chain, groupby, islice
from operator import itemgetter

from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, Triple, is_iri
from ldtui.sources.local.document import Link, LocalDocument, MemoryDocument, Part

LARGEST_COPIED = 20_000
"""A graph of up to this many triples is copied into memory, where a hub's other links cost none."""
LARGEST_SCANNED = 32


class Graphs:
    def __init__(
        self, documents: Sequence[LocalDocument], chosen: Iterable[Term] | None = None
    ) -> None:
        """`chosen` are the names after FROM NAMED, if the query has a data set of its own."""
        self._documents = documents
        self._chosen = None if chosen is None else dict.fromkeys(chosen)
        self._file = cache(self.named)
        self._uses_if_rare = cache(self._count_if_rare)

    def is_in_range(self, name: Term) -> bool:
        if self._chosen is not None:
            return name in self._names
        parts = (part for document in self._documents for part in document.parts_named(name))
        return any(part.graph == name for part in parts)

    def names_with(self, ends: Iterable[tuple[Term, Term | None, bool]]) -> Iterable[Term]:
        """The graphs that may have all the links: each a term, a predicate, and whether it
        is inverse. The term with the fewest links decides."""

        def links(end: tuple[Term, Term | None, bool]) -> int:
            return sum(len(each.links(end[0], end[2])) for each in self._documents)

        if self._chosen is not None:
            return self._names
        parts = self._parts_with(*min(ends, key=links))
        return dict.fromkeys(part.graph for part in parts if part.graph)

    def names_using(self, predicates: Iterable[Term]) -> Iterator[Term | None]:
        """The graphs that may have all the predicates. None is a break."""
        rare = [(uses, p) for p in predicates if (uses := self._uses_if_rare(p)) is not None]
        if not rare or self._chosen is not None:
            yield from self._names
            return
        predicate, seen = min(rare)[1], {""}
        for document in self._documents:
            for subject, _ in groupby(document.pairs(predicate), itemgetter(0)):
                for part in self._parts_with(subject, predicate, False):
                    yield None if part.graph in seen else part.graph
                    seen.add(part.graph)

    def can_scan(self, predicate: Term | None) -> bool:
        """Whether `quads` is right, and is the quickest way to the predicate's triples."""
        is_rare = predicate is not None and self._uses_if_rare(predicate) is not None
        return self._chosen is None and not is_rare and self._has_one_part_each

    def quads(self, predicate: Term | None) -> Iterator[tuple[Triple, Term, Document] | None]:
        """Each triple of each named graph, with that graph and its source. None is a break."""
        for document in self._documents:
            for part in (part for part in document.parts() if part.graph):
                source = Document(document.source_of(part), (), pooled=True)
                for triple in document.triples_in(part.number, predicate):
                    yield triple, part.graph, source
                yield None

    def if_tiny(self, name: Term) -> Document | None:
        """The graph, if it is a few triples of one file."""
        if self._chosen is not None and name not in self._chosen:
            return None
        match [(each, part) for each in self._documents for part in each.parts_named(name)]:
            case [(document, part)] if part.graph == name and part.size <= LARGEST_SCANNED:
                triples = document.triples_in(part.number, None)
                return Document(document.source_of(part), triples, pooled=True)
        return None

    def named(self, name: Term) -> list[LocalDocument]:
        """The graph's triples in each document that has some. Empty if there is no such graph."""
        if self._chosen is not None and name not in self._chosen:
            return []
        return [graph for each in self._documents if (graph := _graph_in(each, name)) is not None]

    def has(self, name: Term) -> bool:
        return any(name == f"<{each.url}>" or each.parts_named(name) for each in self._documents)

    def files_mentioning(self, term: Term) -> Iterator[LocalDocument]:
        for document in self._documents:
            parts = (Graphs([document])._parts_with(term, None, way) for way in (False, True))
            if files := dict.fromkeys(part.file for part in chain(*parts) if part.file):
                yield from (each for file in files for each in self._file(f"<{file}>"))
            elif document.mentions(term):
                yield document

    @cached_property
    def _names(self) -> dict[Term, None]:
        """What `GRAPH ?g` ranges over."""
        if self._chosen is not None:
            return dict.fromkeys(filter(self.has, self._chosen))
        return dict.fromkeys(name for each in self._documents for name, _ in each.graphs())

    @cached_property
    def _has_one_part_each(self) -> bool:
        """A graph that lies in several files may have a triple in each."""
        names = [part.graph for each in self._documents for part in each.parts() if part.graph]
        return len(names) == len(set(names))

    def _count_if_rare(self, predicate: Term) -> int | None:
        """Its triples, if they are so few that most graphs have none."""
        uses = sum(each.uses(predicate) for each in self._documents)
        parts = chain.from_iterable(each.parts() for each in self._documents)
        return uses if any(islice(parts, 2 * uses, None)) else None

    def _parts_with(self, term: Term, predicate: Term | None, inverse: bool) -> Iterator[Part]:
        for document in (each for each in self._documents if each.has_parts):
            numbers = dict.fromkeys(link[2] for link in document.placed(term, inverse, predicate))
            yield from map(document.part, numbers)


def _graph_in(document: LocalDocument, name: Term) -> LocalDocument | None:
    parts = document.parts_named(name)
    # A nanopublication's file, say, may have a graph that is named as the file is.
    if name == f"<{document.url}>" and not any(part.graph == name for part in parts):
        return document
    if not parts:
        return None
    url = name[1:-1] if is_iri(name) else document.source_of(parts[0])
    graph = _Graph(url, document, [part for part in parts if part.graph == name] or parts)
    return MemoryDocument(graph.url, graph) if graph.most_triples <= LARGEST_COPIED else graph


class _Graph(LocalDocument):
    """Some parts of a document, read where they lie."""

    def __init__(self, url: str, whole: LocalDocument, parts: Sequence[Part]) -> None:
        super().__init__(url)
        self.most_triples = sum(part.size for part in parts)
        self._whole, self._numbers = whole, dict.fromkeys(part.number for part in parts)

    def __len__(self) -> int:
        return self.most_triples if len(self._numbers) == 1 else sum(1 for _ in self)

    def __iter__(self) -> Iterator[Triple]:
        return self._triples(None)

    def links(self, term: Term, inverse: bool) -> Collection[Link]:
        return self._links(term, inverse, None)

    def neighbours(self, term: Term, predicate: Term, inverse: bool) -> Iterable[Term]:
        return (other for _, other in self._links(term, inverse, predicate))

    def terms(self, inverse: bool, first: str = "") -> Iterable[Term]:
        return (term for term in self._whole.terms(inverse, first) if self.links(term, inverse))

    def pairs(self, predicate: Term) -> Iterable[tuple[Term, Term]]:
        return ((subject, value) for subject, _, value in self._triples(predicate))

    def uses(self, predicate: Term) -> int:
        return sum(1 for _ in self._triples(predicate))

    def predicates(self) -> Iterable[Term]:
        return (each for each in self._whole.predicates() if any(self._triples(each)))

    def estimate(self, subject: Term | None, predicate: Term | None, value: Term | None) -> int:
        return min(self.most_triples, self._whole.estimate(subject, predicate, value))

    def _is_nearer_by_object(self, subject: Term, value: Term) -> bool:
        return self._whole._is_nearer_by_object(subject, value)

    def _links(self, term: Term, inverse: bool, predicate: Term | None) -> Collection[Link]:
        placed = self._whole.placed(term, inverse, predicate)
        return dict.fromkeys((p, other) for p, other, part in placed if part in self._numbers)

    def _triples(self, predicate: Term | None) -> Iterator[Triple]:
        every = chain.from_iterable(self._whole.triples_in(n, predicate) for n in self._numbers)
        return every if len(self._numbers) == 1 else iter(dict.fromkeys(every))
