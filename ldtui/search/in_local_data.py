"""A* over local data, where no node waits for a request and the cost is the search's own."""

from collections.abc import Iterator
from math import inf

from ldtui.query.parsed import Query
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import TAKEN, Task
from ldtui.schedule.window import Window
from ldtui.search.astar import Node
from ldtui.search.context import SearchContext
from ldtui.search.one_ended import OneEnded

MOST_BORN_AT_ONCE = 4096
_MOST_NODES_AT_ONCE = 64


class InLocalData(OneEnded):
    def __init__(self, query: Query, context: SearchContext) -> None:
        super().__init__(query, context)
        self._hubs: dict[Node, tuple[Iterator[None], list[Node]]] = {}
        self._wanted = inf
        self._at_once = 1

    def take(self, window: Window, wanted: float) -> bool:
        self._wanted = min(wanted, self._limit)
        self._at_once = 1 if window.settings.max_triples else _MOST_NODES_AT_ONCE
        return super().take(window, wanted)

    def process(self, task: Task, description: Description) -> Iterator[None]:
        """Goes on to the next best nodes while too few answers are found, as the run would."""
        assert isinstance(task, Node)
        node, search, left = task, self._forward, self._at_once
        search.on_move = self.report.on_move
        while True:
            if node in self._hubs:
                rest, born = self._hubs.pop(node)
            else:
                born = []
                rest = search.expand(node, description, born)
            for _ in rest:
                # A hub's first neighbours may lead to all the answers that are wanted.
                if len(born) >= MOST_BORN_AT_ONCE and node.status == TAKEN:
                    self._hubs[node] = rest, born
                    search.put_back(node, born)
                    return
                yield
            # A test is slow, so the screen gets its turn after each.
            left = 0 if node.state.reading_tests else left - 1
            enough = len(search.held) + len(search.proved) >= self._wanted
            if not left or enough or (best := search.take_best()) is None:
                return
            node, description = best, self.source.recall(best.term, best.state.needs)
