"""Gets one URL, politely: from the cache if it can, else when the host and the search allow."""

import asyncio
from collections.abc import Callable, Iterable
from hashlib import blake2b
from http.client import responses as status_names

from ldtui.net.cache import Cache
from ldtui.net.complaints import complaint, ran_out_of_time
from ldtui.net.freshness import may_store, renewed, retry_after, validators
from ldtui.net.guard import Guard
from ldtui.net.hosts import Host, Pace
from ldtui.net.messages import Ask, CutError, FetchError, RefusedError, Response, TimedOutError
from ldtui.net.options import NetOptions
from ldtui.net.robots import Robots
from ldtui.net.transport import HttpTransport, Transport
from ldtui.net.urls import Mirrors, joined, origin_of, wire_url
from ldtui.support.clock import now
from ldtui.support.request_log import Hop, Permit, Request

MOST_REDIRECTS = 10
FIRST_BACKOFF = 0.5
_RETRIES_WHEN_THROTTLED = 5
RETRIED_STATUSES = (408, 429, 500, 502, 503, 504)
_ROBOTS = "robots.txt"


class Client:
    def __init__(
        self,
        options: NetOptions,
        named_urls: Iterable[str],
        on_notice: Callable[[str], None],
        transport: Transport | None = None,
    ) -> None:
        self.mirrors = Mirrors(options.mirrors)
        self.guard = Guard(
            map(wire_url, (*options.mirrors.values(), *named_urls)), options.allow_private
        )
        self.hosts: dict[str, Host] = {}
        self.robots = Robots()
        self._options = options
        self._transport = transport or HttpTransport(options.timeout, options.use_proxies)
        self._headers = {"User-Agent": options.user_agent, "Accept-Encoding": "gzip, deflate"}
        folder, size = options.cache_folder, options.cache_megabytes * 2**20
        self._cache = Cache(folder, size, on_notice) if folder else None

    def host(self, url: str) -> Host:
        origin = origin_of(url)
        if origin not in self.hosts:
            self.hosts[origin] = Host(origin)
        return self.hosts[origin]

    async def close(self) -> None:
        await self._transport.close()
        if self._cache is not None:
            self._cache.close()

    async def follow(self, ask: Ask, request: Request, permit: Permit) -> Response:
        """The response at the end of the redirects. Raises FetchError."""
        trail = Trail()
        while True:
            response = await self.get(ask._replace(url=trail.visit(ask.url)), request, permit)
            if response.redirect is None:
                return response
            ask = ask._replace(
                url=response.redirect, form=None if response.status == 303 else ask.form
            )

    async def get(self, ask: Ask, request: Request, permit: Permit) -> Response:
        """One hop from a wire URL: a success, or an absolute redirect. Raises FetchError."""
        physical = self.mirrors.physical(ask.url)
        response = await self._cached_or_fetched(ask, physical, request, permit)
        request.status = response.status
        request.media_type = response.media_type or None
        request.size += len(response.body)
        headers = response.headers
        if response.redirect is not None:
            target = self.mirrors.logical(joined(physical, response.redirect), near=ask.url)
            # The fragment is never sent, but it may say what the thing is called.
            fragment = "".join(response.redirect.strip().partition("#")[1:])
            headers = {**headers, "location": target + fragment}
        elif not 200 <= response.status < 300:
            raise _error(ask, response)
        return Response(ask.url, response.status, headers, response.body)

    def disown(self, ask: Ask) -> None:
        """Drops a cached response whose content turned out to be broken."""
        if self._cache is not None:
            self._cache.drop(_cache_key(ask, self.mirrors.physical(wire_url(ask.url))))

    @property
    def offline(self) -> bool:
        return self._options.offline

    def holds(self, ask: Ask) -> bool:
        """Whether the cache would answer the first hop, with nothing sent."""
        physical = self.mirrors.physical(wire_url(ask.url))
        stored = self._cache.get(_cache_key(ask, physical), physical) if self._cache else None
        return stored is not None and (stored.fresh or self.offline)

    def keep_note(self, name: str, text: str) -> None:
        """Keeps something learnt about a server among its responses, to be evicted like them."""
        if self._cache is not None:
            self._cache.put(_note_key(name), Response("", 200, {}, text.encode()))

    def note(self, name: str) -> str:
        stored = self._cache.get(_note_key(name), "") if self._cache else None
        return stored.response.body.decode(errors="replace") if stored else ""

    async def _cached_or_fetched(
        self, ask: Ask, physical: str, request: Request, permit: Permit
    ) -> Response:
        if self._options.mirrors_only and physical == ask.url:
            raise RefusedError("outside the demo web")
        trusted = self.guard.trusts(physical)
        cache = self._cache
        key = _cache_key(ask, physical) if cache else ""
        stored = cache.get(key, physical) if cache else None
        if stored and (stored.fresh or self._options.offline):
            request.hops.append(Hop(ask.url, f"{stored.response.status}, from the cache"))
            return stored.response
        if self._options.offline:
            raise RefusedError("offline, and not in the cache")
        if ask.is_document and not self._options.ignore_robots and request.kind != _ROBOTS:
            await self._check_robots(ask.url, physical, request, permit)
        headers = {**self._headers, "Accept": ask.accept}
        if ask.form is not None:
            headers["Content-Type"] = "application/x-www-form-urlencoded"
        elif stored:
            headers |= validators(stored.response)
        response = await self._with_retries(ask, physical, headers, trusted, request, permit)
        if stored and response.status == 304:
            response = renewed(stored.response, response)
        if cache and may_store(response) and not response.is_other_than(ask.media_types):
            cache.put(key, response)
        return response

    async def _check_robots(
        self, url: str, physical: str, request: Request, permit: Permit
    ) -> None:
        async def fetch(robots_url: str) -> Response:
            return await self.follow(
                Ask(robots_url, "text/plain"), Request(robots_url, _ROBOTS), permit
            )

        # A mirror of part of a host has no copy of its robots.txt, so the mirror's own applies.
        if physical != url and not self.mirrors.touches(f"{origin_of(url)}/robots.txt"):
            governed = physical
        else:
            governed = url
        request.waiting = "reading robots.txt"
        await self.robots.check(origin_of(governed), governed, self.host(url), fetch)
        request.waiting = None

    async def _with_retries(
        self,
        ask: Ask,
        physical: str,
        headers: dict[str, str],
        trusted: bool,
        request: Request,
        permit: Permit,
    ) -> Response:
        host = self.host(ask.url)
        pace = host.documents if ask.is_document else host.service
        counted = request.kind != _ROBOTS
        retries = 0
        while True:
            await _take_turn(host, pace, request, permit, counted)
            began, response, failed = now(), None, False
            try:
                response = await self._transport.exchange(
                    physical,
                    headers,
                    ask.form,
                    trusted=trusted,
                    patience=ask.patience,
                    media_types=ask.media_types,
                )
                request.hops.append(Hop(ask.url, str(response.status)))
                failed = counted and response.status >= 400
            except FetchError as error:
                failed = True
                request.hops.append(Hop(ask.url, str(error)))
                if not isinstance(error, CutError) or retries >= ask.retries:
                    raise
            finally:
                host.end(pace, now() - began, failed=failed)
                permit.landed()
            if response is not None and response.status not in RETRIED_STATUSES:
                return response
            if response is not None and ask.is_query and ran_out_of_time(response):
                if retry_after(response) is not None:
                    _heed_throttling(host, response, 0)
                return response
            backoff = FIRST_BACKOFF * 2**retries
            retries += 1
            if response is not None and _heed_throttling(host, response, backoff):
                if retries > _RETRIES_WHEN_THROTTLED:
                    return response
            elif response is not None and retries > ask.retries:
                return response
            else:
                await _wait(
                    backoff, f"retry {retries} after {request.hops[-1].outcome}", request, permit
                )


class Trail:
    """The URLs that one lookup has been sent through."""

    def __init__(self) -> None:
        self._urls: list[str] = []

    def visit(self, address: str) -> str:
        url = wire_url(address)
        if url in self._urls:
            raise FetchError(f"redirect loop at {url}", 302)
        if len(self._urls) > MOST_REDIRECTS:
            raise FetchError(f"more than {MOST_REDIRECTS} redirects", 302)
        self._urls.append(url)
        return url


async def _take_turn(
    host: Host, pace: Pace, request: Request, permit: Permit, counted: bool
) -> None:
    while True:
        request.waiting = "for a slot"
        await permit.ready(counted=counted)
        if seconds := host.shut_for():
            raise FetchError(f"the host asked for no requests in the next {seconds:,.0f} s")
        delay = host.delay(pace)
        if not delay and pace.in_flight < host.capacity(pace):
            break
        await _wait(delay or 0.05, host.why(pace), request, permit)
    request.waiting = None
    request.sent += 1
    permit.sent(counted=counted)
    host.begin(pace)


async def _wait(seconds: float, reason: str, request: Request, permit: Permit) -> None:
    request.waiting = reason
    with permit.parked():
        await asyncio.sleep(seconds)


def _heed_throttling(host: Host, response: Response, backoff: float) -> bool:
    asked = retry_after(response) if response.status in (429, 503) else None
    if asked is not None:
        host.hold(asked, f"HTTP {response.status}, Retry-After {asked:,.0f} s")
    elif response.status == 429:
        host.hold(backoff, "HTTP 429, backing off")
    return asked is not None or response.status == 429


def _error(ask: Ask, response: Response) -> FetchError:
    status, name = response.status, status_names.get(response.status, "")
    # A document's error page is written for a browser; a service's says what was wrong.
    reason = "" if ask.is_document else complaint(response)
    said = f": {reason}" if reason.strip(f"{status}:. ").lower() not in ("", name.lower()) else ""
    if ask.is_query and ran_out_of_time(response):
        return TimedOutError(f"the query timed out (HTTP {status}){said}", status)
    return FetchError(f"HTTP {status} {name}".strip() + said, status)


def _note_key(name: str) -> str:
    return blake2b(f"note {name}".encode(), digest_size=16).hexdigest()


def _cache_key(ask: Ask, physical: str) -> str:
    return blake2b(f"{physical} {ask.accept} {ask.form}".encode(), digest_size=16).hexdigest()
