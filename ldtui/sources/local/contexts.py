"""Supplies the remote JSON-LD contexts of local files: from the user's copies, or from the Web."""

import asyncio
import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from ldtui.formats.decoding import as_utf8
from ldtui.formats.notes import NoContextError, no_context
from ldtui.net.options import NetOptions
from ldtui.rdf.aliases import alias_key
from ldtui.support.request_log import Request
from ldtui.support.user_text import read_user_bytes


class ContextFinder:
    def __init__(
        self, copies: Mapping[str, str | os.PathLike[str]], net: NetOptions | None
    ) -> None:
        """Without `net`, nothing is fetched."""
        self.notices: list[str] = []
        self._copies = {alias_key(f"<{url}>"): file for url, file in copies.items()} | {**copies}
        self._net = net
        self._found: dict[str, tuple[str, bytes]] = {}

    def find(self, url: str) -> tuple[str, bytes]:
        """Where it was found, and its text. Raises NoContextError or LdtuiError."""
        if url not in self._found:
            self._found[url] = self._read(url)
        return self._found[url]

    def _read(self, url: str) -> tuple[str, bytes]:
        if copy := self._copies.get(url) or self._copies.get(alias_key(f"<{url}>")):
            return url, as_utf8(read_user_bytes(Path(copy).expanduser()), None)
        if not url.lower().startswith(("http://", "https://")):
            # Data never opens a file by naming it.
            raise NoContextError(
                f"it needs the JSON-LD context {url}, which --fetch-contexts does not read; "
                f"name it with --context {url}=FILE"
            )
        if self._net is None:
            return no_context(url)
        # The caller may be inside an event loop already.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(asyncio.run, self._fetch(url, self._net)).result()

    async def _fetch(self, url: str, net: NetOptions) -> tuple[str, bytes]:
        from ldtui.net.client import Client
        from ldtui.net.messages import FetchError
        from ldtui.sources.reader import fetch_context

        client = Client(net, [], self.notices.append)
        try:
            return await fetch_context(client, url, _Unlimited())
        except FetchError as error:
            raise NoContextError(
                f"its JSON-LD context {url} failed: {error}; "
                f"name a copy of it with --context {url}=FILE"
            ) from None
        finally:
            await client.close()


class _Unlimited:
    """The Permit of requests that come before any run, and so under none of its limits."""

    def log(self, request: Request) -> None: ...

    async def ready(self, *, counted: bool) -> None: ...

    def sent(self, *, counted: bool) -> None: ...

    def landed(self) -> None: ...

    def parked(self) -> AbstractContextManager[None]:
        return nullcontext()
