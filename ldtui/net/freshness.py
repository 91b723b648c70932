"""HTTP's rules on what a private cache may keep, and for how long (RFC 9111)."""

import time
from collections.abc import Mapping
from datetime import UTC
from email.utils import parsedate_to_datetime

from ldtui.net.messages import Response

_STORED = (200, 203, 204, 301, 302, 303, 307, 308, 404, 410)
_HEURISTIC_SHARE = 0.1
_LONGEST_GUESS = 24 * 3600


def may_store(response: Response) -> bool:
    headers = response.headers
    forbidden = "no-store" in _directives(headers) or "*" in headers.get("vary", "")
    # An endpoint marks rows that its time limit cut short; another try may get them all.
    return response.status in _STORED and not forbidden and "x-sql-state" not in headers


def fresh_until(response: Response, received: float) -> float:
    headers = response.headers
    directives = _directives(headers)
    if "no-cache" in directives:
        return 0.0
    date = _moment(headers.get("date")) or received
    if "max-age" in directives:
        lifetime = _seconds(directives["max-age"]) or 0.0
    elif "expires" in headers:
        lifetime = (_moment(headers["expires"]) or date) - date
    elif response.status in (301, 308):
        lifetime = _LONGEST_GUESS
    elif response.status == 200 and (modified := _moment(headers.get("last-modified"))) is not None:
        lifetime = min(_LONGEST_GUESS, (date - modified) * _HEURISTIC_SHARE)
    else:
        return 0.0
    stated_age = _seconds(headers.get("age", "").partition(",")[0].strip()) or 0.0
    return received + lifetime - max(stated_age, received - date)


def renewed(stored: Response, not_modified: Response) -> Response:
    """The stored response, as new as the 304 that confirmed it."""
    headers = {name: text for name, text in stored.headers.items() if name not in ("age", "date")}
    headers |= not_modified.headers
    headers["content-type"] = stored.headers.get("content-type", "")
    return stored._replace(headers=headers)


def validators(response: Response) -> dict[str, str]:
    pairs = (("If-None-Match", "etag"), ("If-Modified-Since", "last-modified"))
    values = {name: response.headers.get(stored, "") for name, stored in pairs}
    return {
        name: text
        for name, text in values.items()
        if text.isascii() and text.isprintable() and text
    }


def retry_after(response: Response) -> float | None:
    value = response.headers.get("retry-after", "")
    if (seconds := _seconds(value)) is not None:
        return seconds
    moment = _moment(value)
    return moment and max(0.0, moment - (_moment(response.headers.get("date")) or time.time()))


def _directives(headers: Mapping[str, str]) -> dict[str, str]:
    parts = (part.partition("=") for part in headers.get("cache-control", "").lower().split(","))
    return {name.strip(): value.strip('" ') for name, _, value in parts}


def _seconds(text: str) -> float | None:
    return min(float(text), 2.0**31) if text.isascii() and text.isdigit() else None


def _moment(text: str | None) -> float | None:
    try:
        moment = parsedate_to_datetime(text or "")
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        return None
