"""Descriptions from local files and graphs."""
