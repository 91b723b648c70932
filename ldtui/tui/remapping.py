"""Checks the config's [keys] against the table of actions."""

import difflib
import re
from collections.abc import Mapping, Sequence

from ldtui.support.errors import LdtuiError
from ldtui.tui.keys import ACTIONS, EVERYWHERE, KEYS, MOVES, is_control, spelt

_NAMED = "enter escape tab space backspace delete home end pageup pagedown up down left right"
_KEY = re.compile(rf"(ctrl\+)?([a-z]|f[1-9]|f1[0-2]|{_NAMED.replace(' ', '|')})|comma")
_OTHER_NAMES = {"esc": "escape", "return": "enter", ",": "comma", " ": "space"}
_SENT_AS = {"ctrl+h": "backspace", "ctrl+i": "tab", "ctrl+m": "enter"}
_EDITING = {f"ctrl+{key}" for key in (*"acdekuvwxyz", "left", "right", "backspace")}


def checked(table: Mapping[str, Sequence[str]]) -> dict[str, tuple[str, ...]]:
    """Each action's keys, as the table of actions writes them. Raises LdtuiError."""
    try:
        remapped = {_action(name): _keys(name, keys) for name, keys in table.items()}
        for name, keys in remapped.items():
            for key in keys:
                _check_usable(name, key)
        _check_clashes(remapped)
    except LdtuiError as error:
        raise LdtuiError(f"in the config's [keys], {error}") from None
    return remapped


def _action(name: str) -> str:
    if name not in ACTIONS:
        close = difflib.get_close_matches(name, ACTIONS, n=1)
        advice = f"did you mean '{close[0]}'?" if close else f"known: {', '.join(sorted(ACTIONS))}"
        raise LdtuiError(f"there is no action '{name}'; {advice}")
    return name


def _keys(name: str, written: Sequence[str]) -> tuple[str, ...]:
    keys = []
    for each in written:
        key = each if len(each) == 1 else re.sub(r"^(\^|ctrl-)", "ctrl+", each.lower())
        key = _OTHER_NAMES.get(key, key)
        if not (key.isprintable() if len(key) == 1 else _KEY.fullmatch(key)):
            raise LdtuiError(
                f"{name} has {each!r}, which is no key; write a character, ctrl+ and a letter, "
                f"f1 to f12, or one of: {_NAMED}"
            )
        keys.append(key)
    return tuple(dict.fromkeys(keys))


def _check_usable(name: str, key: str) -> None:
    action, why = ACTIONS[name], ""
    in_editor = action in KEYS["query"]
    if key in _SENT_AS:
        why = f"terminals send it as {_SENT_AS[key]}"
    elif key == "tab" and not in_editor:
        why = "it goes to the next pane"
    elif key in _EDITING and (in_editor or action in KEYS[EVERYWHERE]):
        why = "the editor needs it for editing"
    elif in_editor and not is_control(key) and key not in ("enter", "tab", "escape"):
        why = "the editor needs it for typing"
    if why:
        raise LdtuiError(f"{name} cannot have {spelt(key)}: {why}")


def _check_clashes(remapped: Mapping[str, tuple[str, ...]]) -> None:
    for pane, own in KEYS.items():
        owners: dict[str, str] = {}
        for action in (*KEYS[EVERYWHERE], *own, *(() if pane == "query" else MOVES)):
            for key in remapped.get(action.name) or action.defaults.split():
                if (other := owners.setdefault(key, action.name)) != action.name:
                    where = f" in the {pane} pane" if action in own and pane != EVERYWHERE else ""
                    raise LdtuiError(
                        f"{spelt(key)} would be both {other} and {action.name}{where}; "
                        "give one of them another key"
                    )
