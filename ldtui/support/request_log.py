"""What the search and the network share: the record of a request, and leave to send one."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from sys import intern
from typing import NamedTuple, Protocol, TypeAlias

from ldtui.support.clock import now

Reply: TypeAlias = tuple[int, Mapping[str, str], bytes]
"""A status, headers and a body."""


class Failure(NamedTuple):
    """Something that could not be read, under the URL that was asked for."""

    url: str
    reason: str


class Hop(NamedTuple):
    url: str
    outcome: str


class Archive(Protocol):
    """A saved run's responses, which never go stale."""

    def take(self, key: str) -> Reply | None: ...

    def put(self, request: "Request", key: str, reply: Reply) -> None: ...


@dataclass(slots=True, eq=False)
class Request:
    """One row of the log: a lookup with its redirects and retries. It changes as they happen."""

    url: str
    kind: str
    """Such as document, context, query or fragment."""
    query: str | None = None
    started: float = field(default_factory=now)
    seconds: float | None = None
    hops: tuple[Hop, ...] = ()
    sent: int = 0
    aside: bool = False
    """Made for a label or at the user's wish, and not by the search."""
    credential: str | None = None
    """Who it was sent as, if on any hop it carried a credential. What it brought is private."""
    status: int | None = None
    media_type: str | None = None
    size: int = 0
    triples: int | None = None
    ahead: int = 0
    """Of its triples, those that a smaller batch would have left for later."""
    waiting: str | None = None
    cancelled: bool = False
    failure: str | None = None
    remark: str | None = None
    """What fell short in a request that did not fail outright."""
    archive: Archive | None = None

    @property
    def fell_short(self) -> bool:
        return bool(self.failure or self.remark)

    def add_hop(self, url: str, outcome: str) -> None:
        self.hops += (Hop(url, intern(outcome)),)

    def finish(self, failure: str | None = None) -> None:
        if self.seconds is None:
            self.seconds = now() - self.started
            self.failure = failure
            self.waiting = None


class Permit(Protocol):
    """Whoever pays for a request decides when it may go on the wire."""

    def log(self, request: Request) -> None: ...

    async def ready(self, *, counted: bool) -> None:
        """Returns when a request may be sent. Call `sent` before the next await."""

    def sent(self, *, counted: bool) -> None: ...

    def landed(self) -> None: ...

    def parked(self) -> AbstractContextManager[None]:
        """Lends the slot to other work during a wait."""
