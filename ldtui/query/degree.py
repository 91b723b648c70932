"""`[MAX_DEGREE n]`: a test that a hub fails."""

from collections.abc import Iterable
from dataclasses import dataclass

from ldtui.query.algebra import Join, NodeTest
from ldtui.query.needs import needs_of
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_literal


@dataclass(frozen=True)
class MaxDegree(NodeTest):
    most: int = 0

    def admits(self, term: Term, documents: Iterable[Document]) -> bool:
        """It counts the links in both directions, but for those to literals."""
        links = set()
        for document in documents:
            for inverse in (False, True):
                for predicate, other in document.links(term, inverse):
                    if not is_literal(other):
                        links.add((predicate, inverse, other))
                        if len(links) > self.most:
                            return False
        return True


def max_degree(most: int) -> MaxDegree:
    every_link = needs_of(None, False).union(needs_of(None, True))
    return MaxDegree(Join(()), "node", every_link, None, f"MAX_DEGREE {most}", steps=1, most=most)
