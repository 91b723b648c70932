"""The replies of one endpoint, by the terms that they describe."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description
from ldtui.sources.endpoints.route import (
    MOST_TWO_WAY_STEPS,
    BlankRoute,
    blank_route,
    includes,
    is_two_way,
)
from ldtui.sources.endpoints.sparql_text import Link
from ldtui.support.request_log import Failure

_FIRST_DEPTH = 2


@dataclass(eq=False)
class Paging:
    pattern: str
    total: int
    size: int
    offset: int = 0
    seen: set[object] = field(default_factory=set)


@dataclass(eq=False)
class Batch:
    wants: Mapping[Term, Needs]
    blanks: BlankRoute | None = None
    documents: tuple[Document, ...] = ()
    failures: tuple[Failure, ...] = ()
    to_blanks: dict[Term, set[Link]] = field(default_factory=dict)
    too_deep: Failure | None = None
    """Set if its blank nodes lead on to others, which it does not describe."""
    paging: Paging | None = None

    def describes(self, term: Term, needs: Needs) -> bool:
        if not self.wants[term].covers(needs):
            return False
        way = self.route_needed(term, needs)
        if way is None or self.blanks is None:
            return way is None
        # Two one-way searches that share a query make it two-way, and then it goes no deeper.
        enough = min(way.depth, MOST_TWO_WAY_STEPS if is_two_way(self.blanks.via) else way.depth)
        return self.blanks.covers(way) and (self.blanks.depth >= enough or not self.too_deep)

    def route_needed(self, term: Term, needs: Needs) -> BlankRoute | None:
        if links := self.to_blanks.get(term):
            way = blank_route(needs)
            if any(includes(way.first, *link) for link in links):
                return way
        return None

    def description(self, term: Term, needs: Needs) -> Description:
        failures = self.failures
        # A step meets a missing blank node by itself, but a test would just come out wrong.
        if self.too_deep and needs.onward and self.route_needed(term, needs):
            failures += (self.too_deep,)
        return Description(self.documents, self.paging is None, failures)


class Memory:
    def __init__(self) -> None:
        self._batches: dict[Term, list[Batch]] = {}

    def keep(self, batch: Batch) -> None:
        for term in batch.wants:
            self._batches.setdefault(term, []).append(batch)

    def batches(self, term: Term) -> Iterable[Batch]:
        return self._batches.get(term, ())

    def batch_for(self, term: Term, needs: Needs) -> Batch | None:
        for batch in self._batches.get(term, ()):
            if batch.describes(term, needs):
                return batch
        return None

    def blanks_to_ask_for(self, term: Term, needs: Needs) -> BlankRoute | None:
        """Most blank nodes lie shallow, so a deep query is sent only after a shallow one."""
        ways = (batch.route_needed(term, needs) for batch in self.batches(term))
        way = next(filter(None, ways), None)
        if way is None or way.depth <= _FIRST_DEPTH + 1:
            return way
        tried = any(batch.blanks and batch.blanks.covers(way) for batch in self.batches(term))
        return way if tried else way._replace(depth=_FIRST_DEPTH)

    def forget_failures(self) -> None:
        for batches in self._batches.values():
            batches[:] = [batch for batch in batches if not batch.failures]
