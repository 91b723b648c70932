"""The search. Other packages use these names, and none of its inner files."""

from ldtui.search.astar import CLOSED, OPEN, AStar, LowestFirst, Node, Order, Rank, Step
from ldtui.search.choice import work_for
from ldtui.search.events import (
    Event,
    Found,
    FoundRow,
    Notice,
    Outlook,
    Phase,
    PhaseChange,
    Progress,
    Stage,
    Stopped,
    Summary,
    Witness,
)
from ldtui.search.fragment import Fragment, FragmentKind
from ldtui.search.paths import Route, route_to
from ldtui.search.schedule.lanes import ByLane
from ldtui.search.schedule.replay import Past
from ldtui.search.schedule.run import Run
from ldtui.search.schedule.window import Fetch, Window
from ldtui.search.schedule.work import Lookup, Work
from ldtui.search.settings import (
    ADJUSTABLE,
    ALGORITHM_NAMES,
    CHOICES,
    MOST_PARALLEL,
    Algorithm,
    Heuristic,
    Paths,
    Scope,
    Settings,
    check_seconds,
)
from ldtui.search.source import EMPTY, UNREAD, Description, Lane, Source

__all__ = [
    "ADJUSTABLE",
    "ALGORITHM_NAMES",
    "CHOICES",
    "CLOSED",
    "EMPTY",
    "MOST_PARALLEL",
    "OPEN",
    "UNREAD",
    "AStar",
    "Algorithm",
    "ByLane",
    "Description",
    "Event",
    "Fetch",
    "Found",
    "FoundRow",
    "Fragment",
    "FragmentKind",
    "Heuristic",
    "Lane",
    "Lookup",
    "LowestFirst",
    "Node",
    "Notice",
    "Order",
    "Outlook",
    "Past",
    "Paths",
    "Phase",
    "PhaseChange",
    "Progress",
    "Rank",
    "Route",
    "Run",
    "Scope",
    "Settings",
    "Source",
    "Stage",
    "Step",
    "Stopped",
    "Summary",
    "Window",
    "Witness",
    "Work",
    "check_seconds",
    "route_to",
    "work_for",
]
