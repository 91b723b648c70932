"""Puts every action of the key table in the command palette."""

from collections.abc import Awaitable, Callable, Iterator
from functools import partial

from textual.app import SystemCommand
from textual.command import DiscoveryHit, Hits
from textual.system_commands import SystemCommandsProvider

from ldtui.tui.keys import EVERYWHERE, KEYS


class InTableOrder(SystemCommandsProvider):
    """Textual would sort the list by its words, and so begin with one pane's keys."""

    async def discover(self) -> Hits:
        for command in self.app.get_system_commands(self.screen):
            yield DiscoveryHit(command.title, command.callback, help=command.help)


def commands(perform: Callable[[str, str], Awaitable[None]]) -> Iterator[SystemCommand]:
    """Under each stand its keys, and its name for the config."""
    for pane, keys in KEYS.items():
        for key in keys:
            if key.name != "commands":
                where = "" if pane == EVERYWHERE else f"{pane.capitalize()}: "
                spelt = " or ".join(key.spellings).replace("[", r"\[")
                yield SystemCommand(
                    where + key.description,
                    f"{spelt}   ({key.name})",
                    partial(perform, pane, key.action),
                )
