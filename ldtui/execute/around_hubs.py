"""A query with `[MAX_DEGREE n]`, which is run again without that limit if it finds nothing."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ldtui.query.algebra import PathPattern
from ldtui.query.automaton import compile_path
from ldtui.query.degree import MaxDegree
from ldtui.query.expression import Variable
from ldtui.query.parsed import Query
from ldtui.query.scope import everything_in
from ldtui.schedule.events import Answer, Provisional, Stopped
from ldtui.schedule.settings import Settings
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import Task
from ldtui.schedule.window import Window
from ldtui.schedule.work import Work, Wrapper
from ldtui.search.astar import Node


def least_max_degree(query: Query) -> int | None:
    if "max_degree" not in query.text.lower():
        return None
    paths = (part.path for part in everything_in(query.pattern) if isinstance(part, PathPattern))
    tests = (test for p in paths if not isinstance(p, Variable) for test in compile_path(p).tests)
    return min((test.most for test in tests if isinstance(test, MaxDegree)), default=None)


class AroundHubs(Wrapper):
    def __init__(self, make: Callable[[Settings], Work], settings: Settings, most: int) -> None:
        super().__init__(make(settings))
        self._make, self._settings, self._most = make, settings, most
        self._answered = False

    def answer(self) -> Answer | None:
        found = self.inner.answer()
        self._answered |= found is not None
        return found

    def provisional(self) -> Provisional | None:
        return self.inner.provisional()

    def ending(self) -> Stopped | None:
        return None if self._found_no_way() else self.inner.ending()

    def take(self, window: Window, wanted: float) -> bool:
        if not self._found_no_way():
            return self.inner.take(window, wanted)
        if window.fetches:  # Their tasks belong to the search that is given up.
            return False
        self.report.say(
            f"No way was found around the nodes with more than {self._most:,} links, so the "
            "search goes on without that limit."
        )
        self._settings = replace(self._settings, through_hubs=True)
        self.inner = self._make(self._settings)
        self.inner.begin()
        return True

    def process(self, task: Task, description: Description) -> Iterator[None]:
        if not description.whole and isinstance(task, Node) and self._is_hub(task, description):
            # Its other pages, of which there may be thousands, would not change the verdict.
            description = description._replace(whole=True)
        return self.inner.process(task, description)

    def _is_hub(self, node: Node, about: Description) -> bool:
        return not node.state.links and all(
            isinstance(test, MaxDegree)
            and not test.admits(about.spelling or node.term, about.documents)
            for test, _ in node.state.reading_tests
        )

    def _found_no_way(self) -> bool:
        if self._answered or self._settings.through_hubs or self.inner.ending() != "exhausted":
            return False
        return not self.inner.outlook().start_unreadable
