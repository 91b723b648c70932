"""The table of keys, as Textual takes it."""

from textual.binding import Binding, BindingType

from ldtui.tui.keys import ACTIONS, Key, is_control

_ABOVE_DIALOGS = {"quit": "quit", "commands": "command_palette"}
_NO_KEY = "no_key"


def bindings(keys: tuple[Key, ...], *, priority: bool = False) -> list[BindingType]:
    return [
        Binding(",".join(key.defaults.split()), key.action, priority=priority, id=key.name)
        for key in keys
    ]


def app_bindings() -> list[BindingType]:
    """In place of Textual's own Ctrl+Q and Ctrl+P, so that they too can be remapped."""
    return [
        Binding(_controls(ACTIONS[name]), action, priority=True, id=f"app.{name}")
        for name, action in _ABOVE_DIALOGS.items()
    ]


def keymap() -> dict[str, str]:
    """Only what differs from the defaults, since Textual applies it anew at each key."""
    changed = [key for key in ACTIONS.values() if list(key.keys) != key.defaults.split()]
    return {key.name: ",".join(key.keys) for key in changed} | {
        f"app.{key.name}": _controls(key) for key in changed if key.name in _ABOVE_DIALOGS
    }


def _controls(key: Key) -> str:
    return ",".join(filter(is_control, key.keys)) or _NO_KEY
