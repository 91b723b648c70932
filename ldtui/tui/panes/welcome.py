"""What the answers pane says before the first run."""

from ldtui.guide.find import places
from ldtui.support.text import counted
from ldtui.tui.cells import Line, fit, wrapped
from ldtui.tui.keys import key_for
from ldtui.tui.model.gist import gist
from ldtui.tui.model.workspace import Workspace


def welcome(workspace: Workspace, width: int) -> list[Line]:
    name, query = workspace.example
    lines: list[Line] = []
    if saved := workspace.last_saved:
        lines += wrapped(f"Press {key_for('submit')} to resume the last run:", width, "key", 1)
        lines.append((("   " + fit(gist(saved.query), width - 3, keep_end=False), "link"),))
        lines += [*wrapped(f"{counted(saved.answers, 'answer')}, {saved.age}", width, "dim", 3), ()]
    takes_names = bool(name or places(workspace.session))
    if takes_names:
        lines += wrapped(f"Type a name above,{' such as' if name else ''}", width, "", 1)
        lines += wrapped(name, width, "link", 3) if name else []
    opening, ending = "or" if takes_names else "Type", ":" if query else "."
    lines += wrapped(f"{opening} a start and a path{ending}", width, "", 1)
    lines += wrapped(query, width, "link", 3) if query else []
    connect, open_query = (key_for(name, typing=True) for name in ("connect", "open_query"))
    others = f"{connect} connects two things.\n{open_query} opens an example or a saved query."
    return [*lines, (), *wrapped(others, width, "dim", 1)]


def brief_welcome(workspace: Workspace, width: int) -> list[Line]:
    """For above the overview, which needs the room."""
    name, query = workspace.example
    lines: list[Line] = []
    if saved := workspace.last_saved:
        lead = f" Press {key_for('submit')} to resume the last run: "
        rest = fit(gist(saved.query), width - len(lead), keep_end=False)
        lines.append(((lead, "key"), (rest, "link")))
    for lead, example in (("Type a name above", name), ("or a start and a path", query)):
        lead = f" {lead}{', such as ' if example else ''}"
        lines.append(((lead, "dim"), (fit(example, width - len(lead), keep_end=False), "link")))
    return lines
