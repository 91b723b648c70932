"""A path in words: one that a search found, or one that is a value in a row."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ldtui.rdf.terms import Term, literal_parts
from ldtui.search.paths import Route

_PATH_TYPE = '"^^<urn:ldtui:path:Path>'
_TOKEN = re.compile(r'<<\(|\)>>|\^?<[^\s<>]*>|_:\S+|"(?:[^"\\]|\\.)*"(?:@\S+|\^\^<[^\s<>]*>)?')


class PathTerms(NamedTuple):
    start: Term
    steps: list[tuple[Term, bool, Term]]
    """Each has a predicate, whether it is inverse, and a node."""

    @property
    def nodes(self) -> list[Term]:
        return [self.start, *(node for *_, node in self.steps)]

    def in_words(self, node: Callable[[Term], str], predicate: Callable[[Term], str]) -> str:
        """As in `Al -knows-> Bo <-parent- Cy`."""
        steps = (
            f" <-{predicate(link)}- {node(to)}" if inverse else f" -{predicate(link)}-> {node(to)}"
            for link, inverse, to in self.steps
        )
        return node(self.start) + "".join(steps)


def terms_of(route: Route) -> PathTerms:
    return PathTerms(route.start, [(s.predicate, s.inverse, s.node) for s in route.steps])


def path_in(term: Term) -> PathTerms | None:
    """None for any term but a well-formed `path:Path`."""
    if not term.endswith(_PATH_TYPE):
        return None
    text = literal_parts(term).text
    terms = list(_terms(_TOKEN.findall(text)))
    predicates, nodes = terms[1::2], terms[::2]
    if " ".join(terms) != text or len(nodes) != len(predicates) + 1:
        return None
    if any(node[0] == "^" for node in nodes) or any(p[0] not in "<^" for p in predicates):
        return None
    steps = zip(predicates, nodes[1:], strict=True)
    return PathTerms(nodes[0], [(p.removeprefix("^"), p[0] == "^", node) for p, node in steps])


def _terms(tokens: Iterable[str]) -> Iterator[Term]:
    """A triple term is several tokens."""
    depth, held = 0, []
    for token in tokens:
        held.append(token)
        depth += (token == "<<(") - (token == ")>>")
        if not depth:
            yield " ".join(held)
            held = []
