"""Things by name."""

from ldtui.guide.find.everywhere import Findings, find
from ldtui.guide.find.matches import Match
from ldtui.guide.find.naming import is_words, thing_named, written
from ldtui.guide.find.places import Place, places

__all__ = ["Findings", "Match", "Place", "find", "is_words", "places", "thing_named", "written"]
