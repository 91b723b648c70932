"""What all the searches of one run share."""

from ldtui.query.automaton import Automaton
from ldtui.query.degree import MaxDegree
from ldtui.rdf.aliases import Aliases
from ldtui.schedule.settings import Settings
from ldtui.schedule.source import Source
from ldtui.schedule.work import Report
from ldtui.search.node_tests import NO_TESTS


class SearchContext:
    def __init__(self, source: Source, settings: Settings, report: Report) -> None:
        self.source, self.settings, self.report = source, settings, report
        self.aliases = Aliases()
        self.tests = NO_TESTS

    def may_give_up(self, automaton: Automaton) -> bool:
        """A way around hubs has a fallback, so that there is none needs no proof."""
        limited = any(isinstance(test, MaxDegree) for test in automaton.tests)
        return limited and not self.settings.through_hubs
