"""What a walk stands on."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from ldtui.rdf.terms import Term
from ldtui.schedule.settings import Settings
from ldtui.schedule.source import Source
from ldtui.sources.local.data import LocalData

if TYPE_CHECKING:
    from ldtui.sources.web import Web


class Ground(NamedTuple):
    source: Source
    settings: Settings
    base: str | None
    spellings: Mapping[Term, Term]
    """What the source calls the query's constants."""
    web: Callable[[], Web] | None
    """For SERVICE."""
    from_literals: bool = True
    """Whether the source can step back from a literal, as documents cannot."""

    @property
    def data(self) -> LocalData | None:
        return self.source if isinstance(self.source, LocalData) else None
