"""When a run works out its rows so far: about once a second, and whenever it is cut short."""

import asyncio
from collections.abc import Callable, Iterator
from time import monotonic

from ldtui.schedule.events import Provisional
from ldtui.support.clock import Stopwatch

EVERY_SECONDS = 1.0
_SHARE = 0.07
"""Of the time that the run has been running. Drawing the rows takes a little more."""
_SLICE_SECONDS = 0.003


class Previews:
    def __init__(
        self,
        make: Callable[[], Iterator[Provisional | None]],
        offer: Callable[[Provisional], None],
        say: Callable[[str], None],
    ) -> None:
        self.seconds = 0.0
        """Spent on them while the run was running."""
        self._make, self._offer, self._say = make, offer, say
        self._running = Stopwatch()
        self._task: asyncio.Task[None] | None = None
        self._offered, self._is_periodic = False, True

    def follow(self, *, running: bool, cut_short: bool) -> None:
        """Is told of each change of phase."""
        self.cancel()
        self._running.run(running)
        if cut_short or running:
            self._task = asyncio.ensure_future(self._work(running))

    def only_at_halts(self) -> None:
        self._is_periodic = False

    async def settled(self) -> None:
        """After a halt, returns once its rows have been offered."""
        while self._task and not self._task.done():
            await asyncio.wait([self._task])

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()

    async def _work(self, running: bool) -> None:
        try:
            while running:
                await asyncio.sleep(EVERY_SECONDS)
                if self._is_periodic:
                    await self._preview(paced=True)
            await self._preview(paced=False)
        except Exception as error:  # Nobody awaits this task, and the run can do without it.
            self._say(f"An internal error keeps back the rows so far: {error!r}")

    async def _preview(self, *, paced: bool) -> None:
        began, offer = monotonic(), None
        for offer in self._make():
            if offer is None and (spent := monotonic() - began) > _SLICE_SECONDS:
                await asyncio.sleep(self._rest_after(spent) if paced else 0)
                began = monotonic()
        # An offer of no rows is news only if it takes some back.
        if offer is not None and (offer.results or self._offered):
            self._offered = bool(offer.results)
            self._offer(offer)
        if paced:
            await asyncio.sleep(self._rest_after(monotonic() - began))

    def _rest_after(self, spent: float) -> float:
        self.seconds += spent
        return max(0, self.seconds / _SHARE - self._running.seconds)
