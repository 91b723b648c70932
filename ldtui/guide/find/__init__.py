"""Things by name."""

from ldtui.guide.find.everywhere import Findings, find
from ldtui.guide.find.matches import Match, namesakes
from ldtui.guide.find.naming import is_words, predicate_named, thing_named, written
from ldtui.guide.find.places import Place, places

__all__ = [
    "Findings",
    "Match",
    "Place",
    "find",
    "is_words",
    "namesakes",
    "places",
    "predicate_named",
    "thing_named",
    "written",
]
