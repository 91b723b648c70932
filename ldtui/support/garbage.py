"""Tunes the garbage collector, for the commands only: a library leaves it to its host."""

import gc


def collect_less_often() -> None:
    """A search keeps nearly all that it makes, so frequent passes over it free nothing."""
    gc.freeze()
    gc.set_threshold(20_000, 20, 100)


def free_ended_runs() -> None:
    """A run is full of cycles, and at that pace a day's worth of them would pile up."""
    gc.collect()
