"""Gets one URL, politely: from the cache if it can, else when the host and the search allow."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from hashlib import blake2b

from ldtui.net.cache import Cache
from ldtui.net.freshness import may_store, renewed, validators
from ldtui.net.guard import Guard
from ldtui.net.hosts import Host
from ldtui.net.messages import Ask, FetchError, RefusedError, Response
from ldtui.net.options import NetOptions
from ldtui.net.robots import Robots
from ldtui.net.sending import ROBOTS, Sender, Sending
from ldtui.net.server_errors import error_for
from ldtui.net.signin.credentials import Credential
from ldtui.net.signin.keyring import Keyring
from ldtui.net.transport import HttpTransport, Transport
from ldtui.net.urls import Mirrors, joined, origin_of, wire_url
from ldtui.support.request_log import Permit, Request
from ldtui.support.text import without_userinfo

MOST_REDIRECTS = 10
FIRST_BACKOFF = 0.5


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
        self.keyring = Keyring(options, on_notice)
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
        await self.keyring.close()
        await self._transport.close()
        if self._cache is not None:
            self._cache.close()

    async def follow(self, ask: Ask, request: Request, permit: Permit) -> Response:
        """The response at the end of the redirects. Raises FetchError."""
        chain = RedirectChain()
        while True:
            response = await self.get(ask._replace(url=chain.visit(ask.url)), request, permit)
            if response.redirect is None:
                return response
            ask = ask._replace(
                url=response.redirect, form=None if response.status == 303 else ask.form
            )

    async def get(self, ask: Ask, request: Request, permit: Permit) -> Response:
        """One hop from a wire URL: a success, or an absolute redirect. Raises FetchError."""
        physical = self.mirrors.physical(ask.url)
        archive = request.archive
        key = _cache_key(ask, physical, self.keyring.credential_for(physical)) if archive else ""
        if archive and (saved := archive.take(key)):
            response = Response(physical, *saved)
            request.add_hop(ask.url, f"{response.status}, from the saved run")
        else:
            response = await self._cached_or_fetched(ask, physical, request, permit)
            if archive and not response.is_other_than(ask.media_types):
                archive.put(request, key, response[1:])
        request.status = response.status
        request.media_type = response.media_type or None
        request.size += len(response.body)
        headers = response.headers
        if response.redirect is not None:
            target = self.mirrors.logical(
                without_userinfo(joined(physical, response.redirect)), near=ask.url
            )
            # The fragment is never sent, but it may say what the thing is called.
            fragment = "".join(response.redirect.strip().partition("#")[1:])
            headers = {**headers, "location": target + fragment}
        elif not 200 <= response.status < 300:
            advice = self.keyring.advice(response) if response.status in (401, 403) else ""
            raise error_for(ask, response, advice)
        return Response(ask.url, response.status, headers, response.body)

    def evict(self, ask: Ask) -> None:
        """Drops a cached response whose content turned out to be broken."""
        if cached := self._place_in_cache(ask):
            cached[0].drop(cached[1])

    def signs(self, address: str) -> bool:
        """Whether a request for it would carry a credential."""
        return self._credential_for(address) is not None

    @property
    def offline(self) -> bool:
        return self._options.offline

    def holds(self, ask: Ask) -> bool:
        """Whether the cache would answer the first hop, with nothing sent."""
        cached = self._place_in_cache(ask)
        stored = cached[0].get(cached[1], "") if cached else None
        return stored is not None and (stored.fresh or self.offline)

    def keep_note(self, name: str, text: str, source: str = "") -> None:
        """Keeps something learnt about a server among its responses, to be evicted like them.

        One that tells of data gives the URL of its `source`, and is then as private as that.
        """
        if cached := self._place_of_note(name, source):
            cached[0].put(cached[1], Response("", 200, {}, text.encode()))

    def note(self, name: str, source: str = "") -> str:
        cached = self._place_of_note(name, source)
        stored = cached[0].get(cached[1], "") if cached else None
        return stored.response.body.decode(errors="replace") if stored else ""

    def _place_of_note(self, name: str, source: str) -> tuple[Cache, str] | None:
        credential = self._credential_for(source) if source and self._cache else None
        with suppress(FetchError):
            if cache := self._cache_for(credential):
                return cache, _key(f"note {name}", credential)
        return None

    def _credential_for(self, address: str) -> Credential | None:
        with suppress(FetchError):
            return self.keyring.credential_for(self.mirrors.physical(wire_url(address)))
        return None

    def _cache_for(self, credential: Credential | None) -> Cache | None:
        return self._cache if credential is None or self._options.keep_private else None

    def _place_in_cache(self, ask: Ask) -> tuple[Cache, str] | None:
        credential = self._credential_for(ask.url)
        with suppress(FetchError):
            if cache := self._cache_for(credential):
                return cache, _cache_key(ask, self.mirrors.physical(wire_url(ask.url)), credential)
        return None

    async def _cached_or_fetched(
        self, ask: Ask, physical: str, request: Request, permit: Permit
    ) -> Response:
        if self._options.mirrors_only and physical == ask.url:
            raise RefusedError("outside the demo web")
        # Robots.txt is the same for everyone.
        credential = None if request.kind == ROBOTS else self.keyring.credential_for(physical)
        trusted = self.keyring.knows(physical) or self.guard.trusts(physical)
        cache = self._cache_for(credential)
        key = _cache_key(ask, physical, credential) if cache else ""
        stored = cache.get(key, physical) if cache else None
        if stored and (stored.fresh or self._options.offline):
            request.add_hop(ask.url, f"{stored.response.status}, from the cache")
            request.credential = credential.name if credential else request.credential
            return stored.response
        if self._options.offline:
            why = ": it keeps private data only with --keep-private"
            why = why if credential and not cache else ""
            raise RefusedError(f"offline, and not in the cache{why}")
        if ask.is_document and not self._options.ignore_robots and request.kind != ROBOTS:
            await self._check_robots(ask.url, physical, request, permit)
        headers = {**self._headers, "Accept": ask.accept}
        if ask.form is not None:
            headers["Content-Type"] = "application/x-www-form-urlencoded"
        elif stored:
            headers |= validators(stored.response)
        sending = Sending(ask, physical, headers, trusted, credential)
        response = await Sender(self._transport, self.host(ask.url), request, permit).send(
            sending, FIRST_BACKOFF
        )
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
                Ask(robots_url, "text/plain"), Request(robots_url, ROBOTS), permit
            )

        # A mirror of part of a host has no copy of its robots.txt, so the mirror's own applies.
        if physical != url and not self.mirrors.touches(f"{origin_of(url)}/robots.txt"):
            governed = physical
        else:
            governed = url
        request.waiting = "reading robots.txt"
        await self.robots.check(origin_of(governed), governed, self.host(url), fetch)
        request.waiting = None


class RedirectChain:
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


def _cache_key(ask: Ask, physical: str, credential: Credential | None = None) -> str:
    return _key(f"{physical} {ask.accept} {ask.form}", credential)


def _key(text: str, credential: Credential | None) -> str:
    owner = f" {credential.identity()}" if credential else ""
    return blake2b(f"{text}{owner}".encode(), digest_size=16).hexdigest()
