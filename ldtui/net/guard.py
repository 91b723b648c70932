"""Keeps a search that began on the public Web away from private addresses."""

import socket
from collections.abc import Iterable
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

from aiohttp.abc import AbstractResolver, ResolveResult
from yarl import URL

from ldtui.net.messages import RefusedError
from ldtui.net.urls import origin_of

_CARRY_IPV4 = tuple(map(ip_network, ("64:ff9b::/96", "::/96", "::ffff:0:0/96", "::ffff:0:0:0/96")))
_GLOBAL_UNICAST = ip_network("2000::/3")
_TEREDO = ip_network("2001::/32")
_ISATAP = (b"\x00\x00\x5e\xfe", b"\x02\x00\x5e\xfe")


def _refusal(what: str) -> RefusedError:
    return RefusedError(f"refused: {what} is a private address (--allow-private permits it)")


def _address_in(host: str) -> IPv4Address | IPv6Address | None:
    with suppress(ValueError):
        return ip_address(host)
    # The system also reads 2130706433, 0x7f.1 and 127.1 as addresses.
    with suppress(OSError, ValueError):
        return IPv4Address(socket.inet_aton(host.removesuffix(".")))
    return None


def is_private(host: str) -> bool:
    """Whether the name or number is private on its face, without asking DNS."""
    address = _address_in(host)
    if address is None:
        return host.lower().removesuffix(".").rpartition(".")[2] == "localhost"
    if isinstance(address, IPv6Address):
        if any(address in network for network in _CARRY_IPV4):
            address = IPv4Address(address.packed[-4:])
        elif address not in _GLOBAL_UNICAST or address in _TEREDO:
            # Such as 64:ff9b:1::/48, in which each site lays out its IPv4 addresses as it likes.
            return True
        elif address.packed[8:12] in _ISATAP and is_private(str(IPv4Address(address.packed[-4:]))):
            return True
        else:
            address = address.sixtofour or address
    return not address.is_global or address.is_multicast


class Guard:
    def __init__(self, named_urls: Iterable[str], allow_private: bool) -> None:
        self._configured = {origin_of(url) for url in named_urls}
        self._allow_private = allow_private
        self._named = self._configured
        self._open = allow_private

    def begin(self, start_urls: list[str], other_urls: list[str]) -> None:
        """Takes the URLs that a new query names."""
        self._named = self._configured | {origin_of(url) for url in start_urls + other_urls}
        hosts = [URL(url, encoded=True).raw_host or "" for url in start_urls]
        self._open = self._allow_private or (bool(hosts) and all(map(is_private, hosts)))

    def name(self, urls: list[str]) -> None:
        """Trusts hosts that the user has just typed, until the next run begins."""
        self._named = self._named | {origin_of(url) for url in urls}

    def trusts(self, url: str) -> bool:
        """False if the host still has to pass the resolver. Raises for a private one."""
        if self._open or origin_of(url) in self._named:
            return True
        host = URL(url, encoded=True).raw_host or ""
        if is_private(host):
            raise _refusal(host)
        return False


class PublicResolver(AbstractResolver):
    """Checks the very addresses that are then connected to, so DNS cannot change in between."""

    def __init__(self, inner: AbstractResolver) -> None:
        self._inner = inner

    async def resolve(
        self, host: str, port: int = 0, family: socket.AddressFamily = socket.AF_INET
    ) -> list[ResolveResult]:
        results = await self._inner.resolve(host, port, family)
        for result in results:
            if is_private(result["host"]):
                raise _refusal(f"{host} ({result['host']})")
        return results

    async def close(self) -> None:
        """The inner resolver is closed by its owner."""
