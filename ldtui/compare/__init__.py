"""Runs the algorithms side by side, on one recording of the Web."""
