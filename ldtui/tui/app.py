"""The Textual app: themes, signals, and the palette."""

import asyncio
import os
import signal
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any, ClassVar

from textual import events
from textual.app import App, SystemCommand
from textual.command import Provider
from textual.filter import LineFilter
from textual.screen import Screen

from ldtui.session import Session
from ldtui.support.errors import LdtuiError
from ldtui.tui import palette
from ldtui.tui.bindings import app_bindings, keymap
from ldtui.tui.canvas import ROLE_CLASSES
from ldtui.tui.keys import EVERYWHERE, use_keys
from ldtui.tui.messages import Resume
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.remapping import checked
from ldtui.tui.screen import MainScreen
from ldtui.tui.terminal import AsciiOnly, SixteenColours, has_unicode
from ldtui.tui.typeahead import Typeahead, Typed, keep_escapes
from ldtui.user.runs.keeper import Keeper
from ldtui.user.runs.store import SavedRun

_GRACE_SECONDS = 1.0


class LdtuiApp(App[SavedRun]):
    CSS_PATH = "app.tcss"
    TITLE = "ldtui"
    COMPONENT_CLASSES = ROLE_CLASSES
    BINDINGS = app_bindings()
    COMMANDS: ClassVar[set[type[Provider] | Callable[[], type[Provider]]]] = {palette.InTableOrder}

    def __init__(
        self, session: Session, text: str | None = None, keeper: Keeper | None = None
    ) -> None:
        """If there is `text`, it runs at once. It may end with a saved run to be opened on."""
        super().__init__()
        theme = session.setup.appearance.theme
        if theme not in self.available_themes:
            raise LdtuiError(f"unknown theme '{theme}'; known: {', '.join(self.available_themes)}")
        self.theme = theme
        use_keys(checked(session.setup.keys))
        # Over a slow link, animation is only traffic.
        self.animation_level = "none"
        self.workspace = Workspace(session, keeper)
        self.farewell: str | None = None
        """One line about the last run, to print once the screen is gone."""
        self._text = text
        self.typeahead = Typeahead(self, self._deliver)
        keep_escapes()
        self._fallbacks: list[LineFilter] = [] if has_unicode() else [AsciiOnly()]
        if self.console.color_system == "standard":
            self._fallbacks.append(SixteenColours())

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *(() if self.is_headless else self._fallbacks)]

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, Typed) and not event.is_forwarded:
            await self.typeahead.take(event)
        else:
            await super().on_event(event)

    def get_default_screen(self) -> MainScreen:
        self.main = MainScreen(self.workspace, self._text)
        return self.main

    def on_mount(self) -> None:
        self.set_keymap(keymap())
        if not self.is_headless:
            loop = asyncio.get_running_loop()
            loop.add_signal_handler(signal.SIGHUP, lambda: self.run_worker(self._hang_up()))
            loop.add_signal_handler(
                signal.SIGTERM, lambda: self.exit(return_code=128 + signal.SIGTERM)
            )

    async def on_unmount(self) -> None:
        self.typeahead.close()
        self.farewell = self.workspace.farewell()
        await self.workspace.close()

    def on_resume(self, message: Resume) -> None:
        self.exit(message.run)

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        if screen is self.main:
            yield from palette.commands(self._perform)
        yield SystemCommand("Choose a theme", "", self.action_change_theme)

    async def _deliver(self, event: Typed) -> None:
        editor = self.main.editor
        text = self.typeahead.line_break_and_rest(event) if self.focused is editor else ""
        # Some terminals paste by typing, and an Enter in there must not run half a query.
        if text and editor.goes_on_with(text.rstrip()):
            self.typeahead.drop_waiting()
            event = events.Paste(text)
        await super().on_event(event)

    async def _perform(self, pane: str, action: str) -> None:
        if pane != EVERYWHERE:
            self.main.action_show(pane)
        await self.run_action(
            action, self.main if pane == EVERYWHERE else self.main.get_widget_by_id(pane)
        )

    async def _hang_up(self) -> None:
        """The terminal is gone, and restoring it could block for ever. The history is on disk."""
        with suppress(TimeoutError):
            await asyncio.wait_for(self.workspace.close(), _GRACE_SECONDS)
        if self.workspace.keeper is not None:
            self.workspace.keeper.close()
        os._exit(128 + signal.SIGHUP)
