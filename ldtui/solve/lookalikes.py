"""Notices IRIs that differ only in spelling, so that they are read before a row compares them."""

from collections.abc import Iterable

from ldtui.rdf.aliases import alias_key
from ldtui.rdf.terms import Term, is_iri


class Lookalikes:
    def __init__(self) -> None:
        self.compared: set[str] = set()
        """The variables that some step compares. Other values are not read for this alone."""
        self.read: set[Term] = set()
        self._met: dict[int, tuple[Term, ...]] = {}

    def expect(self, variables: Iterable[str], constants: Iterable[Term] = ()) -> None:
        self.compared.update(variables)
        for term in constants:
            self.in_doubt(term)

    def in_doubt(self, term: Term) -> tuple[Term, ...]:
        """The term and those met so far that look like it, unless it is alone or all are read."""
        if not is_iri(term):
            return ()
        key = hash(alias_key(term))
        alike = self._met.get(key, ())
        if term not in alike:
            alike = self._met[key] = (*alike, term)
        return tuple(each for each in alike if each not in self.read) if len(alike) > 1 else ()
