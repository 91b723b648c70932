"""robots.txt, read once for each host (RFC 9309).

It binds documents, and not the endpoints that a user or a publisher's entry names. Wikidata, for
one, disallows /sparql to keep search engines off links to queries, and has other rules for clients.
"""

import asyncio
import re
from collections import defaultdict
from collections.abc import Awaitable, Callable

from protego import Protego

from ldtui.net.hosts import Host
from ldtui.net.messages import FetchError, RefusedError, Response, UnreachableError

AGENT = "ldtui"
_MOST_READ = 512 * 1024
_AGENT_LINE = re.compile(r"\s*user[-\s]*agent(?:\s*:|\s)([^#]*)", re.IGNORECASE)
_OUR_NAME = re.compile(rf"(?:^|,)\s*{AGENT}(?![\w-])", re.IGNORECASE)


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
            if not isinstance(rules, UnreachableError | RefusedError):
                host.block()
            raise FetchError(str(rules))
        if rules is not None:
            delay = rules.crawl_delay(AGENT) or 0.0
            if delay > host.documents.gap:
                host.documents.gap = delay
                host.documents.reason = f"Crawl-delay {delay:g} s in robots.txt"
            if not rules.can_fetch(url, AGENT):
                host.block()
                raise RefusedError("blocked by robots.txt")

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
    lines = response.body[:_MOST_READ].decode("utf-8-sig", "replace").splitlines()
    return Protego.parse("\n".join(map(_with_exact_agent, lines)))


def _with_exact_agent(line: str) -> str:
    """Protego would take `LD` for us, and not `ldtui/1.0`. The whole product token must match."""
    found = _AGENT_LINE.match(line)
    if found is None:
        return line
    if _OUR_NAME.search(found[1]):
        return f"User-agent: {AGENT}"
    return "User-agent: *" if found[1].split()[:1] == ["*"] else "User-agent: another"
