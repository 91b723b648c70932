"""The session's hosts, one for each name whatever the scheme."""

from time import monotonic
from typing import NamedTuple

from ldtui.net.hosts import Host
from ldtui.sources.local.data import LocalData
from ldtui.sources.web import Web

_REST_FOR_EACH_HOST = 0.0005
"""Seconds between two looks at the hosts, so that thousands cost no more than a few."""


class Site(NamedTuple):
    name: str
    hosts: list[Host]

    def total(self, figure: str) -> float:
        return sum(getattr(host, figure) for host in self.hosts)

    def waiting(self) -> tuple[float, str] | None:
        return max(filter(None, map(Host.waiting, self.hosts)), default=None)

    def pacing(self) -> str | None:
        return next(filter(None, map(Host.pacing, self.hosts)), None)


class HostBoard:
    def __init__(self, source: Web | LocalData) -> None:
        self.sites: list[Site] = []
        self._source = source
        self._by_name: dict[str, Site] = {}
        self._seen: set[Host] = set()
        self._slow: list[Host] = []
        self._next_look = 0.0
        self._state: object = None

    def refresh(self, state: object) -> None:
        """It looks at once when `state` has changed, and otherwise now and then."""
        if state == self._state and monotonic() < self._next_look:
            return
        hosts = self._source.hosts
        for host in hosts:
            if host not in self._seen:
                self._add(host)
        self._slow = [host for host in hosts if host.waited_seconds]
        self._state, self._next_look = state, monotonic() + len(hosts) * _REST_FOR_EACH_HOST

    def waited_for(self) -> tuple[str, float, str] | None:
        """A host that may not be asked now: its name, the seconds left, and why."""
        while self._slow:
            if waiting := self._slow[-1].waiting():
                return host_name(self._slow[-1].origin), *waiting
            self._slow.pop()
        return None

    def _add(self, host: Host) -> None:
        self._seen.add(host)
        name = host_name(host.origin)
        if name not in self._by_name:
            self._by_name[name] = Site(name, [])
            self.sites.append(self._by_name[name])
        self._by_name[name].hosts.append(host)


def host_name(origin: str) -> str:
    return origin.partition("://")[2] or origin
