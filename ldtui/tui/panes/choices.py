"""A list of suggestions to choose from, while the keys go to a field of text."""

from rich.cells import cell_len

from ldtui.tui.canvas import Rows
from ldtui.tui.cells import Line, fit, spread, wrapped
from ldtui.tui.model.completion import Suggestion

_MOST_STATE_LINES = 3


class Choices(Rows, can_focus=False):
    def __init__(self, name: str) -> None:
        super().__init__(id=name)
        self.options: list[Suggestion] = []
        self.state = ""
        self.chosen_by_hand = False
        self._widest = 0

    @property
    def chosen(self) -> Suggestion | None:
        return self.options[self.cursor] if self.cursor < len(self.options) else None

    def show(self, options: list[Suggestion], state: str) -> None:
        """What the user chose stays chosen as more come in."""
        kept = self.chosen if self.chosen_by_hand else None
        self.options, self.state = options, state
        self.cursor = options.index(kept) if kept and kept in options else 0
        self._widest = max((cell_len(option.title) for option in options), default=0)
        self.redraw()

    def choose(self, rows: int) -> None:
        self.chosen_by_hand = True
        self.action_move(rows)

    def count(self) -> int:
        return len(self.options)

    def row(self, index: int, width: int) -> list[Line]:
        _, title, detail = self.options[index]
        left = min(self._widest, width * 3 // 5)
        rest = fit(detail, width - left - 2, keep_end=False)
        return [((fit(title, left) + "  ", ""), (rest, "dim"))]

    def foot(self, width: int) -> list[Line]:
        if not self.state:
            return []
        *first, last = wrapped(self.state, width, "dim", 1)[:_MOST_STATE_LINES]
        return [*first, spread(last, self.position(), width)]

    def lines(self, width: int, height: int) -> list[Line]:
        return super().lines(width, height) if self.options else self.foot(width)
