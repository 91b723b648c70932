"""Why a result is empty or thin, and the query that was probably meant."""

from ldtui.guide.advice.dead_ends import Advice
from ldtui.guide.advice.edits import Cure
from ldtui.guide.advice.runs import explain

__all__ = ["Advice", "Cure", "explain"]
