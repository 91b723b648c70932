"""Runs a plan: the operators, their provenance, and queries that are sent whole."""
