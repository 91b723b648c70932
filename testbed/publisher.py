"""A real HTTP server on loopback, scripted by the test, that records what it is asked."""

import asyncio
import time
from concurrent.futures import Future
from typing import NamedTuple

from aiohttp import web

from ldtui.formats.reading import Content, read_rdf
from ldtui.serve.server import BackgroundServer
from ldtui.serve.site import Site

PREFIX = "PREFIX : <http://v.example/>\n"


class Hit(NamedTuple):
    path: str
    headers: dict
    time: float


def reply(body=b"", content_type="text/turtle", status=200, **headers):
    """A page. A header's name is written with underscores for hyphens."""
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    if content_type:
        headers["Content-Type"] = content_type
    data = body.encode() if isinstance(body, str) else body

    async def answer(request):
        if content_type:
            return web.Response(body=data, status=status, headers=headers)
        return await raw(b"HTTP/1.1 %d X\r\nConnection: close\r\n\r\n%s" % (status, data))(request)

    return answer


def turtle(text, **headers):
    return reply(PREFIX + text, **headers)


def redirect(location, status=303):
    return reply(status=status, Location=location)


def raw(data):
    """Sends these bytes and cuts the connection."""

    async def answer(request):
        request.transport.write(data)
        request.transport.close()
        return web.Response()

    return answer


def in_turn(*pages):
    """One page for each request, and the last from then on."""
    left = list(pages)
    return lambda request: (left.pop(0) if len(left) > 1 else left[0])(request)


class Gate(Future):
    def set(self):
        if not self.done():
            self.set_result(None)


class Publisher:
    def __init__(self):
        self._server = BackgroundServer()
        self.url = self._server.url
        self.reset()

    def reset(self):
        self.pages = {}
        self.log = []
        self.delay = lambda path: 0
        self.in_flight = self.most_in_flight = 0
        self.site = None
        self._gates = {}

    def __enter__(self):
        self._server.start(self._handle)
        return self

    def __exit__(self, *_):
        self._server.stop()

    def publish(self, text, *, inverse=True):
        """One document for each IRI in the Turtle."""
        content = Content((PREFIX + text).encode(), self.url, "text/turtle")
        self.site = Site(read_rdf(content, "t", {}).triples, self.url, inverse=inverse)

    def query(self, text):
        return f"BASE <{self.url}> {PREFIX}{text}"

    def hold(self, path):
        """Keeps the response back until the returned gate is set."""
        return self._gates.setdefault(path, Gate())

    @property
    def hits(self):
        return [hit.path for hit in self.log if hit.path != "/robots.txt"]

    async def _handle(self, request):
        path = request.raw_path
        self.log.append(Hit(path, dict(request.headers), time.monotonic()))
        self.in_flight += 1
        self.most_in_flight = max(self.most_in_flight, self.in_flight)
        try:
            if seconds := self.delay(path):
                await asyncio.sleep(seconds)
            if path in self._gates:
                await asyncio.shield(asyncio.wrap_future(self._gates[path]))
            page = self.pages.get(path) or self.pages.get(path.partition("?")[0])
            if page is None:
                body = self.site and self.site.document(path)
                # As `ldtui serve` does, since a leaf's document is empty.
                vouched = (
                    {"Link": '<>; rel="describes"'} if self.site and not self.site.inverse else {}
                )
                page = reply(status=404) if body is None else reply(body, **vouched)
            return await page(request)
        finally:
            self.in_flight -= 1
