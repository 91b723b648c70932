"""What all the operators of one run share."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

from ldtui.execute.errors import ErrorLog
from ldtui.execute.memory import Memory
from ldtui.expressions.evaluator import Environment
from ldtui.plan.observations import Observations
from ldtui.rdf.terms import Term
from ldtui.schedule.settings import Settings
from ldtui.schedule.source import Source
from ldtui.schedule.work import Report
from ldtui.search.context import SearchContext
from ldtui.sources.local.data import LocalData

if TYPE_CHECKING:
    from ldtui.sources.web import Web

Values: TypeAlias = dict[str, Term]
"""Never changed once it is in a row."""


class Context(SearchContext):
    def __init__(
        self,
        source: Source,
        settings: Settings,
        report: Report,
        base: str | None = None,
        web: Callable[[], Web] | None = None,
    ) -> None:
        """`web` is for SERVICE."""
        super().__init__(source, settings, report)
        self.web = web
        self.data = source if isinstance(source, LocalData) else None
        same, of = (None, None) if source.local else (self.aliases.same, self.aliases.of)
        self.environment = Environment(base, same=same, aliases=of)
        self.errors, self.memory = ErrorLog(report), Memory(report)
        self.links_read = 0
        self.seen: Observations | None = None
        """Set if the order of the joins goes by what is read."""

    def merged(self, values: Values, more: Values) -> Values | None:
        """None if they disagree."""
        for name, term in more.items():
            known = values.get(name, term)
            if known != term and not self.aliases.same(known, term):
                return None
        return more | values
