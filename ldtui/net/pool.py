"""Open connections, kept within the number of files that the process may have open."""

import asyncio
import sys
from collections import OrderedDict
from functools import partial

import aiohttp
from aiohttp.abc import AbstractResolver
from aiohttp.client_proto import ResponseHandler
from aiohttp.connector import Connection
from aiohttp.tracing import Trace

_MOST_IDLE = 256
_NO_LIMIT = 2**20


def _files_allowed() -> int:
    if sys.platform == "win32":
        return _NO_LIMIT
    import resource

    allowed = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return _NO_LIMIT if allowed == resource.RLIM_INFINITY else allowed


class ConnectionLimit:
    """aiohttp keeps every idle connection for some seconds. Here the oldest are closed."""

    def __init__(self) -> None:
        allowed = _files_allowed()
        self.turns = asyncio.Semaphore(max(1, allowed // 3))
        """One is held for the whole of each exchange."""
        self._most_idle = max(1, min(_MOST_IDLE, allowed // 4))
        self._idle: OrderedDict[ResponseHandler, None] = OrderedDict()

    def rest(self, connection: ResponseHandler) -> None:
        if connection.should_close:
            return
        self._idle[connection] = None
        if len(self._idle) > self._most_idle:
            # Closing politely would hold the socket until the other side ends TLS too.
            self._idle.popitem(last=False)[0].abort()

    def use(self, connection: ResponseHandler) -> None:
        self._idle.pop(connection, None)


class Pool(aiohttp.TCPConnector):
    def __init__(self, resolver: AbstractResolver, limit: ConnectionLimit) -> None:
        super().__init__(limit=0, resolver=resolver, ttl_dns_cache=300)
        self._connection_limit = limit

    async def connect(
        self, req: aiohttp.ClientRequest, traces: list[Trace], timeout: aiohttp.ClientTimeout
    ) -> Connection:
        if req.connection_key not in self._conns:
            # It needs a socket, and those that were given up close only on the loop's next round.
            await asyncio.sleep(0)
        connection = await super().connect(req, traces, timeout)
        if (protocol := connection.protocol) is not None:
            self._connection_limit.use(protocol)
            connection.add_callback(partial(self._connection_limit.rest, protocol))
        return connection
