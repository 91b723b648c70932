"""Fetches each URL once, and from then on replays it with the latency that it had."""

import asyncio
import time
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

from ldtui.compare.fast_forward import FastForwardLoop
from ldtui.net.freshness import retry_after
from ldtui.net.hosts import LONGEST_HOLD
from ldtui.net.messages import FetchError, Response
from ldtui.net.sending import RETRIED_STATUSES
from ldtui.net.transport import Transport
from ldtui.net.urls import origin_of

_Key: TypeAlias = tuple[str, str, str | None]


class _Take(NamedTuple):
    outcome: Response | FetchError
    seconds: float


class Recording:
    """A URL that had to be retried has one take for each try, and every run sees them in turn."""

    def __init__(self, real: Transport, loop: FastForwardLoop) -> None:
        self.fetched = self.replayed = 0
        self._real = real
        self._loop = loop
        self._takes: dict[_Key, list[_Take]] = {}
        self._tries: Counter[_Key] = Counter()
        self._under_way: dict[_Key, asyncio.Task[_Take]] = {}
        self._last_contact: dict[str, tuple[float, float]] = {}
        self._gap_for: Callable[[str], float] = lambda url: 0.0

    async def rewind(self, gap_for: Callable[[str], float]) -> None:
        """Readies for the next run. `gap_for` gives the pause that a URL's server asks for."""
        await asyncio.gather(*self._under_way.values())
        self._tries.clear()
        self._gap_for = gap_for

    async def exchange(
        self,
        url: str,
        headers: Mapping[str, str],
        form: str | None,
        *,
        trusted: bool,
        **how: Any,
    ) -> Response:
        key = (url, headers["Accept"], form)
        takes, attempt = self._takes.setdefault(key, []), self._tries[key]
        self._tries[key] += 1
        if attempt < len(takes):
            self.replayed += 1
            take = takes[attempt]
            await asyncio.sleep(take.seconds)
        else:
            # A run that stops must not waste a request that the next run would send again.
            recording = self._record(key, headers, trusted, how)
            task = self._under_way[key] = asyncio.create_task(recording)
            take = await asyncio.shield(task)
        if isinstance(take.outcome, FetchError):
            raise type(take.outcome)(str(take.outcome), take.outcome.status)
        return take.outcome

    async def close(self) -> None:
        """The real transport outlives each run."""

    async def _record(
        self, key: _Key, headers: Mapping[str, str], trusted: bool, how: Mapping[str, Any]
    ) -> _Take:
        url, _, form = key
        self._keep_real_pace(url)
        self.fetched += 1
        self._loop.selector.real_requests += 1
        began, held = self._loop.time(), 0.0
        outcome: Response | FetchError
        try:
            outcome = await self._real.exchange(url, headers, form, trusted=trusted, **how)
            if outcome.status in RETRIED_STATUSES:
                held = min(retry_after(outcome) or 1.0, LONGEST_HOLD)
        except FetchError as error:
            outcome = error
        finally:
            self._loop.selector.real_requests -= 1
            self._under_way.pop(key, None)
        ended = time.monotonic()
        held_before = self._last_contact.get(origin_of(url), (0.0, 0.0))[1]
        self._last_contact[origin_of(url)] = ended, max(held_before, ended + held)
        self._takes[key].append(_Take(outcome, self._loop.time() - began))
        return self._takes[key][-1]

    def _keep_real_pace(self, url: str) -> None:
        """The client's own waits were skipped, but a real server is still owed them."""
        if contact := self._last_contact.get(origin_of(url)):
            ended, held_until = contact
            owed = max(ended + self._gap_for(url), held_until) - time.monotonic()
            if owed > 0:
                self._loop.stand_still(owed)
