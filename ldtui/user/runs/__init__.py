"""Runs on disk: each is saved as it goes, and can be brought back."""
