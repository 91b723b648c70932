"""What passes between the client and those who use it."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import NamedTuple

_CHARSET = re.compile(r"""charset\s*=\s*["']?([\w.:-]+)""", re.IGNORECASE)
_REDIRECTS = (301, 302, 303, 307, 308)

KEPT_HEADERS = (
    *("content-type", "location", "link", "retry-after", "x-sparql-maxrows", "x-sql-state"),
    *("cache-control", "expires", "date", "age", "etag", "last-modified", "vary"),
    *("content-range", "content-location", "wac-allow", "www-authenticate", "dpop-nonce"),
    "server",
)


class Ask(NamedTuple):
    url: str
    accept: str
    is_document: bool = True
    """False for an endpoint or a fragment server, which robots.txt does not govern."""
    form: str | None = None
    """The body of a POST."""
    is_query: bool = False
    """A query that took too long is not sent again, since it would take as long."""
    server_timeout: float = 0
    """The seconds that the server allows itself. They count unless the user set a time-out."""
    retries: int = 2
    """After a server's error or a cut connection."""
    media_types: Collection[str] = ()
    """If any are given, a success of another type comes without its body."""


class Response(NamedTuple):
    url: str
    status: int
    headers: Mapping[str, str]
    """The KEPT_HEADERS that were sent."""
    body: bytes

    @property
    def media_type(self) -> str:
        return _media_type(self.headers.get("content-type", ""))

    def is_other_than(self, media_types: Collection[str]) -> bool:
        """Whether it is a success whose stated type is not one of these, if there are any."""
        if not media_types or not 200 <= self.status < 300:
            return False
        return bool(self.media_type) and self.media_type not in media_types

    @property
    def charset(self) -> str | None:
        found = _CHARSET.search(self.headers.get("content-type", ""))
        return found[1] if found else None

    @property
    def redirect(self) -> str | None:
        return self.headers.get("location") if self.status in _REDIRECTS else None


@lru_cache(maxsize=64)
def _media_type(content_type: str) -> str:
    """Cached, so that the rows of a long log share one string."""
    return content_type.partition(";")[0].strip().lower()


class FetchError(Exception):
    def __init__(self, reason: str, status: int | None = None) -> None:
        super().__init__(reason)
        self.status = status

    @property
    def lasting(self) -> bool:
        """Whether asking again soon would give the same result."""
        return self.status is not None and self.status < 500 and self.status not in (408, 429)


class RefusedError(FetchError):
    """Our own guards, or robots.txt, forbid the request."""


class UnreachableError(FetchError):
    """No connection could be made."""


class TimedOutError(FetchError):
    """The server gave up on a query, or we gave up on the server."""


class CutError(FetchError):
    """The connection ended before the response did."""
