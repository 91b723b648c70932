"""Whether two command lines read the same data in the same way."""

import os
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ldtui.schedule.settings import Settings
from ldtui.support.text import without_userinfo

_PIPE = "-"
# Any other option counts, so that a new one errs on the side of not resuming.
_NO_BEARING = {"timeout", "contact", "cache_megabytes", *(each.name for each in fields(Settings))}


def are_same_sources(flags: Mapping[str, Any], others: Mapping[str, Any]) -> bool:
    """Both are as a saved run keeps them. What came down a pipe is like nothing else."""
    return _PIPE not in flags.get("data", ()) and _sources(flags) == _sources(others)


def _sources(flags: Mapping[str, Any]) -> dict[str, Any]:
    sources = {name: value for name, value in flags.items() if value and name not in _NO_BEARING}
    for name, value in sources.items():
        if name == "data" and isinstance(value, list):
            sources[name] = {os.path.realpath(str(path)) for path in value}
        elif isinstance(value, Mapping):
            sources[name] = {key: without_userinfo(str(each)) for key, each in value.items()}
    return sources
