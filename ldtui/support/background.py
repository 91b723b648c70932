"""Runs long parses in a thread, so that the screen and the other requests go on."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")

# Parses share one interpreter, so more at once would only add up their memory.
_TURNS = threading.Semaphore(2)


def is_long(text: str) -> bool:
    """Whether a query is better read and planned in a thread."""
    return len(text) > 4_000


def threads_at_work() -> bool:
    return any(thread.name == __name__ for thread in threading.enumerate())


async def maybe_in_background(slow: bool, work: Callable[[], T]) -> T:
    if not slow:
        return work()
    outcome: Future[T] = Future()

    def run() -> None:
        with _TURNS:
            if outcome.set_running_or_notify_cancel():
                try:
                    outcome.set_result(work())
                except Exception as error:
                    outcome.set_exception(error)

    # An executor's thread would hold up the program's exit until a parse nobody wants is over.
    threading.Thread(target=run, name=__name__, daemon=True).start()
    return await asyncio.wrap_future(outcome)
