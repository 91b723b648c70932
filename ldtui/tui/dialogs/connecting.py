"""Picks the far end of a connection, and says what kind of connection is wanted."""

from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widget import Widget
from textual.widgets import Label

from ldtui.guide.connect import Wishes, connection
from ldtui.guide.find import Match
from ldtui.support.errors import LdtuiError
from ldtui.tui.dialogs.finding import FindDialog
from ldtui.tui.dialogs.prompt import Field
from ldtui.tui.model.workspace import Workspace


class ConnectDialog(FindDialog):
    """Once a match is taken, `text` holds the query."""

    KEYS = "↑↓ choose  ^o options  enter connect  esc cancel"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+o", "next_field", priority=True)]
    DEFAULT_CSS = """
    ConnectDialog Horizontal { height: 1; }
    ConnectDialog Label { width: 12; }
    ConnectDialog Horizontal Input { width: 1fr; }
    """

    def __init__(self, workspace: Workspace, start: Match, at_hand: list[Match]) -> None:
        super().__init__(workspace, f"Connect {start.label or start.term} to…", at_hand)
        self.text = ""
        self._start = start
        self._options = {
            "Routes": Field(placeholder="1; more are kept apart"),
            "Max degree": Field(placeholder="any; a number goes around hubs"),
            "Condition": Field(placeholder="on the nodes between, as dcterms:issued >= 2010"),
        }

    def extras(self) -> list[Widget]:
        return [Horizontal(Label(name), field) for name, field in self._options.items()]

    def action_next_field(self) -> None:
        fields: list[Widget | None] = [self._field, *self._options.values()]
        at = fields.index(self.focused) if self.focused in fields else -1
        self.set_focus(fields[(at + 1) % len(fields)])

    def action_tab(self) -> None:
        if self.focused is self._field:
            super().action_tab()
        else:
            self.action_next_field()

    def take(self, match: Match) -> None:
        session, condition = self._workspace.session, self._options["Condition"].value
        try:
            wishes = Wishes(self._number("Routes") or 1, self._number("Max degree"), condition)
            self.text = connection(session, self._start.term, match.term, wishes)
        except LdtuiError as error:
            self._list.show(self._list.options, f"✗ {error}")
        else:
            self.dismiss(match)

    def _number(self, name: str) -> int | None:
        text = self._options[name].value.strip()
        if text and not (text.isascii() and text.isdigit() and len(text) < 10 and int(text)):
            raise LdtuiError(f"{name} must be a whole number, 1 or more")
        return int(text) if text else None
