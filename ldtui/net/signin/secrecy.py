"""Writing secrets into headers, and taking them out of whatever a server sends back."""

import re
from base64 import b64encode
from collections.abc import Iterable

from ldtui.net.messages import Response

_HIDDEN = "***"
_TOO_SHORT_TO_TELL = 4
# A password may be an ordinary word, which a redirect's path would have by chance.
_TOO_SHORT_FOR_URLS = 12
_SECRET_PARAMETER = r"(?i:[\w.-]{0,32}(?:token|key|pass|pwd|auth|secret)[\w.-]{0,32})"
_HOLD_URLS = ("location", "link", "content-location")
_URL = re.compile(r'(?:https?:|["<](?:\.{0,2}/|\?))[^\s<>"]+')


def basic(user: str, password: str) -> str:
    return b64encode(f"{user}:{password}".encode(errors="surrogateescape")).decode()


def scrubbed(text: str, secrets: Iterable[str], shortest: int = _TOO_SHORT_TO_TELL) -> str:
    for secret in sorted(secrets, key=len, reverse=True):
        if len(secret) >= shortest:
            text = re.sub(_however_escaped(secret), _HIDDEN, text)
    return text


def scrubbed_response(response: Response, secrets: list[str]) -> Response:
    """Some servers repeat the request in an error, or its token in the URLs that they give.

    Those URLs are shown, saved and followed, perhaps to another origin. A parameter that holds a
    secret is left out, since a request that may have the secret carries it in a header.
    """
    headers = {
        name: _out_of_urls(value, secrets, whole=True) if name in _HOLD_URLS else value
        for name, value in response.headers.items()
    }
    text = response.body.decode(errors="surrogateescape")
    text = _out_of_urls(text, secrets) if response.status < 300 else scrubbed(text, secrets)
    return response._replace(headers=headers, body=text.encode(errors="surrogateescape"))


def _out_of_urls(text: str, secrets: list[str], *, whole: bool = False) -> str:
    """With `whole`, the text is nothing but URLs; otherwise it is data, and the rest stays."""
    for secret in sorted(secrets, key=len, reverse=True):
        spelt, is_long = _however_escaped(secret), len(secret) >= _TOO_SHORT_FOR_URLS
        if len(secret) < _TOO_SHORT_TO_TELL or not re.search(spelt, text):
            continue
        name = r"[\w.-]{1,64}" if is_long else _SECRET_PARAMETER
        parameter = rf"{name}=(?:Bearer(?:\+|%20))?{spelt}(?![\w.%~-])"
        text = re.sub(rf"(?<=[?&;]){parameter}&(?:amp;)?", "", text)
        text = re.sub(rf"(?:\?|&(?:amp;)?){parameter}", "", text)
        if is_long and whole:
            text = re.sub(spelt, _HIDDEN, text)
        elif is_long:
            text = _URL.sub(lambda url: scrubbed(url[0], secrets, _TOO_SHORT_FOR_URLS), text)
    return text


def _however_escaped(secret: str) -> str:
    """A pattern for it, with any of its punctuation escaped as in a URL or in JSON."""

    def either(char: str) -> str:
        escapes = "".join(f"%(?:25)?{byte:02x}" for byte in char.encode(errors="surrogateescape"))
        return rf"(?:\\?{re.escape(char)}|(?i:{escapes}))"

    return "".join(char if char.isalnum() and char.isascii() else either(char) for char in secret)
