"""The search: frontier orders, the window of requests, limits and events. It knows no HTTP."""

from ldtui.search.engine import Engine
from ldtui.search.events import Event, Found, Notice, Phase, PhaseChange, Summary
from ldtui.search.node import TAKEN, Node, Step
from ldtui.search.paths import Route, route_to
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
    "EMPTY",
    "MOST_PARALLEL",
    "TAKEN",
    "UNREAD",
    "Algorithm",
    "Description",
    "Engine",
    "Event",
    "Found",
    "Heuristic",
    "Lane",
    "Node",
    "Notice",
    "Paths",
    "Phase",
    "PhaseChange",
    "Route",
    "Scope",
    "Settings",
    "Source",
    "Step",
    "Summary",
    "check_seconds",
    "route_to",
]
