"""From IRIs to the URLs that go on the wire."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Generic, TypeVar
from urllib.parse import quote, urljoin

from ldtui.net.messages import RefusedError

T = TypeVar("T")

_PARTS = re.compile(r"(https?)://([^/?#]*)([^#]*)", re.IGNORECASE)
_READY = re.compile(
    r"https?://[a-z0-9.-]+(?::(?!80/|443/)[1-9][0-9]{0,3}|:[1-5][0-9]{4})?/[A-Za-z0-9/._~-]*"
)
_STRAY_PERCENT = re.compile(r"%(?![0-9A-Fa-f]{2})")


def is_web(address: str) -> bool:
    return address[:8].lower().startswith(("http://", "https://"))


def wire_url(address: str) -> str:
    """The ASCII URL for an IRI. Escapes stay as written, since servers tell `%27` from `'`.

    A user and password are left out: only the keyring gives a request a credential.
    """
    if _READY.fullmatch(address):
        return address
    parts = _PARTS.match(address)
    if parts is None:
        raise RefusedError("only http and https URLs are followed")
    rest = _STRAY_PERCENT.sub("%25", parts[3])
    try:
        root = f"{parts[1].lower()}://{parts[2].rpartition('@')[2]}"
        if not _READY.fullmatch(f"{root}/"):
            from yarl import URL  # It is slow to import, and most hosts are plain.

            if not (url := URL(root)).host:
                raise ValueError("it has no host")
            root = str(url)
        if "[v" in parts[2].lower():
            raise ValueError("it has no host")
        path = quote(rest, safe="%/:?@!$&'()*+,;=[]", errors="surrogateescape")
    except ValueError as error:
        raise RefusedError(f"not a usable URL: {error}") from None
    return f"{root}{'' if path.startswith('/') else '/'}{path}"


def origin_of(url: str) -> str:
    """The scheme, host and port of a wire URL."""
    origin = url[: url.find("/", 8)]
    if "@" in origin:
        return f"{origin.partition('//')[0]}//{origin.rpartition('@')[2]}"
    return origin


def joined(base: str, reference: str) -> str:
    try:
        return urljoin(base, reference.strip()).partition("#")[0]
    except ValueError as error:
        raise RefusedError(f"points to an unusable URL: {error}") from None


class Prefixes(Generic[T]):
    """Finds the longest prefix of a URL, at a cost that does not grow with their number."""

    def __init__(self, pairs: Iterable[tuple[str, T]] = ()) -> None:
        self._values: dict[str, T] = {}
        self._lengths: list[int] = []
        self._by_origin: defaultdict[str, list[str]] = defaultdict(list)
        for prefix, value in pairs:
            self.add(prefix, value)

    def add(self, prefix: str, value: T) -> None:
        """Takes a wire URL. The first value that a prefix is given stands."""
        if prefix not in self._values:
            self._values[prefix] = value
            self._by_origin[origin_of(prefix)].append(prefix)
            if len(prefix) not in self._lengths:
                self._lengths = sorted([*self._lengths, len(prefix)], reverse=True)

    def longest(self, url: str) -> tuple[str, T] | None:
        for length in self._lengths:
            if (prefix := url[:length]) in self._values:
                return prefix, self._values[prefix]
        return None

    def under(self, url: str) -> list[tuple[str, T]]:
        """Those that themselves begin with the URL."""
        nearby = self._by_origin.get(origin_of(url), ())
        return [(prefix, self._values[prefix]) for prefix in nearby if prefix.startswith(url)]


class Mirrors:
    """Maps the URLs that data uses to those that are really asked, and back."""

    def __init__(self, mirrors: Mapping[str, str]) -> None:
        pairs = [
            (_as_prefix(prefix), _as_prefix(url, like=prefix)) for prefix, url in mirrors.items()
        ]
        self._outward = Prefixes(pairs)
        self._inward = Prefixes((url, prefix) for prefix, url in pairs)

    def physical(self, url: str) -> str:
        return _swapped(url, self._outward.longest(url))

    def touches(self, start: str) -> bool:
        """Whether any of the URLs that begin with `start` are mirrored."""
        url = wire_url(start)
        return bool(self._outward.longest(url) or self._outward.under(url))

    def extend(self, alias: str, canonical: str) -> None:
        """Lets a mirror that was given for an alias serve the canonical IRIs too."""
        if not self.touches(canonical):
            alias, canonical = wire_url(alias), wire_url(canonical)
            for prefix, url in self._outward.under(alias):
                self._outward.add(canonical + prefix[len(alias) :], url)
            if self.physical(alias) != alias:
                self._outward.add(canonical, self.physical(alias))

    def logical(self, url: str, near: str) -> str:
        """Where several prefixes share a mirror, the one that `near` went through is meant."""
        own = self._outward.longest(near)
        if own is not None and url.startswith(own[1]):
            return _swapped(url, (own[1], own[0]))
        return _swapped(url, self._inward.longest(url))


def _as_prefix(text: str, like: str | None = None) -> str:
    url = wire_url(text)
    # A bare origin gains a slash on the wire, so the mirror of one has to gain it too.
    is_bare_origin = like is not None and like.count("/") == 2
    return f"{url}/" if is_bare_origin and not url.endswith("/") else url


def _swapped(url: str, old_and_new: tuple[str, str] | None) -> str:
    return url if old_and_new is None else old_and_new[1] + url[len(old_and_new[0]) :]
