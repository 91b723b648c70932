"""The languages that the user reads."""

import os
from collections.abc import Sequence


def own_languages(configured: Sequence[str]) -> list[str]:
    """From the config, or else the locale. Each regional tag is followed by its plain language."""
    locale = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    tags = []
    for name in configured or [*os.environ.get("LANGUAGE", "").split(":"), locale]:
        tag = name.partition(".")[0].partition("@")[0].replace("_", "-").lower()
        if tag not in ("", "c", "posix"):
            tags += [tag, tag.partition("-")[0]]
    return list(dict.fromkeys(tags))
