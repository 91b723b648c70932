"""What all the searches of one run share."""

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
