"""Picks a thing by its name, or by its IRI."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widget import Widget
from textual.widgets import Input

from ldtui.guide.find import Match, is_words, thing_named
from ldtui.support.errors import LdtuiError
from ldtui.tui.dialogs.dialog import Dialog, framed
from ldtui.tui.dialogs.prompt import Field
from ldtui.tui.model.completion import offered
from ldtui.tui.model.finder import Finder
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes.choices import Choices


class FindDialog(Dialog[Match]):
    KEYS = "↑↓ choose  enter take  esc cancel"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "move(1)"),
        Binding("up", "move(-1)"),
        Binding("tab", "tab"),
    ]

    def __init__(self, workspace: Workspace, title: str, at_hand: list[Match]) -> None:
        """`at_hand` is offered until something is typed."""
        super().__init__()
        self._workspace = workspace
        self._heading = title
        self._at_hand = at_hand
        self._field = Field(placeholder="a name, or an IRI")
        self._list = Choices("entries")
        self._finder = Finder(workspace, self._update)

    @property
    def _matches(self) -> list[Match]:
        return self._finder.matches if self._field.value.strip() else self._at_hand

    def compose(self) -> ComposeResult:
        box = Vertical(self._field, self._list, *self.extras(), id="finding")
        yield framed(box, self._heading, self.KEYS)

    def extras(self) -> list[Widget]:
        return []

    def take(self, match: Match) -> None:
        self.dismiss(match)

    def on_mount(self) -> None:
        self._update()

    def on_unmount(self) -> None:
        self._finder.retype("")

    def on_input_changed(self, event: Input.Changed) -> None:
        if event.input is not self._field:
            return
        self._list.chosen_by_hand = False
        self._finder.retype(event.value if is_words(event.value) else "")
        self._update()

    async def on_input_submitted(self, event: Input.Submitted) -> None:
        text, workspace = self._field.value.strip(), self._workspace
        if text and not is_words(text):
            try:
                match, _ = await thing_named(workspace.session, text, workspace.lookups.budget())
                self.take(match)
            except LdtuiError as error:
                self._list.show([], f"✗ {error}")
        elif self._finder.has_more_to_ask and not self._list.chosen_by_hand:
            self._finder.ask()
            self._update()
        else:
            self.action_pick()

    def action_move(self, rows: int) -> None:
        self._list.choose(rows)

    def action_tab(self) -> None:
        self.action_pick()

    def action_pick(self) -> None:
        if self._list.chosen is not None:
            self.take(self._matches[self._list.cursor])

    def _update(self) -> None:
        options = [offered(match, self._workspace.session) for match in self._matches]
        self._list.show(options, self._finder.state())
