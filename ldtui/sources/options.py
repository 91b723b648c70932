"""Where descriptions are to come from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from ldtui.net.options import NetOptions
from ldtui.sources.publishers import Publisher, known_publishers

Via: TypeAlias = Literal["auto", "documents", "endpoint", "both"]


@dataclass(frozen=True)
class WebOptions:
    endpoints: Mapping[str, str] = field(default_factory=dict)
    tpfs: Mapping[str, str] = field(default_factory=dict)
    via: Via = "auto"
    publishers: tuple[Publisher, ...] = field(default_factory=lambda: known_publishers({}))
    net: NetOptions = field(default_factory=NetOptions)
