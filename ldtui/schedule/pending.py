"""Work that is still being planned, in a thread. The limit on time binds that too."""

import asyncio
from collections.abc import Callable

from ldtui.query.parsed import Query
from ldtui.schedule.events import Provisional
from ldtui.schedule.source import Source
from ldtui.schedule.window import Window
from ldtui.schedule.work import Report, Work, Wrapper
from ldtui.support.background import maybe_in_background
from ldtui.support.request_log import Failure

_POLL_SECONDS = 0.05


class Pending(Wrapper):
    def __init__(self, query: Query, source: Source, report: Report, make: Callable[[], Work]):
        super().__init__(Work(query, source, report))
        self._making: asyncio.Future[Work] | None = None
        self._make = make

    async def within(self, seconds: float | None) -> Work:
        """The real work if it is ready by then, and else this. Raises what making it does."""
        making = self._making = asyncio.ensure_future(maybe_in_background(True, self._make))
        await asyncio.wait([making], timeout=seconds and max(seconds, 0.001))
        return making.result() if making.done() else self

    def provisional(self) -> Provisional | None:
        return self.inner.provisional()

    def take(self, window: Window, wanted: float) -> bool:
        if self._making is None:
            return self.inner.take(window, wanted)
        if not self._making.done():
            window.next_chance = _POLL_SECONDS
            return False
        made, self._making = self._making, None
        if error := made.exception():
            self.report.fail(Failure("the query", str(error)), lasting=True)
            self.report.ending = "exhausted"
        else:
            self.inner = made.result()
        return True
