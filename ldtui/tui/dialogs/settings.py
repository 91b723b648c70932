"""The limits and other settings, changed while the run goes on behind."""

from dataclasses import replace
from typing import Any, ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from ldtui.schedule.settings import ADJUSTABLE, CHOICES, Settings
from ldtui.support.errors import LdtuiError
from ldtui.tui.canvas import Rows
from ldtui.tui.cells import Line, fit, wrapped
from ldtui.tui.dialogs.dialog import Dialog, framed
from ldtui.tui.model.amounts import amount

_FIELDS = {
    "max_answers": "Answers",
    "max_triples": "Triples",
    "max_time": "Time (seconds)",
    "max_requests": "Requests",
    "parallel": "In parallel",
    "algorithm": "Algorithm",
    "heuristic": "Heuristic",
    "scope": "Scope",
    "paths": "Paths",
    "reach": "Reach",
    "plan": "Plan",
}


class _Form(Rows):
    def __init__(self, settings: Settings, first: str) -> None:
        super().__init__(id="settings")
        self.values = {name: str(getattr(settings, name)).removesuffix(".0") for name in _FIELDS}
        self.complaint = ""
        self.cursor = list(_FIELDS).index(first)
        self._typing = False

    @property
    def field(self) -> str:
        return list(_FIELDS)[self.cursor]

    def count(self) -> int:
        return len(_FIELDS)

    def moved(self) -> None:
        self._typing = False
        super().moved()

    def row(self, index: int, width: int) -> list[Line]:
        name = list(_FIELDS)[index]
        value = self.values[name]
        shown = (
            f"‹ {value} ›"
            if name in CHOICES
            else value + "_" * (self._typing and index == self.cursor)
        )
        unlimited = name.startswith("max_") and value == "0"
        note = "no limit" if unlimited else "" if name in ADJUSTABLE else "from the next run"
        if name not in CHOICES and (number := _typed(name, value)) != value and not value.isdigit():
            note = f"= {number:,}"
        return [((f"{_FIELDS[name]:<16}", ""), (fit(shown, 18), "strong"), (note, "dim"))]

    def foot(self, width: int) -> list[Line]:
        hint = (
            "←/→ picks."
            if self.field in CHOICES
            else "Type a number, such as 5k; ←/→ halve or double it."
        )
        hint += " 0 is no limit." if self.field.startswith("max_") else ""
        text = wrapped(self.complaint or hint, width, "bad" if self.complaint else "dim", 1)
        return [(), *[*text, ()][:2]]

    def on_key(self, event: events.Key) -> None:
        name, character = self.field, event.character or ""
        # After a digit, k and h are units and not moves.
        if self._typing and event.is_printable and character not in " j":
            self.values[name] = (self.values[name] + character)[:15]
        elif event.key in ("left", "h", "right", "l", "space"):
            self._step(name, -1 if event.key in ("left", "h") else 1)
        elif name in CHOICES:
            return
        elif event.key == "backspace":
            self.values[name], self._typing = self.values[name][:-1], True
        elif character and character in "0123456789.":
            self.values[name], self._typing = character, True
        else:
            return
        event.stop()
        self.complaint = ""
        self.redraw()

    def _step(self, name: str, direction: int) -> None:
        value, self._typing = self.values[name], False
        if name in CHOICES:
            choices = CHOICES[name]
            self.values[name] = choices[(choices.index(value) + direction) % len(choices)]
        elif number := amount(value, seconds=name == "max_time"):
            self.values[name] = str(max(1, int(number * 2.0**direction)))


class SettingsDialog(Dialog[Settings]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "apply"),
        Binding("q", "dismiss(None)"),
        Binding("tab", "next(1)"),
        Binding("shift+tab", "next(-1)"),
    ]

    def __init__(self, settings: Settings, first: str) -> None:
        super().__init__()
        self._settings = settings
        self._form = _Form(settings, first)

    def compose(self) -> ComposeResult:
        yield framed(self._form, "Limits and settings", "↑↓ move  enter apply  esc cancel")

    def action_next(self, rows: int) -> None:
        self._form.go_to((self._form.cursor + rows) % len(_FIELDS))

    def action_apply(self) -> None:
        try:
            values = {name: _typed(name, text) for name, text in self._form.values.items()}
            self.dismiss(replace(self._settings, **values))
        except LdtuiError as error:
            self._form.complaint = f"✗ {error}"
            self._form.redraw()


def _typed(name: str, text: str) -> Any:
    """Text that is no number is passed on as it is, for Settings to refuse in its own words."""
    number = None if name in CHOICES else amount(text, seconds=name == "max_time")
    return text if number is None else number
