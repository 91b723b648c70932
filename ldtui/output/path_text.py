"""A path in words: one that a search found, or one that is a value in a row."""

from collections.abc import Callable
from typing import NamedTuple

from ldtui.query.selectors import PATH
from ldtui.rdf.terms import Term
from ldtui.search.paths import Route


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
    if not term.endswith(f"{PATH}Path>"):
        return None
    # A query that is one path needs no expressions, which are slow to import.
    from ldtui.expressions.errors import OperandError
    from ldtui.expressions.path_values import read_path

    try:
        start, steps = read_path(term)
    except OperandError:
        return None
    return PathTerms(start, [step[:3] for step in steps])
