"""One exchange on the wire, with each way that it can go wrong put into words."""

import asyncio
import os
import re
import socket
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Protocol
from urllib.request import getproxies_environment, proxy_bypass_environment  # type: ignore[attr-defined]

import aiohttp
from aiohttp.abc import AbstractResolver
from yarl import URL

from ldtui.formats.sniffing import may_be_rdf
from ldtui.net.guard import PublicResolver
from ldtui.net.messages import (
    KEPT_HEADERS,
    CutError,
    FetchError,
    Response,
    TimedOutError,
    UnreachableError,
)
from ldtui.net.options import DEFAULT_TIMEOUT
from ldtui.net.pool import ConnectionLimit, Pool
from ldtui.rdf.ceilings import LARGEST_DOCUMENT, TOO_LARGE
from ldtui.support.text import without_userinfo

_KEPT = frozenset(KEPT_HEADERS)
_LONGEST_HEADER = 64 * 1024
_MEDIA = re.compile(r"(?:image|video|audio|font)/(?!.*xml)|application/(?:pdf|zip)$")
_SAMPLE = 256


class Transport(Protocol):
    async def exchange(
        self,
        url: str,
        headers: Mapping[str, str],
        form: str | None,
        *,
        trusted: bool,
        server_timeout: float = 0,
        media_types: Collection[str] = (),
    ) -> Response:
        """Unless `trusted`, it connects to public addresses only. Raises FetchError."""

    async def close(self) -> None: ...


class HttpTransport:
    def __init__(
        self, timeout: float | None, use_proxies: bool, resolver: AbstractResolver | None = None
    ) -> None:
        self._timeout = timeout
        self._proxies = getproxies_environment() if use_proxies else {}
        self._resolver = resolver
        # Trusted hosts keep their own pool, so that a guarded request never reuses a connection.
        self._sessions: dict[bool, aiohttp.ClientSession] = {}
        self._connection_limit = ConnectionLimit()

    async def exchange(
        self,
        url: str,
        headers: Mapping[str, str],
        form: str | None,
        *,
        trusted: bool,
        server_timeout: float = 0,
        media_types: Collection[str] = (),
    ) -> Response:
        seconds = max(DEFAULT_TIMEOUT, server_timeout) if self._timeout is None else self._timeout
        try:
            async with self._connection_limit.turns, asyncio.timeout(seconds or None):
                target = URL(url, encoded=True)
                # Over plain http, a proxy would see a credential that is meant for loopback.
                direct = not self._proxies or (
                    target.scheme == "http" and "Authorization" in headers
                )
                proxy = None if direct else await self._proxy_for(target, trusted)
                async with self._session(trusted or proxy is not None).request(
                    "GET" if form is None else "POST",
                    target,
                    headers=headers,
                    data=form,
                    proxy=proxy,
                    allow_redirects=False,
                ) as reply:
                    response = Response(url, reply.status, _kept_headers(reply), b"")
                    if response.is_other_than(media_types):
                        return response
                    body = await _body(reply, response.media_type)
                    return Response(url, reply.status, response.headers, body)
        except TimeoutError:
            raise TimedOutError(f"timed out after {seconds:g} s") from None
        except aiohttp.ClientConnectorError as error:
            raise UnreachableError(_why_unreachable(error)) from None
        except (aiohttp.ClientPayloadError, aiohttp.ClientConnectionError) as error:
            if "content-encoding" in str(error).lower():
                raise FetchError("the body's compression is damaged or unknown") from None
            raise CutError("the connection was cut before the body ended") from None
        except aiohttp.ClientResponseError as error:
            raise FetchError(
                f"not a valid HTTP response: {' '.join(error.message.split())[:120]}"
            ) from None
        except (aiohttp.ClientError, aiohttp.http.HttpProcessingError, ValueError) as error:
            raise FetchError(without_userinfo(f"the request failed: {error}")) from None

    async def close(self) -> None:
        while self._sessions:
            await self._sessions.popitem()[1].close()

    def _resolver_for(self, trusted: bool) -> AbstractResolver:
        self._resolver = self._resolver or aiohttp.ThreadedResolver()
        return self._resolver if trusted else PublicResolver(self._resolver)

    def _session(self, trusted: bool) -> aiohttp.ClientSession:
        if trusted not in self._sessions:
            self._sessions[trusted] = aiohttp.ClientSession(
                connector=Pool(self._resolver_for(trusted), self._connection_limit),
                cookie_jar=aiohttp.DummyCookieJar(),
                timeout=aiohttp.ClientTimeout(),
                middlewares=(_without_silent_retry,),
                max_field_size=_LONGEST_HEADER,
            )
        return self._sessions[trusted]

    async def _proxy_for(self, url: URL, trusted: bool) -> str | None:
        proxy = self._proxies.get(url.scheme) or self._proxies.get("all")
        host = url.raw_host or ""
        if proxy is None or proxy_bypass_environment(f"{host}:{url.port}", self._proxies):
            return None
        if not trusted:
            # The proxy does the connecting, and behind one our own DNS may know nothing.
            with suppress(OSError):
                await self._resolver_for(trusted).resolve(host, url.port or 0, socket.AF_UNSPEC)
        return proxy if "://" in proxy else f"http://{proxy}"


async def _without_silent_retry(
    request: aiohttp.ClientRequest, send: aiohttp.ClientHandlerType
) -> aiohttp.ClientResponse:
    """aiohttp would send the request again by itself, and that one would go uncounted."""
    try:
        return await send(request)
    except aiohttp.ClientConnectorError:
        raise
    except (aiohttp.ClientOSError, aiohttp.ServerDisconnectedError):
        raise CutError("the connection was cut before a response came") from None


def _kept_headers(reply: aiohttp.ClientResponse) -> dict[str, str]:
    kept: dict[str, str] = {}
    for raw_name, raw_value in reply.raw_headers:
        name = raw_name.decode("latin-1").lower()
        if name in _KEPT:
            try:
                value = raw_value.decode()
            except UnicodeDecodeError:
                value = raw_value.decode("latin-1")
            is_list = name in kept and name in ("link", "cache-control", "vary", "www-authenticate")
            kept[name] = f"{kept[name]}, {value}" if is_list else value
    return kept


async def _body(reply: aiohttp.ClientResponse, media_type: str) -> bytes:
    """Of a picture or the like, only enough to see that it is not RDF under a wrong label."""
    chunks: list[bytes] = []
    if _MEDIA.match(media_type):
        chunks.append(await reply.content.read(_SAMPLE))
        if not may_be_rdf(chunks[0]):
            return chunks[0]
    size = 0
    announced = reply.content_length or 0
    while announced <= LARGEST_DOCUMENT and size <= LARGEST_DOCUMENT:
        chunk = await reply.content.readany()
        if not chunk:
            return b"".join(chunks)
        chunks.append(chunk)
        size += len(chunk)
    raise FetchError(TOO_LARGE, reply.status)


def _why_unreachable(error: aiohttp.ClientConnectorError) -> str:
    if isinstance(error, aiohttp.ClientSSLError):
        return f"no secure connection to {error.host}: {error.os_error}"
    if isinstance(error, aiohttp.ClientConnectorDNSError):
        return f"the host {error.host} was not found"
    cause = os.strerror(error.errno) if error.errno else str(error.os_error)
    through = "the proxy " if isinstance(error, aiohttp.ClientProxyConnectionError) else ""
    return f"cannot connect to {through}{error.host}:{error.port}: {cause.lower()}"
