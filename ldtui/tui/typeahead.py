"""Keys that arrive in one burst, as on a lagging link, act as if they were pressed one by one.

Textual routes each key as it arrives: text goes straight into the focused widget, while a bound
key climbs a chain of queues and is overtaken. So here a key waits until the one before it, and all
that it set off, has been dealt with.
"""

import asyncio
import re
from collections import deque
from collections.abc import Awaitable, Callable, Iterable
from typing import Any, TypeAlias

from textual import events
from textual._xterm_parser import XTermParser
from textual.app import App
from textual.drivers import linux_driver
from textual.message import Message
from textual.message_pump import MessagePump

Typed: TypeAlias = events.Key | events.Paste

_MOST_ROUNDS = 8
_WHITE_SPACE = {"enter": "\n", "ctrl+j": "\n", "tab": "\t"}
_PASTE_OR_LONE_ESCAPE = re.compile(r"(\x1b\[200~.*?(?:\x1b\[201~|\Z))|\x1b(?=[^\[O])", re.S)
_EDITING_BY_WORDS = ("\x1bb", "\x1bf", "\x1b\x7f")
_ESCAPE_SPELT_OUT = "\x1b[27u"


class Typeahead:
    def __init__(self, app: App[Any], deliver: Callable[[Typed], Awaitable[None]]) -> None:
        self._app = app
        self._deliver = deliver
        self._waiting: deque[Typed] = deque()
        self._working: asyncio.Task[None] | None = None

    @property
    def idle(self) -> bool:
        return self._working is None or self._working.done()

    async def take(self, event: Typed) -> None:
        if self.idle:
            await self._deliver(event)
            self._working = asyncio.create_task(self._work())
            self._working.add_done_callback(self._raise_any_fault)
        else:
            self._waiting.append(event)

    def line_break_and_rest(self, event: Typed) -> str:
        """If the event is an Enter with nothing but text waiting behind it, all that they type."""
        if _text_of(event) != "\n":
            return ""
        rest = list(map(_text_of, self._waiting))
        return "\n" + "".join(rest) if all(rest) and "".join(rest).strip() else ""

    def drop_waiting(self) -> None:
        self._waiting.clear()

    def close(self) -> None:
        if self._working is not None:
            self._working.cancel()

    def _raise_any_fault(self, task: asyncio.Task[None]) -> None:
        if not task.cancelled() and task.exception():
            self._app.call_later(task.result)

    async def _work(self) -> None:
        await self._settle()
        while self._waiting and self._app.screen_stack:
            await self._deliver(self._waiting.popleft())
            await self._settle()

    async def _settle(self) -> None:
        for _ in range(_MOST_ROUNDS):
            chain = self._chain()
            if await _followed_up(chain) and chain == self._chain():
                return

    def _chain(self) -> list[MessagePump]:
        """The queues that a key climbs, from the focused widget to the app."""
        if not self._app.screen_stack:
            return []
        return list((self._app.focused or self._app.screen).ancestors_with_self)


async def _followed_up(chain: list[MessagePump]) -> bool:
    """Sends a marker up the chain, right behind a key. True if it left nothing to be done."""
    arrived: asyncio.Future[bool] = asyncio.get_running_loop().create_future()

    def pass_on(index: int) -> None:
        if index == len(chain):
            arrived.set_result(not any(pump.message_queue_size for pump in chain[:-1]))
        elif not chain[index].call_later(pass_on, index + 1):
            arrived.set_result(False)

    pass_on(0)
    # A dialog's queue can close with the marker in it.
    ends: list[asyncio.Future[Any]] = [arrived, *(pump.task for pump in chain[:-1])]
    await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
    return arrived.done() and arrived.result()


def _text_of(event: Typed) -> str:
    if isinstance(event, events.Paste):
        return ""
    return (event.character or "") if event.is_printable else _WHITE_SPACE.get(event.key, "")


class _EscapeKeepingParser(XTermParser):
    """Esc with another key close behind it is two keys. Textual would take them for Alt and one."""

    def feed(self, data: str) -> Iterable[Message]:
        if data not in _EDITING_BY_WORDS:
            data = _PASTE_OR_LONE_ESCAPE.sub(lambda found: found[1] or _ESCAPE_SPELT_OUT, data)
        return super().feed(data)


def keep_escapes() -> None:
    # The driver makes its own parser, and has no hook for another.
    vars(linux_driver)["XTermParser"] = _EscapeKeepingParser
