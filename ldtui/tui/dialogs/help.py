"""The dozen keys that a newcomer needs, the run's notices, and the keys of the focused pane."""

from ldtui.tui.dialogs.text import Paragraph, TextDialog
from ldtui.tui.keys import ACTIONS, KEYS, MOVES, Key, key_for

FIRST_KEYS = (
    ACTIONS["run"],
    ACTIONS["edit"],
    ACTIONS["leave"]._replace(description="Leave the editor, where letters are text"),
    Key("", "tab", "", "", "Go to the next pane; in the editor, take the suggestion"),
    ACTIONS["open"]._replace(description="Open the row: an answer's path, a node, a request"),
    *(ACTIONS[name] for name in ("pause", "settings", "open_query", "connect", "export")),
    ACTIONS["commands"]._replace(description="Search all the other commands, with their keys"),
    ACTIONS["quit"],
)
_SYNTAX = (
    "START PATH [?x | TARGET], or any SPARQL query, or a name to start from\n"
    "p/q  p|q  ^p  p*  p+  p?  p{2,4}  !(p|^q)  a  p[ASK { ?node q ?y }]"
)


def help_dialog(pane: str, notices: list[str]) -> TextDialog:
    text = _section("To begin with (^ is Ctrl)", FIRST_KEYS)
    if notices:
        text.append(("\nThis run's notices", "strong", 0))
        text += [(notice, "warn", 1) for notice in notices]
    text += [("\nA query", "strong", 0), (_SYNTAX, "link", 1)]
    text += _section("\nIn this pane", tuple(key for key in KEYS[pane] if not key.rare))
    text += _section("\nIn lists", () if pane == "query" else MOVES)
    rest = f"{key_for('commands')} has the rest. [keys] in the config changes any of them."
    return TextDialog("Help", [*text, (f"\n{rest}", "dim", 0)])


def _section(title: str, keys: tuple[Key, ...]) -> list[Paragraph]:
    rows = [(f"{' '.join(key.spellings):<14} {key.description}", "", 1) for key in keys]
    return [(title, "strong", 0), *rows] if rows else []
