"""Applies a selector: which of the ranked paths to each end are given, and when an end is done."""

from collections.abc import Iterator
from heapq import heappop, heapreplace
from math import inf
from typing import Any

from ldtui.query.selectors import Selection, Selector
from ldtui.rdf.terms import Term
from ldtui.search.moves import Key, MoveGraph
from ldtui.search.ranking import Arrivals, Found, Ranking

LONGEST_DETOUR = 4
"""DIVERSE looks this many steps beyond an end's shortest path for others that share less."""

_NO_LIMIT: Key = inf, inf
_FOR_A_PARTIAL_PATH, _FOR_A_GIVEN_PATH = 900, 80


class _End:
    __slots__ = ("count", "given", "inner", "lengths")

    def __init__(self) -> None:
        self.count = 0
        self.given: set[int] = set()
        self.lengths: set[float] = set()
        self.inner: set[Term] = set()


class Selecting:
    """Works in rounds. Each ranks the paths afresh, and gives those that are new and certain."""

    def __init__(self, graph: MoveGraph, selection: Selection) -> None:
        self._graph, self._selection = graph, selection
        self._by_cost = selection.selector is Selector.CHEAPEST
        self._open: dict[Term, _End] = {}
        self.done: set[Term] = set()
        self.given = 0
        self.work = 0
        """What the last round took, beyond the paths that it gave."""
        self._remembered = 0
        self._arrivals: Arrivals | None = None

    @property
    def bytes(self) -> int:
        kept = self._arrivals.kept if self._arrivals else 0
        return kept * _FOR_A_PARTIAL_PATH + self._remembered * _FOR_A_GIVEN_PATH

    def inner_nodes(self, end: Term) -> set[Term]:
        """For DIVERSE, the nodes that an end's later paths should keep off."""
        return self._open[end].inner if end in self._open else set()

    def round(self, bound: float, may_share: float | None = None) -> Iterator[Found | None]:
        """No path with an unseen move is shorter, or cheaper, than `bound`. DIVERSE gives at
        most one more path to the target if it is told how many nodes that `may_share`."""
        graph = self._graph
        distances = yield from graph.distances((lambda move: move.cost) if self._by_cost else None)
        arrivals = self._arrivals = Arrivals(graph, distances, self._by_cost)
        finals = {number for _, number in graph.ends_at("")}
        places = distances if graph.target is None else graph.ends_at(graph.target)
        nearest: dict[Term, Key] = {}
        for term, number in places:
            if number in finals and term not in self.done and (term, number) in distances:
                key = distances[term, number]
                nearest[term] = min(key, nearest.get(term, key))
        limit = self._limit(bound)
        # Merged, so that paths come in order over all the ends. A ranking begins when it is due.
        heap: list[tuple[Key, Term, Any, Found | None]]
        heap = sorted((key, end, None, None) for end, key in nearest.items() if key <= limit)
        while heap and len(self.done) < self._selection.most_ends:
            _, end, paths, found = heap[0]
            if found is not None:
                self.given += 1
                arrivals.work -= 2 * len(found.route.steps)
                yield found
            paths = paths or self._paths_to(end, arrivals, bound, may_share)
            for found in paths:
                if found is None:
                    yield None
                else:
                    heapreplace(heap, (found.key, end, paths, found))
                    break
            else:
                heappop(heap)
        self.work, self._arrivals = len(graph) + arrivals.work, None

    def _limit(self, bound: float) -> Key:
        if self._by_cost:
            # An unseen path that costs the same might be shorter.
            return _NO_LIMIT if bound == inf else (bound, -1)
        return 0, min(
            bound - (self._selection.selector is Selector.GROUPS), self._selection.longest
        )

    def _paths_to(
        self, term: Term, arrivals: Arrivals, bound: float, may_share: float | None
    ) -> Iterator[Found | None]:
        selector, k, mode = self._selection[:3]
        end = self._open.setdefault(term, _End())
        ranking = Ranking(arrivals, term, mode, self._limit(bound))
        if selector is Selector.GROUPS:
            for found in ranking:
                if found is not None:
                    end.lengths.add(found.key[1])
                    if len(end.lengths) >= k:
                        ranking.limit = 0, max(end.lengths)
                yield self._if_new(end, found, remember=bound < inf)
        elif selector is not Selector.DIVERSE:
            yield from self._some(end, ranking, k)
        else:
            yield from self._some(end, ranking, 1)
            yield from self._detours(term, end, arrivals, bound, may_share)
        if (len(end.lengths) if selector is Selector.GROUPS else end.count) >= k:
            self.done.add(term)
            self._remembered -= len(self._open.pop(term).given)

    def _detours(
        self, term: Term, end: _End, arrivals: Arrivals, bound: float, may_share: float | None
    ) -> Iterator[Found | None]:
        _, k, mode = self._selection[:3]
        while 0 < (before := end.count) < k:
            is_far = bound > min(end.lengths) + LONGEST_DETOUR
            is_last = is_far if may_share is None else may_share == inf
            # Every path passes its start once, and the start is among the nodes to avoid.
            limit = _NO_LIMIT if is_last else (1 + (may_share or 0), inf)
            yield from self._some(end, Ranking(arrivals, term, mode, limit, end.inner), before + 1)
            if end.count == before or (may_share is not None and not is_last):
                return

    def _some(self, end: _End, ranking: Ranking, wanted: float) -> Iterator[Found | None]:
        """Until the end has had that many."""
        for found in ranking if end.count < wanted else ():
            new = self._if_new(end, found, remember=self._selection.k > 1)
            if new and self._selection.selector is Selector.DIVERSE:
                end.lengths.add(new.key[1])
                end.inner.update([new.route.start], (step.node for step in new.route.steps))
                new = new._replace(key=(0, new.key[1]))
            yield new
            if end.count >= wanted:
                return

    def _if_new(self, end: _End, found: Found | None, *, remember: bool) -> Found | None:
        if found is None:
            return None
        links = hash(tuple(step[:3] for step in found.route.steps))
        if links in end.given:
            return None
        end.count += 1
        if remember:
            end.given.add(links)
            self._remembered += 1
        return found
