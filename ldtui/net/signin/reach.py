"""Where a credential may go."""

import re
from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import unquote

from yarl import URL

from ldtui.net.urls import origin_of

_CLIMBS = re.compile(r"(?:^|[/\\])\.\.(?:[/\\;]|$)")


def is_safe(url: str) -> bool:
    """Whether nobody on the way can read a request to this wire URL."""
    if url.startswith("https://"):
        return True
    host = URL(url, encoded=True).raw_host or ""
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host == "localhost"


def is_under(url: str, prefix: str) -> bool:
    """Takes wire URLs. `/ann` covers `/ann/x` and `/ann?x`, but not `/anna` or `/ann/../bo`."""
    if not url.startswith(prefix):
        return False
    rest = url[len(prefix) :]
    if rest and not prefix.endswith(("/", "?", "=", "&")) and rest[0] not in "/?&":
        return False
    is_whole_origin = prefix == f"{origin_of(prefix)}/"
    return is_whole_origin or not _CLIMBS.search(unquote(rest.partition("?")[0]))
