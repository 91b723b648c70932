"""The run's notices, and every key, with those of the focused pane first."""

from ldtui.tui.dialogs.text import Paragraph, TextDialog
from ldtui.tui.keys import EVERYWHERE, KEYS, MOVES

_SYNTAX = (
    "START PATH [?x | TARGET], or any SPARQL query, or a name to start from\n"
    "p/q  p|q  ^p  p*  p+  p?  p{2,4}  !(p|^q)  a  p[ASK { ?node q ?y }]"
)


def help_dialog(pane: str, notices: list[str]) -> TextDialog:
    groups = {pane: KEYS[pane], EVERYWHERE: KEYS[EVERYWHERE], "in lists": MOVES} | KEYS
    text: list[Paragraph] = [(f"{notice}\n", "warn", 0) for notice in notices]
    text.append((_SYNTAX, "link", 0))
    text.append(
        ("Tab goes to the next pane, and ^ is Ctrl. In the editor, press Esc first.", "dim", 0)
    )
    for name, keys in groups.items():
        if keys:
            text.append((f"\n{name.capitalize()}", "strong", 0))
            text += [(f"{' '.join(key.spellings):<15} {key.description}", "", 1) for key in keys]
    return TextDialog("Help", text)
