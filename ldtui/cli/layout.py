"""What a run with no screen is asked to write, and whether the query and the format allow it."""

from typing import NamedTuple

from ldtui.output.formats import GRAPH_FORMATS, check_can_mark
from ldtui.output.writer import Steps, has_actions
from ldtui.query.parsed import Query
from ldtui.search.fragment import FragmentKind
from ldtui.support.errors import LdtuiError


class Layout(NamedTuple):
    format: str | None
    on_terminal: bool
    labels: bool
    steps: Steps
    fragment: FragmentKind | None = None
    on_action: str | None = None
    provisional: bool = False

    def format_for(self, query: Query) -> str:
        is_triples = query.is_graph or self.fragment
        defaults = ("ntriples", "turtle") if is_triples else ("jsonl", "table")
        return self.format or defaults[self.on_terminal]


def check_extras(query: Query, layout: Layout) -> list[str]:
    """The notices about --fragment and actions. Raises LdtuiError."""
    name = layout.format_for(query)
    if layout.fragment and not query.path:
        raise LdtuiError("--fragment needs a query that is one path")
    if layout.fragment and name not in GRAPH_FORMATS:
        raise LdtuiError(f"--fragment writes links, so it needs one of {', '.join(GRAPH_FORMATS)}")
    if layout.provisional:
        check_can_mark(name, query)
    if not has_actions(query):
        return [] if layout.on_action is None else ["The query has no [ACT] for --on-action."]
    if layout.on_action is None and name not in ("jsonl", "table"):
        return [f"{name} has no room for an action's rows; jsonl and --on-action have."]
    return []
