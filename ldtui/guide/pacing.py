"""Keeps long work from holding up the event loop, and with it the keys and Ctrl-C."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from time import monotonic
from typing import TypeVar

T = TypeVar("T")

_SLICE_SECONDS = 0.005


async def paced(items: Iterable[T]) -> AsyncIterator[T]:
    """Gives the event loop a turn before the first item, and then every few milliseconds."""
    due = 0.0
    for item in items:
        if monotonic() > due:
            await asyncio.sleep(0)
            due = monotonic() + _SLICE_SECONDS
        yield item
