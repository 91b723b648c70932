"""The plan of a search from the start alone: its order, and what it has proved so far."""

from math import inf

from ldtui.query.parser import Query
from ldtui.search.agenda import Agenda
from ldtui.search.frontier import Frontier, Levels, Stack, by_depth, by_distance, by_pathmax
from ldtui.search.ledger import Ledger
from ldtui.search.node import OPEN, Node
from ldtui.search.promise import Promise
from ldtui.search.promising_first import PromisingFirst
from ldtui.search.settings import Settings
from ldtui.search.source import Description, Source
from ldtui.search.walk import Walk


class Plan:
    def __init__(self, query: Query, source: Source, settings: Settings, ledger: Ledger) -> None:
        self._query = query
        self._source = source
        self._settings = settings
        self._ledger = ledger
        self._level = by_pathmax if settings.heuristic == "pathmax" else by_distance
        # Learning saves requests, and costs time where there are none to save.
        learns = settings.algorithm == "astar" and not source.local and query.target is None
        self._promise = Promise() if learns else None
        self.forward = Walk(query.automaton, settings, self._new_agenda(), ledger.offer)
        self.walks = [self.forward]

    def begin(self) -> None:
        self.forward.agenda.add(self.forward.begin(self._query.starts))

    def walk_of(self, node: Node) -> Walk:
        return self.forward if self.forward.owns(node) else self.walks[-1]

    def agenda(self) -> Agenda | None:
        """Where to take the next node from; None to wait for what is in flight."""
        return self.forward.agenda

    def bound(self) -> float:
        """No answer still to be found is shorter than this. It is inf when there can be none."""
        if self._settings.ordered:
            return self.forward.unfinished_bounds.least()
        return 0 if self.forward.unfinished_bounds else inf

    def expanded(
        self, node: Node, description: Description, born: list[Node], new_answers: int
    ) -> None:
        """Files the nodes that an expansion reached."""
        if self._promise is not None:
            opened = [child for child in born if child.status == OPEN]
            f = self._level(node)[0]
            as_good = sum(self._level(child)[0] == f for child in opened)
            self._promise.learn(node, new_answers + as_good, len(opened))
            self._promise.meet(opened)
        self.walk_of(node).agenda.add(born)

    def requeue(self, node: Node) -> None:
        """Files a node again, to read more of its description."""
        self.walk_of(node).agenda.add([node])

    def _new_agenda(self) -> Agenda:
        return Agenda(self._source, self._new_frontier)

    def _new_frontier(self) -> Frontier:
        if self._settings.algorithm == "dfs":
            return Stack()
        if self._settings.algorithm == "bfs":
            return Levels(by_depth)
        return PromisingFirst(self._level, self._promise) if self._promise else Levels(self._level)
