"""The search. Other packages use these names, and none of its inner files."""

from ldtui.search.astar import Node, Step
from ldtui.search.events import Event, Found, Notice, Phase, PhaseChange, Progress, Summary
from ldtui.search.paths import Route, route_to
from ldtui.search.schedule.run import Run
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
from ldtui.search.two_ended import work_for

__all__ = [
    "ADJUSTABLE",
    "ALGORITHM_NAMES",
    "CHOICES",
    "EMPTY",
    "MOST_PARALLEL",
    "UNREAD",
    "Algorithm",
    "Description",
    "Event",
    "Found",
    "Heuristic",
    "Lane",
    "Node",
    "Notice",
    "Paths",
    "Phase",
    "PhaseChange",
    "Progress",
    "Route",
    "Run",
    "Scope",
    "Settings",
    "Source",
    "Step",
    "Summary",
    "check_seconds",
    "route_to",
    "work_for",
]
