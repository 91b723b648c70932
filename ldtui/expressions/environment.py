"""What an expression depends on, apart from its row."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import TypeAlias

from ldtui.rdf.terms import Term

Row: TypeAlias = Mapping[str, Term]


@dataclass(frozen=True, slots=True)
class Environment:
    base: str | None = None
    now: datetime = field(default_factory=lambda: datetime.now(UTC))
    same: Callable[[Term, Term], bool] | None = None
    """Whether two IRIs that differ as text are aliases."""
    aliases: Callable[[Term], Iterable[Term]] | None = None
    """Every IRI that `same` may accept for this one. Without it, IN asks about its whole list."""
