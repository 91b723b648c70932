"""The ends that a search has reached, as a table in which two IRIs of one thing are one key."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from ldtui.execute.alias_checks import Comparison
from ldtui.execute.pipeline import Row, Scope
from ldtui.execute.provenance import Way, witnesses
from ldtui.execute.tables import Reader, Table
from ldtui.rdf.aliases import alias_key
from ldtui.rdf.terms import Term, is_iri, is_literal, plain_value
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import Task
from ldtui.search.results import arrival_in
from ldtui.support.request_log import Failure

End: TypeAlias = tuple[Term, Term, Way]
"""A start, a term that it leads to, and how."""


class Search(Table[End]):
    """Keyed by the term that is reached."""

    __slots__ = (
        "_alike",
        "_checks",
        "_ended",
        "_far",
        "_held",
        "frontier",
        "serial",
        "set_aside",
        "start",
    )

    def __init__(self, reader: Reader[End], start: Term, far: str | None = None) -> None:
        """`far` is the variable that takes the terms that it reaches."""
        super().__init__(reader)
        self.frontier, self.start = reader.pipeline.frontier, start
        self.serial = next(self.frontier.serials)
        self.set_aside: list[Task] = []
        self._alike: dict[str, list[End]] | None = None
        self._far, self._checks, self._ended = far, 0, False
        self._held: list[End] = []

    @property
    def operator_number(self) -> int:
        return self.reader.number

    def has_enough(self, task: Any, rows: float) -> bool:
        return rows <= 0

    def process(self, task: Any, description: Description) -> Iterator[None]:
        raise NotImplementedError

    def key_of(self, result: End) -> Hashable:
        return result[1]

    def keys_like(self, key: Hashable) -> Iterable[Hashable]:
        assert isinstance(key, str)
        return self.context.aliases.of(key)

    def missed(self, row: Row, scope: Scope, key: Hashable) -> None:
        """The row's far end may be here under another spelling."""
        if not isinstance(key, str) or not is_iri(key) or not self.results:
            return
        if self.settles() and (found := self._results_for(key)):
            # The two were shown to be one thing only after the result had come.
            self.reader.give_later(self.reader.joined(row, found), scope)
            return
        if self.context.source.local:
            return
        if self._alike is None:
            self._alike = {}
            for end in self.results:
                self._alike.setdefault(alias_key(end[1]), []).append(end)
        alike = self._alike.get(alias_key(key), ())
        others = [end for end in alike if not self.context.aliases.same(key, end[1])]
        terms = tuple(dict.fromkeys([key, *(end[1] for end in others)]))
        if others and not self.context.aliases.read.issuperset(terms):

            def compare() -> None:
                same = [end for end in others if self.context.aliases.same(key, end[1])]
                found = same[:1] if self.settles() else same
                self.reader.give_later(self.reader.joined(row, found), scope)
                scope.release()

            scope.pending += 1
            Comparison(self.frontier, self.operator_number, terms, compare)

    def read(self, row: Row, scope: Scope, key: Hashable) -> None:
        super().read(row, scope, key)
        if self.set_aside and self.waiters:
            self.frontier.restore(self)

    def _offer(self, found: Sequence[End], read_anyway: Iterable[End] = ()) -> None:
        """Results keep their order, and wait while IRIs that look like one of them are read."""
        if not self.context.source.local:
            for _, term, _ in found if self._far in self.reader.pipeline.compared else read_anyway:
                if terms := self.context.aliases.suspects(term):
                    self._checks += 1
                    Comparison(self.frontier, self.operator_number, terms, self._resolve)
        if self._checks:
            self._held += found
        else:
            self._accept(found)

    def _resolve(self) -> None:
        self._checks -= 1
        if not self._checks:
            held, self._held = self._held, []
            self._accept(held)
            if self._ended:
                self.close()

    def _accept(self, found: Sequence[End]) -> None:
        self.add(found)

    def _end(self) -> None:
        self._ended = True
        if not self._checks:
            self.close()

    def _note_trouble(self, task: Task, description: Description) -> None:
        self.incomplete |= bool(description.failures)
        if description.failures and task.term == self.start:
            # The link to a search's start lies in the rows that wait for it.
            arrivals = (arrival_in(witnesses(row[1]), self.start) for row in self.rows_behind())
            arrival = next(filter(None, arrivals), None)
            self.context.report.dead_links.note(self.context.source, task, description, arrival)
        needs = task.needs
        if (
            is_literal(task.term)
            and task.term == self.start
            and needs.looks(inverse=True)
            and not description.failures
            and self.context.source.lane(task.term, needs) is None
        ):
            self.incomplete = True
            reason = "a literal has no document; a step back from one needs --endpoint or --data"
            self.context.report.fail(Failure(plain_value(task.term), reason))
