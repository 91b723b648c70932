"""A query's rows, with a column for each variable and a cursor on one cell."""

from collections.abc import Sequence

from rich.cells import cell_len

from ldtui.output.path_text import path_in
from ldtui.rdf.terms import Term, is_literal, plain_value
from ldtui.search.results import Result
from ldtui.tui.cells import Line, fit
from ldtui.tui.model.dead_links import MARK, failure_of
from ldtui.tui.model.naming import Naming
from ldtui.tui.model.ordering import Order, number_in
from ldtui.tui.model.watch import Watch

_GAP = 2
_NARROWEST_CUT = 18
"""Columns are cut down to this to get them all in view. Past that, they scroll."""
_WIDEST_WHEN_SCROLLING = 28


class Grid:
    def __init__(self, watch: Watch, naming: Naming) -> None:
        self.columns = watch.columns or ()
        self._watch = watch
        self.cursor = 0
        self._naming = naming
        self._left = 0
        self._mode = ""
        self._wanted: list[int] = []
        self._widths: dict[int, int] = {}
        """Of the columns in view."""
        self._rank_width = 1

    @property
    def column(self) -> str:
        return self.columns[self.cursor] if self.columns else ""

    def move(self, columns: int) -> None:
        self.cursor = max(0, min(self.cursor + columns, len(self.columns) - 1))

    def lay_out(self, rows: Sequence[Result], total: int, width: int) -> None:
        """Columns widen for the rows in view, and do not narrow again as they scroll by."""
        if self._mode != self._naming.mode:
            self._mode, self._wanted = self._naming.mode, [len(name) + 2 for name in self.columns]
        for index, name in enumerate(self.columns):
            texts = (self._text(row, name, in_view=False)[:200] for row in rows)
            self._wanted[index] = max([self._wanted[index], *map(cell_len, texts)])
        self._rank_width = len(str(total))
        room = width - self._rank_width - 1
        widths = self._cut(room)
        self._left = min(self._left, self.cursor)
        while self._left < self.cursor and _span(widths[self._left : self.cursor + 1]) > room:
            self._left += 1
        while self._left and _span(widths[self._left - 1 :]) <= room:
            self._left -= 1
        self._widths = {}
        for index in range(self._left, len(widths)):
            if room - _GAP < min(widths[index], 6):
                break
            self._widths[index] = min(widths[index], room - _GAP)
            room -= self._widths[index] + _GAP

    def head(self, order: Order) -> Line:
        """Arrows at its ends show that there are more columns that way."""
        line = [("‹" if self._left else " ", "key"), (f"{'#':>{self._rank_width}}", "strong")]
        for index, width in self._widths.items():
            name = f"?{self.columns[index]}"
            arrow = "↑↓"[order.descending] if order.by == name else ""
            line.append((" " * _GAP + fit(name + arrow, width, keep_end=False), "strong"))
        more = bool(self.columns) and len(self.columns) - 1 not in self._widths
        return (*line, ("›" if more else "", "key"))

    def line(self, row: Result, *, with_cursor: bool) -> Line:
        rank, role = ("~", "warn") if self._watch.provisional else (row.rank, "dim")
        line = [(f"{rank:>{self._rank_width}}", role)]
        for index, width in self._widths.items():
            name = self.columns[index]
            text = self._text(row, name, in_view=True)
            if name in row.values and number_in(row.values[name]) is not None:
                text = text.rjust(width)
            role = "cursor" if with_cursor and index == self.cursor else ""
            is_text = is_literal(row.values.get(name, '"'))
            is_dead = not is_text and failure_of(
                self._watch, self._naming, row.values[name], row.witnesses
            )
            gap = (MARK.strip().rjust(_GAP), "bad") if is_dead else (" " * _GAP, "")
            line += [gap, (fit(text, width, keep_end=not is_text), role)]
        return tuple(line)

    def _cut(self, room: int) -> list[int]:
        for most in range(max([_NARROWEST_CUT, *self._wanted]), _NARROWEST_CUT - 1, -1):
            if _span(widths := [min(width, most) for width in self._wanted]) <= room:
                return widths
        return [min(width, _WIDEST_WHEN_SCROLLING) for width in self._wanted]

    def _text(self, row: Result, name: str, *, in_view: bool) -> str:
        term: Term | None = row.values.get(name)
        naming = self._naming
        if term is None:
            return ""
        if is_literal(term) and not path_in(term):
            return plain_value(term) if naming.mode == "labels" else naming.spelt(term)
        if f"{name}Label" in row.values:
            return naming.spelt(term)
        return naming.shown(term) if in_view else naming.name(term)


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * len(widths)
