"""REGEX and REPLACE with constant arguments, where Oxigraph would silently go wrong."""

import re
from functools import lru_cache

import pyoxigraph as ox

from ldtui.rdf.terms import XSD, literal

OWN = {"REGEX": "<urn:ldtui:regex>", "REPLACE": "<urn:ldtui:replace>"}
"""For patterns that look around or refer back, which Wikidata accepts and Oxigraph does not."""

_FLAGS = {"i": re.IGNORECASE, "s": re.DOTALL, "m": re.MULTILINE, "x": re.VERBOSE}
_IN_REPLACEMENT = re.compile(r"\\([\\$])|\$([0-9]+)")


def oxigraph_reads(pattern: str, flags: str) -> bool:
    test = f'REGEX("", {literal(pattern)}, {literal(flags)})'
    return bool(ox.Store().query(f"ASK {{ BIND({test} AS ?found) FILTER(BOUND(?found)) }}"))


@lru_cache(maxsize=64)
def compiled(pattern: str, flags: str) -> re.Pattern[str] | None:
    try:
        return re.compile(pattern, sum(_FLAGS[flag] for flag in set(flags)))
    except (re.error, KeyError, OverflowError, RecursionError):
        return None


def replacement_for_oxigraph(text: str) -> str:
    """It takes `$1_x` for a group called `1_x`, and knows no backslashes."""
    return _IN_REPLACEMENT.sub(
        lambda found: f"${{{found[2]}}}" if found[2] else found[1].replace("$", "$$"), text
    )


def regex(text: ox.Literal, pattern: ox.Literal, flags: ox.Literal) -> ox.Literal:
    return ox.Literal(bool(_pattern_for(text, pattern, flags).search(text.value)))


def replace(
    text: ox.Literal, pattern: ox.Literal, replacement: ox.Literal, flags: ox.Literal
) -> ox.Literal:
    def fill(match: re.Match[str]) -> str:
        groups = dict(enumerate((match[0], *match.groups())))
        return _IN_REPLACEMENT.sub(
            lambda found: found[1] or groups.get(int(found[2])) or "", replacement.value
        )

    result = _pattern_for(text, pattern, flags).sub(fill, text.value)
    return ox.Literal(result, language=text.language)


def _pattern_for(text: object, pattern: ox.Literal, flags: ox.Literal) -> re.Pattern[str]:
    is_text = isinstance(text, ox.Literal) and (
        text.language or text.datatype.value == f"{XSD}string"
    )
    if not is_text or not (found := compiled(pattern.value, flags.value)):
        raise TypeError("not a string and a pattern")
    return found
