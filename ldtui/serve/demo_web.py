"""The demo as a web of its own: its server starts with the first query that needs it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ldtui.rdf.terms import Term
from ldtui.serve.demo_hosts import is_demo
from ldtui.sources.options import WebOptions
from ldtui.support.background import maybe_in_background
from ldtui.support.errors import LdtuiError

if TYPE_CHECKING:
    from ldtui.serve.server import BackgroundServer


class DemoWeb:
    def __init__(self, *, only: bool = False) -> None:
        self.only = only
        self._server: BackgroundServer | None = None

    def holds(self, starts: Sequence[Term]) -> bool:
        if self.only and not is_demo(starts):
            raise LdtuiError("the demo has no network; start plain ldtui to search the Web")
        return is_demo(starts)

    async def options(self, web: WebOptions) -> WebOptions:
        from ldtui.serve.demo import demo_mirrors, start_demo

        if self._server is None:
            self._server = await maybe_in_background(True, start_demo)
        net = replace(
            web.net,
            mirrors=demo_mirrors(self._server.url),
            mirrors_only=True,
            use_proxies=False,
            offline=False,
            cache_folder=None,
        )
        return WebOptions(publishers=(), net=net)

    def close(self) -> None:
        if self._server is not None:
            self._server.stop()
