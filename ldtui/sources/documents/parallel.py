"""Fetches the many documents that one description needs, as many at once as the search allows."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import Protocol, runtime_checkable

from ldtui.sources.documents.negotiation import Lookup
from ldtui.sources.documents.store import DocumentStore
from ldtui.support.request_log import Permit


@runtime_checkable
class _Forking(Protocol):
    def fork(self, work: Callable[[Permit], Awaitable[None]]) -> asyncio.Task[None] | None: ...


class ParallelFetcher:
    def __init__(self, store: DocumentStore) -> None:
        self._store = store
        self._under_way: dict[Lookup, asyncio.Task[None]] = {}

    async def fetch(self, wanted: Sequence[Lookup], permit: Permit) -> None:
        """Returns when one has arrived. The others go on, each in a slot of its own."""
        if any(task.done() for task in self._under_way.values()):
            # It arrived between two fetches, so the search may not have seen it yet.
            return self._clear_up()
        if self._under_way or len(wanted) > 1:
            with permit.parked():
                if isinstance(permit, _Forking):
                    self._fill_slots(wanted, permit)
                if tasks := [self._under_way[each] for each in wanted if each in self._under_way]:
                    await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
                    return self._clear_up()
        return await self._store.fetch(wanted[0], permit)

    def _fill_slots(self, wanted: Sequence[Lookup], permit: _Forking) -> None:
        for lookup in wanted:
            if lookup not in self._under_way:
                task = permit.fork(partial(self._store.fetch, lookup))
                if task is None:
                    return
                self._under_way[lookup] = task

    def _clear_up(self) -> None:
        """Forgets finished tasks, and raises any unexpected exception of theirs."""
        for lookup in [lookup for lookup, task in self._under_way.items() if task.done()]:
            if not (task := self._under_way.pop(lookup)).cancelled():
                task.result()
