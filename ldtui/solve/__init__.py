"""Queries with several patterns: the plan, the joins and the modifiers."""
