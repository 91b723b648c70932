"""An event loop whose clock jumps over the waits, unless something real is under way."""

import asyncio
import selectors
import time

from ldtui.support import clock
from ldtui.support.background import threads_at_work

_THREAD_POLL = 0.005


class _SkippingSelector(selectors.DefaultSelector):
    real_requests = 0

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if not timeout or self.real_requests:
            return super().select(timeout)
        if threads_at_work():
            return super().select(min(timeout, _THREAD_POLL))
        events = super().select(0)
        clock.skip(0 if events else timeout)
        return events


class FastForwardLoop(asyncio.SelectorEventLoop):
    def __init__(self) -> None:
        self.selector = _SkippingSelector()
        super().__init__(self.selector)

    def time(self) -> float:
        return clock.now()

    def stand_still(self, seconds: float) -> None:
        """Lets real time pass that the loop's clock does not see."""
        time.sleep(seconds)
        clock.skip(-seconds)
