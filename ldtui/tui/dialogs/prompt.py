"""Asks for one line of text."""

import asyncio
from collections.abc import Awaitable, Callable
from pathlib import Path

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Input, Static

from ldtui.support.errors import LdtuiError
from ldtui.support.text import printable
from ldtui.tui.dialogs.dialog import Dialog, framed

_QUICK_SECONDS = 0.3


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
        self._accepting: asyncio.Task[None] | None = None

    def compose(self) -> ComposeResult:
        box = Vertical(self._field, *self.extras(), self._note)
        yield framed(box, self._heading, "enter accept  esc cancel")

    def extras(self) -> list[Widget]:
        return []

    def note(self, text: str) -> None:
        self._note.update(Content(printable(text)))
        self._note.display = True

    def on_input_changed(self, event: Input.Changed) -> None:
        if self._on_edit is not None:
            self._on_edit(event.value)

    async def on_input_submitted(self, event: Input.Submitted) -> None:
        """Quick work is over before the next key acts, and slow work can be cancelled."""
        if self._accepting is None or self._accepting.done():
            self._accepting = asyncio.create_task(self._finish(event.value.strip()))
            await asyncio.wait([self._accepting], timeout=_QUICK_SECONDS)

    def on_unmount(self) -> None:
        if self._accepting is not None:
            self._accepting.cancel()

    async def _finish(self, text: str) -> None:
        try:
            self.dismiss(await self.accept(text))
        except LdtuiError as error:
            self.note(f"✗ {error}")
        except Exception as error:  # A task would keep it to itself.
            self.note(f"✗ An internal error: {error!r}")

    async def accept(self, text: str) -> str:
        return text


class FilePrompt(Prompt):
    """Stays open on a fault, and asks before it replaces a file. It returns what it wrote."""

    def __init__(
        self,
        title: str,
        value: str,
        hint: str,
        locate: Callable[[str], Path],
        write: Callable[[Path], Awaitable[str]],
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
        return await self._write(path)
