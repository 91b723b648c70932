"""Picks a query or a run from a list."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Input

from ldtui.tui.canvas import Rows
from ldtui.tui.cells import Line, fit, wrapped
from ldtui.tui.dialogs.dialog import Dialog, framed
from ldtui.tui.dialogs.prompt import Field
from ldtui.tui.model.gist import gist
from ldtui.user.named_queries import Entry

_PREVIEW_LINES = 6


class _Entries(Rows, can_focus=False):
    def __init__(self, entries: list[Entry]) -> None:
        super().__init__(id="entries")
        self.entries = entries

    def count(self) -> int:
        return len(self.entries)

    def row(self, index: int, width: int) -> list[Line]:
        entry, name_width = self.entries[index], min(32, width // 3)
        about = entry.title or gist(entry.text)
        return [
            (
                (fit(entry.name + " ", name_width) + " ", "link"),
                (fit(about + " ", width - name_width - 1), ""),
            )
        ]

    def foot(self, width: int) -> list[Line]:
        entry = self.entries[self.cursor] if self.entries else Entry("", "")
        text = entry.text.strip().partition("\n")[2] if entry.title else entry.text.strip()
        preview = [*wrapped(text[:2000], width, "", 1), *[()] * _PREVIEW_LINES]
        return [(("─" * width, "dim"),), *preview[:_PREVIEW_LINES]]

    def when_empty(self, width: int) -> list[Line]:
        return wrapped("Nothing matches.", width, "dim", 1)


class Picker(Dialog[tuple[Entry, bool]]):
    """Returns the entry, and whether it was taken with Enter and not with Tab."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down,ctrl+n", "move(1)"),
        Binding("up", "move(-1)"),
        Binding("pagedown", "move(10)"),
        Binding("pageup", "move(-10)"),
        Binding("tab", "pick(False)"),
    ]

    def __init__(self, title: str, keys: str, entries: list[Entry]) -> None:
        super().__init__()
        self._frame = title, f"↑↓ choose  {keys}  esc cancel"
        self._all = entries
        self._list = _Entries(entries)

    def compose(self) -> ComposeResult:
        box = Vertical(Field(placeholder="type to narrow"), self._list, id="picker")
        yield framed(box, *self._frame)

    def on_input_changed(self, event: Input.Changed) -> None:
        words = event.value.casefold().split()

        def has_words(text: str) -> bool:
            return all(word in text.casefold() for word in words)

        matches = [entry for entry in self._all if has_words(f"{entry.name} {entry.text}")]
        self._list.entries = sorted(matches, key=lambda entry: not has_words(entry.name))
        self._list.go_to(0)

    def on_input_submitted(self) -> None:
        self.action_pick(True)

    def action_move(self, rows: int) -> None:
        self._list.action_move(rows)

    def action_pick(self, run: bool) -> None:
        if self._list.entries:
            self.dismiss((self._list.entries[self._list.cursor], run))
