"""Puts every action of the key table in the command palette."""

from collections.abc import Awaitable, Callable, Iterator
from functools import partial

from textual.app import SystemCommand

from ldtui.tui.keys import EVERYWHERE, KEYS


def commands(perform: Callable[[str, str], Awaitable[None]]) -> Iterator[SystemCommand]:
    for pane, keys in KEYS.items():
        for key in keys:
            if key.action != "app.command_palette":
                where = "" if pane == EVERYWHERE else f"{pane.capitalize()}: "
                spelt = " or ".join(key.spellings).replace("[", r"\[")
                yield SystemCommand(
                    where + key.description, spelt, partial(perform, pane, key.action)
                )
