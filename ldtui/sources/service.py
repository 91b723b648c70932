"""What endpoints and fragment servers have in common as lanes."""

from ldtui.net.client import Client
from ldtui.net.messages import FetchError, RefusedError, UnreachableError
from ldtui.net.urls import wire_url
from ldtui.rdf.terms import Term
from ldtui.sources.reader import ResponseReader
from ldtui.support.request_log import Failure

_FAILURES_BEFORE_GIVING_UP = 3


class ServiceLane:
    knows_inverse = True

    def __init__(self, url: str, client: Client, reader: ResponseReader) -> None:
        self.name = url
        self.ends: frozenset[Term] = frozenset()
        """The run's starts and target."""
        self.own_spelling = False
        """Whether it is a publisher's own server, which uses none of that publisher's aliases."""
        self.merges = False
        """Whether a term with nothing but an owl:sameAs has been merged into the other."""
        self.timeout = 0.0
        """The seconds that the server allows a query, where that is known."""
        self._client = client
        self._reader = reader
        self._host = client.host(wire_url(url))
        self._outage: Failure | None = None
        self._failures_in_a_row = 0

    def capacity(self) -> float:
        return self._host.capacity(self._host.service)

    def delay(self) -> float:
        return self._host.delay(self._host.service)

    def forget_failures(self) -> None:
        self._outage = None
        self._failures_in_a_row = 0

    def _is_down(self, error: FetchError, *, counts: bool) -> bool:
        """Notes a failure. A server that is down is not asked again until the user retries."""
        self._failures_in_a_row += counts
        hopeless = isinstance(error, UnreachableError) or error.status in (401, 403, 404, 429)
        # Offline, one reply that is missing from the cache says nothing about the next.
        if not isinstance(error, RefusedError) and (
            hopeless or self._failures_in_a_row >= _FAILURES_BEFORE_GIVING_UP
        ):
            self._outage = self._outage or Failure(self.name, str(error))
        return self._outage is not None
