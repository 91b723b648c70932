"""Serves a site on loopback."""

import asyncio
import logging
import socket
import threading
import zlib
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from typing import TypeAlias

from aiohttp import web

from ldtui.serve.latency import Latency
from ldtui.serve.names import NAMES_PATH, things_named
from ldtui.serve.site import Site
from ldtui.support.errors import LdtuiError

Handler: TypeAlias = Callable[[web.BaseRequest], Awaitable[web.StreamResponse]]

_LOG = logging.getLogger(__name__)
_LOG.addHandler(logging.NullHandler())


def site_handler(site: Site, latency: Latency) -> Handler:
    async def handle(request: web.BaseRequest) -> web.StreamResponse:
        if request.method not in ("GET", "HEAD"):
            return web.Response(status=405, headers={"Allow": "GET, HEAD"})
        if latency.median and request.raw_path != "/robots.txt":
            await asyncio.sleep(latency.of(request.raw_path))
        if request.path == NAMES_PATH:
            body: bytes | None = things_named(site.graph, request.query.get("words", ""))
        else:
            body = site.document(request.raw_path)
        if body is None:
            return web.Response(status=404, text="Nothing is known about this IRI.\n")
        # The port may serve other files tomorrow, so a cache has to ask each time.
        headers = {"ETag": f'"{zlib.crc32(body):x}-{len(body):x}"', "Cache-Control": "no-cache"}
        if not site.inverse:
            # A leaf's document is empty, and this tells it from that of an unknown IRI.
            headers["Link"] = '<>; rel="describes"'
        if request.headers.get("If-None-Match") == headers["ETag"]:
            return web.Response(status=304, headers=headers)
        wants_lines = request.headers.get("Accept", "").startswith("application/n-triples")
        headers["Content-Type"] = "application/n-triples" if wants_lines else "text/turtle"
        return web.Response(body=body, headers=headers)

    return handle


class BackgroundServer:
    """Binds at once, since data may need the address, and serves from a thread of its own."""

    def __init__(self, port: int = 0) -> None:
        try:
            self._socket = socket.create_server(("127.0.0.1", port), backlog=1024)
        except OSError as error:
            cause = (error.strerror or "").partition(" (")[0]
            raise LdtuiError(f"cannot listen on port {port}: {cause}") from None
        self.url = f"http://127.0.0.1:{self._socket.getsockname()[1]}/"
        self._stopping: Future[None] = Future()
        self._thread: threading.Thread | None = None

    def start(self, handler: Handler) -> None:
        self._thread = threading.Thread(
            target=lambda: asyncio.run(self._serve(handler)), daemon=True
        )
        self._thread.start()

    def stop(self) -> None:
        if not self._stopping.done():
            self._stopping.set_result(None)
        if self._thread is not None:
            self._thread.join()
        self._socket.close()

    async def _serve(self, handler: Handler) -> None:
        server = web.Server(handler, access_log=None, logger=_LOG, handler_cancellation=True)
        runner = web.ServerRunner(server, shutdown_timeout=0.01)
        await runner.setup()
        await web.SockSite(runner, self._socket, backlog=1024).start()
        await asyncio.wrap_future(self._stopping)
        await runner.cleanup()
