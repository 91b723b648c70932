"""Every action and its keys, in one table that feeds the bindings, footer, help and palette.

The default keys pass through SSH and tmux unchanged. The config may put others in their place.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

EVERYWHERE = "Everywhere"
_remapped: dict[str, tuple[str, ...]] = {}


class Key(NamedTuple):
    name: str
    """What the config calls it. An action that several panes have has one name."""
    defaults: str
    action: str
    brief: str
    """For the footer, where the order of the table decides what fits. It may be empty."""
    description: str
    rare: bool = False
    """Whether the help leaves it to the palette."""

    @property
    def keys(self) -> tuple[str, ...]:
        return _remapped.get(self.name) or tuple(self.defaults.split())

    @property
    def spellings(self) -> list[str]:
        return [spelt(key) for key in self.keys]

    def spelling(self, *, typing: bool) -> str | None:
        """The first key that works; while the user is typing, that is not a plain character."""
        return next((spelt(key) for key in self.keys if not typing or is_control(key)), None)


def _rare(name: str, defaults: str, action: str, description: str) -> Key:
    return Key(name, defaults, action, "", description, rare=True)


_NODE_KEYS = (
    Key("copy_node", "y", "copy_node", "copy", "Copy the node"),
    _rare("copy_path", "Y", "copy_path", "Copy the path"),
    Key("start_here", "u", "use_as_start", "start here", "Start a new query from the node"),
)
_PICTURE = _rare("picture", "v", "picture", "Merge the answer's paths, or all, into one picture")
KEYS: dict[str, tuple[Key, ...]] = {
    EVERYWHERE: (
        Key("run", "r ctrl+r", "run", "run", "Run the query"),
        Key("pause", "space p", "pause_or_resume", "", "Pause or resume the run"),
        Key("stop", "x", "stop", "", "Stop the run"),
        Key("settings", "s ctrl+l", "settings", "limits", "Change the limits and other settings"),
        Key("open_query", "o ctrl+o", "open_query", "open", "Open an example or an earlier query"),
        Key("find", "ctrl+f", "find", "find", "Find a thing by name, and put it in the query"),
        Key("connect", "C ctrl+t", "connect", "connect", "Connect two things"),
        Key("edit", "e 1", "show('query')", "edit", "Edit the query"),
        Key("export", "w", "export", "export", "Export the answers to a file"),
        Key("commands", "ctrl+p :", "app.command_palette", "commands", "Search all the commands"),
        Key("zoom", "z", "zoom", "zoom", "Zoom the pane in or out"),
        Key("more", "m", "more", "", "Double the limit that paused the run"),
        _rare("cure", "c", "cure", "Try the cure that is offered for an empty or thin result"),
        _rare("algorithm", "a", "next_algorithm", "Pick the algorithm: A*, BFS, DFS or greedy"),
        _rare("run_before", "<", "turn_run(-1)", "Go back to the run before"),
        _rare("run_after", ">", "turn_run(1)", "Go on to the run after"),
        _rare("runs", "b", "open_run", "List this session's runs and the saved ones"),
        _rare("faster", "+ =", "parallel(1)", "More requests in parallel"),
        _rare("slower", "-", "parallel(-1)", "Fewer requests in parallel"),
        _rare("names", "n", "next_naming", "Show labels, prefixed names or full IRIs"),
        _rare("retry", "R", "retry", "Retry the failed requests"),
        _rare("widen", "W", "widen", "Search the linked pods too, for a run that has a gap"),
        _rare("run_afresh", "F", "run(True)", "Forget what was fetched, and run the query"),
        _rare("save_query", "ctrl+s", "save_query", "Save the query to a file"),
        _rare("external_editor", "ctrl+g", "external_editor", "Edit the query in $EDITOR"),
        _rare("fetch_labels", "N", "toggle_label_fetching", "Turn label fetching off or on"),
        _rare("theme", "T", "toggle_theme", "Switch between the light and dark themes"),
        _rare("overview", "0", "show('overview')", "Go to the overview of the data or endpoint"),
        _rare("answers", "2", "show('answers')", "Go to the answers"),
        _rare("path", "3", "show('path')", "Go to the path"),
        _rare("requests", "4", "show('requests')", "Go to the request log"),
        _rare("plot", "5", "show('plot')", "Go to the plot of answers"),
        _rare("plan", "6", "show('plan')", "Go to the plan"),
        _rare("hosts", "7", "show('hosts')", "Go to the hosts"),
        Key("help", "? f1", "help", "help", "Show the main keys and the run's notices"),
        Key("quit", "q ctrl+q", "app.quit", "quit", "Quit"),
    ),
    "query": (
        Key("submit", "enter", "submit", "run", "Run one line; among several, begin a new one"),
        Key("complete", "tab", "complete", "complete", "Take the suggestion, or go to next pane"),
        Key("new_line", "ctrl+j", "new_line", "new line", "Begin a new line"),
        Key("leave", "escape", "leave", "leave", "Close the suggestions, or leave the editor"),
        _rare("go_to_error", "f8", "go_to_error", "Put the cursor on the error"),
    ),
    "answers": (
        Key("open", "enter", "open", "path", "Drill down into the answer's path"),
        _PICTURE,
        Key("filter", "/", "filter", "filter", "Filter the answers"),
        Key("sort", "S", "next_sort", "sort", "Sort by the column, or by rank, name or length"),
        Key("tree", "t", "toggle_tree", "tree", "Show the answers as a tree of paths, or a table"),
        *_NODE_KEYS,
        Key("in_full", "i", "show_in_full", "in full", "Show the answer's terms in full"),
        Key("left", "left h", "sideways(-1)", "", "Go a column left, or fold a branch"),
        Key("right", "right l", "sideways(1)", "", "Go a column right, or unfold a branch"),
        Key("clear", "escape", "clear_filter", "all", "Clear the filter"),
    ),
    "path": (
        Key("open", "enter", "open", "open", "Show what is known about the node"),
        Key("back", "escape backspace", "back", "back", "Go back"),
        _PICTURE._replace(brief="picture"),
        _rare("left", "left h", "sideways(-1)", "Go back, or left in the picture"),
        _rare("right", "right l", "sideways(1)", "Open the node, or go right in the picture"),
        Key("request", "d", "show_request", "request", "Go to the request that supplied the step"),
        Key("in_full", "i", "show_source", "source", "Show the step and its source in full"),
        _rare("without_node", "X", "leave_out(False)", "Search again, without the step's node"),
        _rare("without_predicate", "P", "leave_out(True)", "Search again, without its predicate"),
        Key("fetch", "f", "fetch", "fetch", "Fetch the node, or what a count of paths lacks"),
        *_NODE_KEYS,
        Key("next_path", "]", "turn(1)", "", "Show the next shortest path"),
        Key("previous_path", "[", "turn(-1)", "", "Show the previous shortest path"),
    ),
    "requests": (
        Key("open", "enter", "open", "details", "Show the redirects, media type, size and query"),
        Key("failures", "f", "toggle_failures", "failures", "Show only the failures, or all"),
        Key("this_host", "H", "toggle_host", "this host", "Show only this host, or every host"),
        Key("clear", "escape", "show_all", "all", "Show every request, and follow the newest"),
    ),
    "plot": (Key("axis", "v", "next_axis", "requests/time", "Plot against requests or time"),),
    "plan": (),
    "hosts": (Key("open", "enter", "open", "its requests", "Show this host's requests"),),
    "overview": (Key("open", "enter", "open", "query it", "Run a query for the line, or unfold"),),
}
MOVES = (
    Key("down", "down j", "move(1)", "", "Down"),
    Key("up", "up k", "move(-1)", "", "Up"),
    Key("page_down", "pagedown ctrl+d", "page(1)", "", "Down a page"),
    Key("page_up", "pageup ctrl+u", "page(-1)", "", "Up a page"),
    Key("first", "home g", "first", "", "To the first row"),
    Key("last", "end G", "last", "", "To the last row"),
)
ACTIONS = {key.name: key for keys in reversed((*KEYS.values(), MOVES)) for key in keys}


def use_keys(remapped: Mapping[str, tuple[str, ...]]) -> None:
    """For the whole process, which shows one app at a time."""
    _remapped.clear()
    _remapped.update(remapped)


def key_for(name: str, *, typing: bool = False) -> str:
    """The action's key, as a sentence names it. `typing` is for one read from the editor."""
    key = ACTIONS[name]
    if typing and key not in KEYS["query"]:
        control = next(filter(is_control, key.keys), None)
        return _in_prose(control) if control else f"{key_for('leave')} then {key_for(name)}"
    return _in_prose(key.keys[0])


def spelt(key: str) -> str:
    return {"escape": "esc", "comma": ","}.get(key, key).replace("ctrl+", "^")


def is_control(key: str) -> bool:
    """Whether it is Ctrl with another key, or a function key: one that types nothing."""
    return re.fullmatch(r"ctrl\+.+|f\d+", key) is not None


def _in_prose(key: str) -> str:
    return key if len(key) == 1 else spelt(key).title().replace("^", "Ctrl+")
