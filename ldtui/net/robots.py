"""robots.txt, read once for each host (RFC 9309)."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable

from protego import Protego

from ldtui.net.hosts import Host
from ldtui.net.messages import FetchError, RefusedError, Response, UnreachableError

AGENT = "ldtui"
_MOST_READ = 512 * 1024


class Robots:
    def __init__(self) -> None:
        self._rules: dict[str, Protego | FetchError | None] = {}
        self._locks: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def check(
        self, origin: str, url: str, host: Host, fetch: Callable[[str], Awaitable[Response]]
    ) -> None:
        """Raises FetchError unless the URL may be fetched. Sets the host's Crawl-delay."""
        if origin not in self._rules:
            async with self._locks[origin]:
                if origin not in self._rules:
                    self._rules[origin] = await _read(origin, fetch)
        rules = self._rules[origin]
        if isinstance(rules, FetchError):
            raise FetchError(str(rules))
        if rules is not None:
            if not rules.can_fetch(url, AGENT):
                raise RefusedError("blocked by robots.txt")
            delay = rules.crawl_delay(AGENT) or 0.0
            if delay > host.documents.gap:
                host.documents.gap = delay
                host.documents.reason = f"Crawl-delay {delay:g} s in robots.txt"

    def forget_failures(self) -> None:
        self._rules = {o: r for o, r in self._rules.items() if not isinstance(r, FetchError)}


async def _read(
    origin: str, fetch: Callable[[str], Awaitable[Response]]
) -> Protego | FetchError | None:
    try:
        response = await fetch(f"{origin}/robots.txt")
    except (UnreachableError, RefusedError) as error:
        return error
    except FetchError as error:
        # No file means no rules, but a server that cannot say is taken to forbid everything.
        return None if error.lasting else FetchError(f"robots.txt could not be read: {error}")
    return Protego.parse(response.body[:_MOST_READ].decode("utf-8-sig", "replace"))
