"""The few requests that signing in takes. They block, and skip the cache, mirrors and log."""

import asyncio
import json
from collections.abc import Mapping
from typing import Any

from ldtui.net.guard import Guard
from ldtui.net.messages import RefusedError, Response
from ldtui.net.options import NetOptions
from ldtui.net.signin.reach import is_safe
from ldtui.net.transport import HttpTransport
from ldtui.net.urls import joined, wire_url

_MOST_REDIRECTS = 5


def safe_url(address: str) -> str:
    url = wire_url(address)
    if not is_safe(url):
        raise RefusedError(f"{url} is plain http, and signing in needs https")
    return url


class BlockingClient:
    """Raises FetchError."""

    def __init__(self, options: NetOptions, named: str) -> None:
        self._options = options
        self._guard = Guard((), options.allow_private)
        self._guard.begin([safe_url(named)], [])

    def get(self, address: str, accept: str, *, headers_only: bool = False) -> Response:
        for _ in range(_MOST_REDIRECTS):
            response = self._send(address, {"Accept": accept}, None, headers_only)
            if response.redirect is None:
                return response
            address = joined(response.url, response.redirect)
        raise RefusedError(f"{address} redirects too often")

    def post(self, address: str, headers: Mapping[str, str], body: str) -> Response:
        """The body holds secrets, so no redirect is followed."""
        return self._send(address, {"Accept": "application/json", **headers}, body, False)

    def _send(
        self, address: str, headers: Mapping[str, str], body: str | None, headers_only: bool
    ) -> Response:
        url, options = safe_url(address), self._options

        async def exchange() -> Response:
            transport = HttpTransport(options.timeout, options.use_proxies and url[4] == "s")
            try:
                return await transport.exchange(
                    url,
                    {"User-Agent": options.user_agent, **headers},
                    body,
                    trusted=self._guard.trusts(url),
                    media_types=("",) if headers_only else (),
                )
            finally:
                await transport.close()

        return asyncio.run(exchange())


def json_object(response: Response) -> dict[str, Any]:
    try:
        found = json.loads(response.body)
    except (ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}
