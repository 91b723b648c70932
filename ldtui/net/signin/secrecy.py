"""Writing secrets into headers, and taking them out of whatever a server sends back."""

from base64 import b64encode
from collections.abc import Iterable
from urllib.parse import quote

from ldtui.net.messages import Response

_HIDDEN = "***"
_TOO_SHORT_TO_TELL = 4
# A password may be an ordinary word, which a redirect's path would have by chance.
_TOO_SHORT_FOR_URLS = 12


def basic(user: str, password: str) -> str:
    return b64encode(f"{user}:{password}".encode(errors="surrogateescape")).decode()


def scrubbed(text: str, secrets: Iterable[str], shortest: int = _TOO_SHORT_TO_TELL) -> str:
    for secret in sorted(secrets, key=len, reverse=True):
        if len(secret) >= shortest:
            escaped = quote(secret, safe="", errors="surrogateescape")
            text = text.replace(secret, _HIDDEN).replace(escaped, _HIDDEN)
    return text


def scrubbed_response(response: Response, secrets: list[str]) -> Response:
    """Errors and redirects are shown to the user, and some servers repeat the request in them."""
    if response.status < 300:
        return response
    headers = dict(response.headers)
    if "location" in headers:
        headers["location"] = scrubbed(headers["location"], secrets, _TOO_SHORT_FOR_URLS)
    body = scrubbed(response.body.decode(errors="surrogateescape"), secrets)
    return response._replace(headers=headers, body=body.encode(errors="surrogateescape"))
