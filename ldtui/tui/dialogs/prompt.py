"""Asks for one line of text."""

from collections.abc import Callable
from pathlib import Path

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Input, Static

from ldtui.support.background import maybe_in_background
from ldtui.support.errors import LdtuiError
from ldtui.support.text import printable
from ldtui.tui.dialogs.dialog import Dialog, framed


class Field(Input):
    def __init__(self, value: str = "", placeholder: str = "") -> None:
        super().__init__(value, placeholder, compact=True)
        self.cursor_blink = False

    def validate_value(self, value: str) -> str:
        return printable(value)


class Prompt(Dialog[str]):
    def __init__(
        self,
        title: str,
        value: str = "",
        *,
        hint: str = "",
        on_edit: Callable[[str], None] | None = None,
        low: bool = False,
    ) -> None:
        """A `low` prompt leaves the panes in view, for what changes as the user types."""
        super().__init__(classes="low" if low else None)
        self._heading = title
        self._field = Field(value)
        self._note = Static(Content(hint), id="note")
        self._note.display = bool(hint)
        self._on_edit = on_edit

    def compose(self) -> ComposeResult:
        yield framed(Vertical(self._field, self._note), self._heading, "enter accept  esc cancel")

    def on_input_changed(self, event: Input.Changed) -> None:
        if self._on_edit is not None:
            self._on_edit(event.value)

    async def on_input_submitted(self, event: Input.Submitted) -> None:
        try:
            self.dismiss(await self.accept(event.value.strip()))
        except LdtuiError as error:
            self._note.update(Content(printable(f"✗ {error}")))
            self._note.display = True

    async def accept(self, text: str) -> str:
        return text


class FilePrompt(Prompt):
    """Stays open on a fault, and asks before it replaces a file. It returns where it wrote."""

    def __init__(
        self,
        title: str,
        value: str,
        hint: str,
        locate: Callable[[str], Path],
        write: Callable[[Path], None],
    ) -> None:
        super().__init__(title, value, hint=hint)
        self._locate = locate
        self._write = write
        self._warned_of: Path | None = None

    async def accept(self, text: str) -> str:
        if not text:
            raise LdtuiError("type a name, or press Esc")
        try:
            path = self._locate(text).expanduser().absolute()
            exists = path.exists()
        except (OSError, RuntimeError) as error:
            raise LdtuiError(f"cannot write {text}: {error}") from None
        if exists and path != self._warned_of:
            self._warned_of = path
            raise LdtuiError(f"{path} exists; press Enter again to replace it")
        await maybe_in_background(True, lambda: self._write(path))
        return str(path)
