"""Lists the paths to one end, the best first, for every selector and mode.

It is an A* over partial paths, which grow back from the end, with the distance from the start as
its heuristic. The mode is the rule for which of them to keep. As in Yen's and Lawler's ranking, a
partial path grows only along its best completion, so one that has none costs a single search.
"""

from __future__ import annotations

from collections.abc import Container, Generator, Hashable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple, TypeAlias

from ldtui.query.selectors import Mode
from ldtui.rdf.terms import Term
from ldtui.search.astar import Step
from ldtui.search.moves import BETWEEN_BREAKS, Cost, Key, Move, MoveGraph, Place
from ldtui.search.paths import Route

_Link: TypeAlias = tuple[Term, Term, bool]
"""Where a step comes from, its predicate, and whether it is inverse."""
_BEGIN: _Link = ("", "", False)
"""In place of a link, for a path that begins here."""


class Found(NamedTuple):
    key: Key
    route: Route
    cost: Cost


class _Option(NamedTuple):
    key: Key
    """That of the best way from a start which ends with this move."""
    link: _Link | None
    move: Move | None


class Arrivals:
    """The ways into each place of a graph, the best first. All the rankings share them."""

    def __init__(self, graph: MoveGraph, distances: dict[Place, Key], by_cost: bool) -> None:
        self.graph, self.distances, self.by_cost = graph, distances, by_cost
        self.work = 0
        self.kept = 0
        """How many partial paths the rankings hold."""
        self._options: dict[Place, list[_Option]] = {}
        self._by_link: dict[Place, dict[_Link | None, list[Move]]] = {}

    def at(self, place: Place) -> list[_Option]:
        if (options := self._options.get(place)) is None:
            options = [_Option((0, 0), _BEGIN, None)] if place in self.graph.starts else []
            by_link = self._by_link[place] = {}
            for move in self.graph.into.get(place, ()):
                if (before := self.distances.get(move.origin)) is not None:
                    step = move.step
                    link = (move.origin[0], step.predicate, step.inverse) if step else None
                    key = before[0] + move.cost * self.by_cost, before[1] + bool(step)
                    options.append(_Option(key, link, move))
                    by_link.setdefault(link, []).append(move)
            # Ties are broken by name, so that the order of the responses does not matter.
            options.sort(key=lambda option: (option.key, option.link or _BEGIN))
            self._options[place] = options
        return options

    def by(self, place: Place, link: _Link | None) -> list[Move]:
        self.at(place)
        return self._by_link[place].get(link, [])


class _Partial:
    """A path's last steps. It is in a set of states, so a path that reads two ways comes once."""

    __slots__ = ("costs", "length", "mark", "rest", "shared", "skipped", "step", "term", "tried")

    def __init__(self, term: Term, costs: dict[int, Cost], mark: Hashable) -> None:
        self.term, self.costs, self.mark = term, costs, mark
        self.step: Step | None = None
        self.rest: _Partial | None = None
        self.length = self.shared = 0
        self.tried: set[_Link | None] = {None}
        """The links before it whose paths are left to other partial paths."""
        self.skipped = dict.fromkeys(costs, 0)

    def onwards(self) -> Iterator[_Partial]:
        partial: _Partial | None = self
        while partial is not None:
            yield partial
            partial = partial.rest


class Ranking:
    """Gives no path with a key above `limit`, which may be lowered meanwhile. Passing through
    one of the nodes to `avoid` adds 1 to a path's weight."""

    def __init__(
        self, arrivals: Arrivals, end: Term, mode: Mode, limit: Key, avoid: Container[Term] = ()
    ) -> None:
        self.limit = limit
        self._arrivals, self._end, self._mode, self._avoid = arrivals, end, mode, avoid
        self._heap: list[tuple[Key, int, _Partial, list[_Link] | None]] = []
        self._serials = count(0, -1)
        self._start = min(arrivals.graph.starts)[0]

    def __iter__(self) -> Generator[Found | None, None, None]:
        """`None` is a break."""
        arrivals, end, heap = self._arrivals, self._end, self._heap
        is_marked = self._mode is Mode.ACYCLIC or (self._mode is Mode.SIMPLE and end != self._start)
        costs = self._past_tests(end, {number: 0 for _, number in arrivals.graph.ends_at(end)})
        self._keep(_Partial(end, costs, end if is_marked else None))
        try:
            while heap and heap[0][0] <= self.limit:
                key, _, partial, links = heappop(heap)
                arrivals.kept -= 1
                marks = set() if self._mode is Mode.WALK else {p.mark for p in partial.onwards()}
                if links is None:
                    if best := (yield from self._completion(partial, marks)):
                        self._push(best[0], partial, best[1])
                elif whole := self._grown(partial, links, marks):
                    yield self._found(key, whole)
                    continue
                if not (arrivals.work + 1) % 8:
                    yield None
                arrivals.work += 1
        finally:
            arrivals.kept -= len(heap)

    def _mark(self, link: _Link, reached: Term) -> Hashable:
        """What the mode lets no path have twice."""
        origin, predicate, inverse = link
        if self._mode is Mode.TRAIL:
            return (reached, predicate, origin) if inverse else (origin, predicate, reached)
        return None if self._mode is Mode.WALK else origin

    def _grown(
        self, partial: _Partial, links: list[_Link], marks: set[Hashable]
    ) -> _Partial | None:
        """Follows the links while the mode allows, and keeps each other way on for later."""
        for link in links:
            partial.tried.add(link)
            self._keep(partial)
            if link is _BEGIN:
                return partial
            if (mark := self._mark(link, partial.term)) is not None:
                if mark in marks:
                    break
                marks.add(mark)
            partial = self._before(partial, link, mark)
        return None

    def _before(self, partial: _Partial, link: _Link, mark: Hashable) -> _Partial:
        costs: dict[int, Cost] = {}
        step = None
        for number, cost in partial.costs.items():
            for move in self._arrivals.by((partial.term, number), link):
                total, step = cost + move.cost, step or move.step
                costs[move.origin[1]] = min(total, costs.get(move.origin[1], total))
        longer = _Partial(link[0], self._past_tests(link[0], costs), mark)
        longer.step, longer.rest, longer.length = step, partial, partial.length + 1
        longer.shared = partial.shared + (link[0] in self._avoid)
        self._arrivals.work += 1
        return longer

    def _past_tests(self, term: Term, costs: dict[int, Cost]) -> dict[int, Cost]:
        numbers = list(costs)
        for number in numbers:
            for move in self._arrivals.by((term, number), None):
                if (before := move.origin[1]) not in costs or costs[number] < costs[before]:
                    costs[before] = costs[number]
                    numbers.append(before)
        return costs

    def _untried(self, partial: _Partial) -> Iterator[tuple[Key, list[_Option], int]]:
        """For each of its states: its own key there, the ways in, and the first that is untried."""
        for number, cost in partial.costs.items():
            options, index = self._arrivals.at((partial.term, number)), partial.skipped[number]
            while index < len(options) and options[index].link in partial.tried:
                index += 1
            partial.skipped[number] = index
            if index < len(options):
                weight = cost if self._arrivals.by_cost else partial.shared
                yield (weight, partial.length), options, index

    def _keep(self, partial: _Partial) -> None:
        keys = [_sum(own, options[index].key) for own, options, index in self._untried(partial)]
        if keys:
            self._push(min(keys), partial, None)

    def _push(self, key: Key, partial: _Partial, links: list[_Link] | None) -> None:
        if key <= self.limit:
            heappush(self._heap, (key, next(self._serials), partial, links))
            self._arrivals.kept += 1

    def _completion(
        self, partial: _Partial, marks: set[Hashable]
    ) -> Generator[None, None, tuple[Key, list[_Link]] | None]:
        """The best untried way back to a start that repeats none of the marks."""
        arrivals, limit = self._arrivals, self.limit
        heap: list[tuple[Key, int, Key, list[_Option], int, Any]] = []
        best: dict[Place, Key] = {}

        def offer(own: Key, options: list[_Option], index: int, came: Any) -> None:
            if index < len(options) and (key := _sum(own, options[index].key)) <= limit:
                heappush(heap, (key, next(self._serials), own, options, index, came))

        for own, options, index in self._untried(partial):
            offer(own, options, index, None)
        is_shut_out = self._start in marks
        while heap:
            key, _, own, options, index, came = heappop(heap)
            offer(own, options, index + 1, came)
            _, link, move = options[index]
            arrivals.work += 1
            if not arrivals.work % BETWEEN_BREAKS:
                yield None
            if came is None and link in partial.tried:
                continue
            if move is None:
                return key, _links_of((link, came))
            if link is not None:
                if marks and (is_shut_out or self._mark(link, move.place[0]) in marks):
                    continue
                weight = move.cost if arrivals.by_cost else link[0] in self._avoid
                own = own[0] + weight, own[1] + 1
            if move.origin not in best or own < best[move.origin]:
                best[move.origin] = own
                offer(own, arrivals.at(move.origin), 0, (link, came))
        return None

    def _found(self, key: Key, whole: _Partial) -> Found:
        starts = self._arrivals.graph.starts
        cost = min(cost for number, cost in whole.costs.items() if (whole.term, number) in starts)
        steps = tuple(each.step for each in whole.onwards() if each.step)
        return Found(key, Route(whole.term, steps), cost)


def _sum(one: Key, other: Key) -> Key:
    return one[0] + other[0], one[1] + other[1]


def _links_of(came: Any) -> list[_Link]:
    links = []
    while came is not None:
        link, came = came
        if link is not None:
            links.append(link)
    return links[::-1]
