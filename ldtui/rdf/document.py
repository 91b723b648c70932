"""A set of triples from one place, and the links that it gives a term."""

from collections.abc import Collection, Iterable, Iterator
from math import inf

from ldtui.rdf.terms import Term, Triple, is_blank

# Most documents are asked about one term, and a scan costs less than an index.
_SCANS_BEFORE_INDEXING = 6
_SMALLEST_INDEXED = 48


class Document:
    """`pooled` marks a file or an endpoint's reply, which holds many terms' descriptions."""

    __slots__ = (
        "_indexes",
        "_objects",
        "_predicates",
        "_scans",
        "_subjects",
        "pooled",
        "url",
    )

    has_parts = False
    """Whether it unites several graphs or files."""

    def __init__(self, url: str, triples: Iterable[Triple], *, pooled: bool = False) -> None:
        self.url = url
        self.pooled = pooled
        distinct = dict.fromkeys(triples)
        # One column at a time: zip(*triples) would hold the interpreter for a large document.
        self._subjects = tuple([triple[0] for triple in distinct])
        self._predicates = tuple([triple[1] for triple in distinct])
        self._objects = tuple([triple[2] for triple in distinct])
        self._scans = 0
        self._indexes: tuple[dict[Term, list[int]], dict[Term, list[int]]] | None = None

    def __len__(self) -> int:
        return len(self._subjects)

    def __iter__(self) -> Iterator[Triple]:
        return zip(self._subjects, self._predicates, self._objects, strict=True)

    def links(self, term: Term, inverse: bool) -> Collection[tuple[Term, Term]]:
        """(predicate, neighbour) for the triples from `term`, or to it if `inverse`."""
        near, far = (self._objects, self._subjects) if inverse else (self._subjects, self._objects)
        predicates = self._predicates
        if self._indexes is not None:
            return [(predicates[row], far[row]) for row in self._indexes[inverse].get(term, ())]
        self._scans += 1
        if self._scans > _SCANS_BEFORE_INDEXING and len(near) >= _SMALLEST_INDEXED:
            self.build_indexes()
        return [(predicates[row], far[row]) for row, end in enumerate(near) if end == term]

    def subject_of(self, near: Term, predicate: Term, value: Term) -> Term:
        """Whose triple it is, of the links that were given for `near`."""
        return near

    def stating(self, triple: Triple) -> "Document":
        """Itself, or if it `has_parts`, an empty one that names where the triple is stated."""
        return self

    def mentions(self, term: Term) -> bool:
        if self._indexes is not None:
            return term in self._indexes[0] or term in self._indexes[1]
        return term in self._subjects or term in self._objects

    def nodes(self) -> Iterable[Term]:
        return dict.fromkeys(self._subjects + self._objects)

    def about(
        self, term: Term, directions: Collection[bool] = (False, True), steps: float = inf
    ) -> Iterator[Triple]:
        """The term's triples, and its blank nodes' up to `steps` away. Some may come twice."""
        nodes, seen = [(term, steps)], {term}
        for node, left in nodes:
            for inverse in directions if left > 0 else ():
                for predicate, other in self.links(node, inverse):
                    yield (other, predicate, node) if inverse else (node, predicate, other)
                    if is_blank(other) and other not in seen:
                        seen.add(other)
                        nodes.append((other, left - 1))

    def build_indexes(self) -> None:
        self._indexes = (_rows_by_term(self._subjects), _rows_by_term(self._objects))


def _rows_by_term(column: tuple[Term, ...]) -> dict[Term, list[int]]:
    rows: dict[Term, list[int]] = {}
    for row, term in enumerate(column):
        rows.setdefault(term, []).append(row)
    return rows
