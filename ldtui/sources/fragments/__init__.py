"""Descriptions from Triple Pattern Fragments."""
