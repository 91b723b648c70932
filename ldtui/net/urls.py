"""From IRIs to the URLs that go on the wire."""

import re
from collections.abc import Mapping
from urllib.parse import quote, urljoin

from yarl import URL

from ldtui.net.messages import RefusedError

_PARTS = re.compile(r"(https?)://([^/?#]*)([^#]*)", re.IGNORECASE)
_READY = re.compile(
    r"https?://[a-z0-9.-]+(?::(?!80/|443/)[1-9][0-9]{0,3}|:[1-5][0-9]{4})?/[A-Za-z0-9/._~-]*"
)
_STRAY_PERCENT = re.compile(r"%(?![0-9A-Fa-f]{2})")


def is_web(address: str) -> bool:
    return address[:8].lower().startswith(("http://", "https://"))


def wire_url(address: str) -> str:
    """The ASCII URL for an IRI. Escapes stay as written, since servers tell `%27` from `'`."""
    if _READY.fullmatch(address):
        return address
    parts = _PARTS.match(address)
    if parts is None:
        raise RefusedError("only http and https URLs are followed")
    rest = _STRAY_PERCENT.sub("%25", parts[3])
    try:
        root = URL(f"{parts[1].lower()}://{parts[2]}")
        if not root.host or "[v" in parts[2].lower():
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


class Mirrors:
    """Maps the URLs that data uses to those that are really asked, and back."""

    def __init__(self, mirrors: Mapping[str, str]) -> None:
        pairs = [
            (_as_prefix(prefix), _as_prefix(url, like=prefix)) for prefix, url in mirrors.items()
        ]
        self._outward = sorted(pairs, key=lambda pair: -len(pair[0]))
        self._inward = sorted(((url, prefix) for prefix, url in pairs), key=lambda p: -len(p[0]))

    def physical(self, url: str) -> str:
        return _swapped(url, self._outward)

    def touches(self, start: str) -> bool:
        """Whether any of the URLs that begin with `start` are mirrored."""
        url = wire_url(start)
        return any(url.startswith(prefix) or prefix.startswith(url) for prefix, _ in self._outward)

    def extend(self, alias: str, canonical: str) -> None:
        """Lets a mirror that was given for another spelling serve the one that is asked for."""
        if not self.touches(canonical):
            alias, canonical = wire_url(alias), wire_url(canonical)
            inside = [(p, url) for p, url in self._outward if p.startswith(alias)]
            self._outward += [(canonical + p[len(alias) :], url) for p, url in inside]
            if self.physical(alias) != alias:
                self._outward.append((canonical, self.physical(alias)))

    def logical(self, url: str, near: str) -> str:
        """Where several prefixes share a mirror, the one that `near` went through is meant."""
        own = [(to, prefix) for prefix, to in self._outward if near.startswith(prefix)]
        return _swapped(url, own[:1] + self._inward)


def _as_prefix(text: str, like: str | None = None) -> str:
    url = wire_url(text)
    # A bare origin gains a slash on the wire, so the mirror of one has to gain it too.
    is_bare_origin = like is not None and like.count("/") == 2
    return f"{url}/" if is_bare_origin and not url.endswith("/") else url


def _swapped(url: str, pairs: list[tuple[str, str]]) -> str:
    for old, new in pairs:
        if url.startswith(old):
            return new + url[len(old) :]
    return url
