"""A page of text to scroll through."""

from typing import ClassVar, TypeAlias

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from ldtui.tui.canvas import Rows
from ldtui.tui.cells import Line, wrapped
from ldtui.tui.dialogs.dialog import Dialog, framed
from ldtui.tui.keys import ACTIONS

Paragraph: TypeAlias = tuple[str, str, int]
"""Text, its role, and its indent."""

_MOST_CHARACTERS = 50_000


class _Page(Rows):
    """Its cursor is the top line, and is not shown."""

    def __init__(self, paragraphs: list[Paragraph]) -> None:
        super().__init__(id="page")
        self._paragraphs = paragraphs
        self._lines: list[Line] = []

    def on_resize(self) -> None:
        width = self.size.width
        self._lines = [
            line
            for text, role, indent in self._paragraphs
            for line in wrapped(text[:_MOST_CHARACTERS], width, role, indent)
        ]
        self.styles.height = len(self._lines) + 2

    def count(self) -> int:
        return max(1, len(self._lines) - self.size.height + 1)

    def lines(self, width: int, height: int) -> list[Line]:
        self._page = height
        return self._lines[self.cursor : self.cursor + height]


class TextDialog(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("q,enter,question_mark", "dismiss(None)")]

    def __init__(self, title: str, paragraphs: list[Paragraph]) -> None:
        super().__init__()
        self._heading = title
        self._paragraphs = paragraphs

    def compose(self) -> ComposeResult:
        scroll = "/".join(ACTIONS[name].spellings[-1] for name in ("down", "up"))
        yield framed(_Page(self._paragraphs), self._heading, f"{scroll} scroll  esc close")
