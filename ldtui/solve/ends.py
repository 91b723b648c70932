"""The ends that a search has reached, as a table in which two IRIs of one thing are one key."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TypeAlias

from ldtui.rdf.aliases import alias_key
from ldtui.rdf.terms import Term, is_iri, is_literal, plain_value
from ldtui.schedule.source import Description
from ldtui.search.astar import OPEN, Node
from ldtui.solve.flow import Row, Scope
from ldtui.solve.frontier import Frontier
from ldtui.solve.tables import Reader, Table
from ldtui.solve.trails import Way
from ldtui.solve.twins import Comparison
from ldtui.support.request_log import Failure

End: TypeAlias = tuple[Term, Term, Way]
"""A start, a term that it leads to, and how."""


class Search(Table[End]):
    """Keyed by the term that is reached."""

    __slots__ = (
        "_alike",
        "_doubts",
        "_ended",
        "_far",
        "_held",
        "frontier",
        "serial",
        "shelved",
        "start",
    )

    def __init__(
        self, reader: Reader[End], frontier: Frontier, start: Term, far: str | None = None
    ) -> None:
        """`far` is the variable that takes the terms that it reaches."""
        super().__init__(reader)
        self.frontier, self.start = frontier, start
        self.serial = next(frontier.serials)
        self.shelved: list[Node] = []
        self._alike: dict[str, list[End]] | None = None
        self._far, self._doubts, self._ended = far, 0, False
        self._held: list[End] = []

    @property
    def step_number(self) -> int:
        return self.reader.number

    def key_of(self, result: End) -> Hashable:
        return result[1]

    def keys_like(self, key: Hashable) -> Iterable[Hashable]:
        assert isinstance(key, str)
        return self.flow.names_of(key)

    def missed(self, row: Row, scope: Scope, key: Hashable) -> None:
        """The row's far end may be here under another spelling."""
        if not isinstance(key, str) or not is_iri(key) or not self.results:
            return
        if self.settles() and (found := self._results_for(key)):
            # The two were shown to be one thing only after the result had come.
            self.reader.give_later(self.reader.joined(row, found), scope)
            return
        if self.frontier.source.local:
            return
        if self._alike is None:
            self._alike = {}
            for end in self.results:
                self._alike.setdefault(alias_key(end[1]), []).append(end)
        alike = self._alike.get(alias_key(key), ())
        twins = [end for end in alike if not self.flow.same(key, end[1])]
        terms = tuple(dict.fromkeys([key, *(end[1] for end in twins)]))
        if twins and not self.flow.lookalikes.read.issuperset(terms):

            def compare() -> None:
                same = [end for end in twins if self.flow.same(key, end[1])]
                found = same[:1] if self.settles() else same
                self.reader.give_later(self.reader.joined(row, found), scope)
                scope.release()

            scope.pending += 1
            Comparison(self.frontier, self.step_number, terms, compare)

    def read(self, row: Row, scope: Scope, key: Hashable) -> None:
        super().read(row, scope, key)
        if self.shelved and self.waiters:
            self.unshelve()

    def unshelve(self) -> None:
        shelved, self.shelved = self.shelved, []
        for node in shelved:
            if node.status == OPEN:
                self.frontier.lanes.add(node)

    def _offer(self, found: Sequence[End], read_anyway: Iterable[End] = ()) -> None:
        """Results keep their order, and wait while IRIs that look like one of them are read."""
        lookalikes = self.flow.lookalikes
        if not self.frontier.source.local:
            for _, term, _ in found if self._far in lookalikes.compared else read_anyway:
                if terms := lookalikes.in_doubt(term):
                    self._doubts += 1
                    Comparison(self.frontier, self.step_number, terms, self._resolve)
        if self._doubts:
            self._held += found
        else:
            self._accept(found)

    def _resolve(self) -> None:
        self._doubts -= 1
        if not self._doubts:
            held, self._held = self._held, []
            self._accept(held)
            if self._ended:
                self.close()

    def _accept(self, found: Sequence[End]) -> None:
        self.add(found)

    def _end(self) -> None:
        self._ended = True
        if not self._doubts:
            self.close()

    def _note_trouble(self, node: Node, description: Description) -> None:
        self.doubtful |= bool(description.failures)
        needs = node.state.needs
        if (
            is_literal(node.term)
            and node.term == self.start
            and needs.looks(inverse=True)
            and not description.failures
            and self.frontier.source.lane(node.term, needs) is None
        ):
            self.doubtful = True
            reason = "a literal has no document; a step back from one needs --endpoint or --data"
            self.frontier.fail(Failure(plain_value(node.term), reason))
