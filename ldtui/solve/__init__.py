"""Queries with several patterns: the plan, the joins and the modifiers."""

from ldtui.solve.plan import Plan, PlanStep
from ldtui.solve.proof import proof_of
from ldtui.solve.walking import plan_for, ready, walk

__all__ = ["Plan", "PlanStep", "plan_for", "proof_of", "ready", "walk"]
