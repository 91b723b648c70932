"""Text that is safe to show: a terminal obeys none of it."""

import re
import unicodedata

# Control codes, line and paragraph separators, direction overrides and lone surrogates.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
# What follows a colon and is no port is a password, even if it holds a / ? or # by mistake.
_USERINFO = re.compile(
    r"(https?://)(?:"
    # Where the whole text is one URL, its password may have spaces and quotes.
    r"(?:(?<=\Ahttp://)|(?<=\Ahttps://))[^/?#\s:\[]*:(?!\d*:?\s)[^/?#\n]*(?=@\S*\Z)|"
    r'[^/?#\s<>"]*|[^/?#\s<>"@:\[]*:(?!\d*[/?#])[^\s<>"]*)@',
    re.IGNORECASE,
)


def without_userinfo(text: str, *, at_start: bool = False) -> str:
    """Takes `user:password@` out of every URL in the text, or out of the one that it is."""
    if "@" not in text:
        return text
    return _USERINFO.sub(lambda found: found[0 if at_start and found.start() > 1 else 1], text)


def userinfo_masked(text: str) -> str:
    """The same, where columns must stay as they are."""
    return _USERINFO.sub(lambda found: found[1].ljust(len(found[0]) - 1, "*") + "@", text)


def typed_url(value: object) -> str:
    """Quotes what was refused as a URL. Anything before an `@` in it may be a password."""
    before, at, after = repr(value).rpartition("@")
    scheme = re.match(r"\W*(\w+://)?", before)
    return f"{scheme[0]}<hidden>@{after}" if at and scheme else after


def printable(text: str) -> str:
    """One line that a terminal shows and never obeys."""
    return UNPRINTABLE.sub(lambda found: " " if found[0] in "\t\n\r" else "\ufffd", text)


def printable_lines(text: str) -> str:
    return "\n".join(printable(line) for line in text.split("\n"))


def cell_width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in text)


def cut_to_width(text: str, width: int) -> str:
    if cell_width(text) <= width:
        return text
    text = text[:width]
    while text and cell_width(text) > width - 3:
        text = text[:-1]
    return f"{text}..."


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
