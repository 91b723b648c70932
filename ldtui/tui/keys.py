"""Every action and its keys, in one table that feeds the bindings, footer, help and palette.

All are plain characters or Ctrl with a letter, which pass through SSH and tmux unchanged.
"""

from typing import NamedTuple

from textual.binding import Binding, BindingType

EVERYWHERE = "Everywhere"
_SPELLINGS = {
    "plus": "+",
    "minus": "-",
    "equals_sign": "=",
    "slash": "/",
    "question_mark": "?",
    "colon": ":",
    "left_square_bracket": "[",
    "right_square_bracket": "]",
    "less_than_sign": "<",
    "greater_than_sign": ">",
    "escape": "esc",
}


class Key(NamedTuple):
    keys: str
    action: str
    brief: str
    """For the footer, where the order of the table decides what fits. It may be empty."""
    description: str

    @property
    def spellings(self) -> list[str]:
        return [_SPELLINGS.get(key, key).replace("ctrl+", "^") for key in self.keys.split(",")]

    def spelling(self, *, typing: bool) -> str | None:
        """The first key that works; while the user is typing, that is one with Ctrl."""
        usable = (each for each in self.spellings if not typing or each.startswith(("^", "f1")))
        return next(usable, None)


_NODE_KEYS = (
    Key("y", "copy_node", "copy", "Copy the node to the clipboard"),
    Key("Y", "copy_path", "copy path", "Copy the path to the clipboard"),
    Key("u", "use_as_start", "start here", "Start a new query from the node"),
)
_PICTURE = Key("v", "picture", "picture", "Merge the answer's paths, or all, into one picture")
KEYS: dict[str, tuple[Key, ...]] = {
    EVERYWHERE: (
        Key("r,ctrl+r", "run", "run", "Run the query"),
        Key("space,p", "pause_or_resume", "", "Pause or resume the run"),
        Key("x", "stop", "", "Stop the run"),
        Key("s,ctrl+l", "settings", "limits", "Change the limits and other settings"),
        Key("a", "next_algorithm", "algorithm", "Pick the algorithm: A*, BFS, DFS or greedy"),
        Key("o,ctrl+o", "open_query", "open", "Open a bundled, saved or earlier query"),
        Key("ctrl+f", "find", "find", "Find a thing by name, and put it in the query"),
        Key("C,ctrl+t", "connect", "connect", "Connect two things"),
        Key("c", "cure", "", "Try the cure that is offered for an empty or thin result"),
        Key("e,1", "show('query')", "edit", "Edit the query"),
        Key("less_than_sign", "turn_run(-1)", "", "Go back to the run before"),
        Key("greater_than_sign", "turn_run(1)", "", "Go on to the run after"),
        Key("b", "open_run", "runs", "List this session's runs and the saved ones"),
        Key("plus,equals_sign", "parallel(1)", "parallel", "More requests in parallel"),
        Key("minus", "parallel(-1)", "fewer", "Fewer requests in parallel"),
        Key("m", "more", "", "Double the limit that paused the run"),
        Key("z", "zoom", "zoom", "Zoom the pane in or out"),
        Key("n", "next_naming", "names", "Show labels, prefixed names or full IRIs"),
        Key("w", "export", "export", "Export the answers to a file"),
        Key("R", "retry", "retry", "Retry the failed requests"),
        Key("W", "widen", "", "Search the linked pods too, for a run that has a gap"),
        Key("F", "run(True)", "afresh", "Forget what was fetched, and run the query"),
        Key("ctrl+s", "save_query", "save", "Save the query to a file"),
        Key("ctrl+g", "external_editor", "$EDITOR", "Edit the query in $EDITOR"),
        Key("N", "toggle_label_fetching", "fetch labels", "Turn the fetching of labels off or on"),
        Key("T", "toggle_theme", "theme", "Switch between the light and dark themes"),
        Key("0", "show('overview')", "", "Go to the overview of the data or the endpoint"),
        Key("2", "show('answers')", "answers", "Go to the answers"),
        Key("3", "show('path')", "path", "Go to the path"),
        Key("4", "show('requests')", "requests", "Go to the request log"),
        Key("5", "show('plot')", "plot", "Go to the plot of answers"),
        Key("6", "show('plan')", "plan", "Go to the plan"),
        Key("7", "show('hosts')", "hosts", "Go to the hosts"),
        Key("ctrl+p,colon", "app.command_palette", "commands", "Search all commands"),
        Key("question_mark,f1", "help", "help", "Show every key"),
        Key("q,ctrl+q", "app.quit", "quit", "Quit"),
    ),
    "query": (
        Key(
            "enter",
            "submit",
            "run",
            "Run the query, or look up a name; if it is unfinished, begin a new line",
        ),
        Key("tab", "complete", "complete", "Take the suggestion, or else go to the next pane"),
        Key("ctrl+j", "new_line", "new line", "Begin a new line"),
        Key("escape", "leave", "leave", "Close the suggestions, or else leave the editor"),
    ),
    "answers": (
        Key("enter", "open", "path", "Drill down into the answer's path"),
        _PICTURE._replace(brief=""),
        Key("slash", "filter", "filter", "Filter the answers"),
        Key("S", "next_sort", "sort", "Sort by the cursor's column, or by rank, name or length"),
        Key("t", "toggle_tree", "tree", "Show the answers as a tree of paths, or as a table"),
        *_NODE_KEYS,
        Key("i", "show_in_full", "in full", "Show the answer's terms in full"),
        Key("left,h", "sideways(-1)", "", "Go a column left, or fold a branch of the tree"),
        Key("right,l", "sideways(1)", "", "Go a column right, or unfold a branch of the tree"),
        Key("escape", "clear_filter", "all", "Clear the filter"),
    ),
    "path": (
        Key("enter", "open", "open", "Show what is known about the node"),
        Key("escape,backspace", "back", "back", "Go back"),
        _PICTURE,
        Key("left,h", "sideways(-1)", "", "Go back, or left in the picture"),
        Key("right,l", "sideways(1)", "", "Open the node, or go right in the picture"),
        Key("d", "show_request", "request", "Go to the request that supplied the step"),
        Key("i", "show_source", "source", "Show the step's statement and source in full"),
        Key("X", "leave_out(False)", "", "Search again, without the step's node"),
        Key("P", "leave_out(True)", "", "Search again, without the step's predicate"),
        Key("f", "fetch", "fetch", "Fetch the node's description, or what a count of paths lacks"),
        *_NODE_KEYS,
        Key("right_square_bracket", "turn(1)", "next path", "Show the next shortest path"),
        Key("left_square_bracket", "turn(-1)", "previous", "Show the previous shortest path"),
    ),
    "requests": (
        Key("enter", "open", "details", "Show the redirects, media type, size and query"),
        Key("f", "toggle_failures", "failures", "Show only the failures, or everything"),
        Key("H", "toggle_host", "this host", "Show only this request's host, or every host"),
        Key("escape", "show_all", "all", "Show every request, and follow the newest"),
    ),
    "plot": (Key("v", "next_axis", "requests/time", "Plot against requests or against time"),),
    "plan": (),
    "hosts": (Key("enter", "open", "its requests", "Show this host's requests in the log"),),
    "overview": (
        Key("enter", "open", "query it", "Write and run a query for the line, or unfold the rest"),
    ),
}
MOVES = (
    Key("down,j", "move(1)", "", "Down"),
    Key("up,k", "move(-1)", "", "Up"),
    Key("pagedown,ctrl+d", "page(1)", "", "Down a page"),
    Key("pageup,ctrl+u", "page(-1)", "", "Up a page"),
    Key("home,g", "first", "", "To the first row"),
    Key("end,G", "last", "", "To the last row"),
)


def bindings(keys: tuple[Key, ...], *, priority: bool = False) -> list[BindingType]:
    return [Binding(key.keys, key.action, key.description, priority=priority) for key in keys]
