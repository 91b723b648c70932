"""A pattern's steps, with what it takes to run them: the part that every kind of walk shares."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import ceil, inf

from ldtui.query.algebra import Pattern
from ldtui.schedule.source import Description
from ldtui.schedule.window import Window
from ldtui.search.astar import Node
from ldtui.solve.flow import Flow, Nest, Row, Scope, Values
from ldtui.solve.frontier import Frontier
from ldtui.solve.ground import Ground
from ldtui.solve.planning.bindings import Bound
from ldtui.solve.planning.builder import Builder
from ldtui.solve.planning.layout import Setting, around
from ldtui.solve.steps.joins import Apart
from ldtui.solve.tables import Reader
from ldtui.support.errors import LdtuiError


class Machine(Nest):
    """Is fed rows, each with a ticket. `on_row` and `on_end` are told the ticket too."""

    def __init__(
        self,
        pattern: Pattern,
        ground: Ground,
        on_row: Callable[[Row, object], None],
        on_end: Callable[[object], None],
        known: Bound = Bound(),  # noqa: B008
        counts: bool = True,
    ) -> None:
        super().__init__(Flow())
        self._data, self._on_row, self._on_end = ground.data, on_row, on_end
        self.frontier = Frontier(self.flow, ground.source, ground.settings)
        builder = Builder(self.flow, self.frontier, pattern, ground)
        where = Setting(known, self._data is not None, counts=counts)
        try:
            around(builder.build(pattern, where), self)
        except RecursionError:
            raise LdtuiError("the query's groups are nested too deeply to plan") from None
        builder.pieces.look_ahead()
        self.lines, self.notices = builder.lines, builder.notices
        self._readers = [
            step
            for step in reversed(self.flow.steps)
            if isinstance(step, Reader) and not isinstance(step, Apart)
        ]
        self._window: Window | None = None

    def feed(self, values: Values, ticket: object = None) -> None:
        own = Scope(self, (values, None), None, self._data, ticket)
        self.inner.take(own.row, own)
        own.release()

    def abandon(self) -> None:
        """An expansion may be under way, and must lead to nothing more."""
        self._on_row, self._on_end = lambda row, ticket: None, lambda ticket: None
        self.flow.agenda.clear()

    def collect(self, row: Row, own: Scope) -> None:
        self._on_row(row, own.state)

    def ended(self, own: Scope) -> None:
        self._on_end(own.state)

    def work(self, window: Window, given: int, missing: float) -> bool:
        """`given` rows have come out, and `missing` more are wanted. False if it has to wait."""
        self._window = window
        if self.flow.advance():
            return True
        needs: dict[int, float] = {}

        def rows_needed(number: int) -> float:
            if missing < inf and not needs:
                needs.update(self._rows_needed(given, missing))
            return needs.get(number, inf)

        return self.frontier.take(window, rows_needed)

    def expand(self, node: Node, description: Description) -> Iterator[None]:
        """Also moves the rows on, so that a limit on reading keeps back none that is certain."""
        yield from self.frontier.expand(node, description)
        window = self._window
        while self._data is None and self.flow.advance(flush=not (window and window.ready)):
            yield

    def _rows_needed(self, given: int, missing: float) -> Iterator[tuple[int, float]]:
        """What each step still has to give, if the rows after it fare as those before them did."""
        later = 0
        for step in self._readers:
            per_row = (max(step.given - later, 0) + 1) / (given + 1)
            yield step.number, ceil(missing * per_row)
            missing -= step.waiting * (given + 1) / (step.taken - step.waiting + 1)
            later += step.waiting
