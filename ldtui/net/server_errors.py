"""What an endpoint says went wrong, out of the body of its error."""

import html
import json
import re
from http.client import responses as status_names

from ldtui.net.messages import Ask, FetchError, Response, TimedOutError
from ldtui.support.text import printable

_LONGEST = 300
_MOST_READ = 2**20
"""Some servers repeat the whole query before they give the reason."""
_JSON_KEYS = ("exception", "message", "detailedMessage", "detail", "error", "title")
_JAVA_CAUSE = re.compile(r"^(?:[a-z][\w.$]*\.([\w$]*(?:Exception|Error))\b:? *)+(.*)", re.MULTILINE)
_UNSEEN = re.compile(r"<(head|script|style)\b.*?(?:</\1>|\Z)|<[^<>]*>", re.DOTALL | re.IGNORECASE)
_TIME_OUT = re.compile(
    r"timed[ -]?out|time-?out|estimated execution time|took too long|deadline exceeded"
    r"|time ?limit ?exceeded",
    re.IGNORECASE,
)


def error_message(response: Response) -> str:
    """One short line, or nothing if the body gives no reason."""
    text = response.body[:_MOST_READ].decode("utf-8", "replace").strip()
    if "\0" in text:
        return ""
    if text.startswith("{"):
        text = _from_json(text)
    elif text.startswith("<"):
        text = html.unescape(_UNSEEN.sub(" ", text))
    elif cause := _JAVA_CAUSE.search(text):
        text = f"{cause[1]}: {cause[2]}" if cause[2].strip() else cause[1]
    else:
        text = re.split(r"\n\s*\n", text, maxsplit=1)[0]
    line = printable(" ".join(text.split()))
    return line if len(line) <= _LONGEST else f"{line[: _LONGEST - 1]}…"


def ran_out_of_time(response: Response) -> bool:
    """Whether the query was too slow. QLever says so with a 429; Blazegraph and Neptune, a 500."""
    if response.status == 504:
        return True
    return response.status in (408, 429, 500, 503) and says_timed_out(error_message(response))


def says_timed_out(message: str) -> bool:
    return _TIME_OUT.search(message) is not None


def error_for(ask: Ask, response: Response, advice: str) -> FetchError:
    status, name = response.status, status_names.get(response.status, "")
    # A document's error page is written for a browser; a service's says what was wrong.
    reason = "" if ask.is_document else error_message(response)
    said = f": {reason}" if reason.strip(f"{status}:. ").lower() not in ("", name.lower()) else ""
    if ask.is_query and ran_out_of_time(response):
        return TimedOutError(f"the query timed out (HTTP {status}){said}", status)
    return FetchError(f"HTTP {status} {name}".strip() + said + (advice and f"; {advice}"), status)


def _from_json(text: str) -> str:
    try:
        found = json.loads(text)
    except (ValueError, RecursionError):
        return text
    while isinstance(found, dict):
        found = next((found[key] for key in _JSON_KEYS if found.get(key)), "")
    return found if isinstance(found, str) else ""
