"""Many long searches towards one constant, which would each read the same nodes, go as one.

It expands each node once and keeps its moves. Now and then it works back along them, from the
target and from the nodes not yet expanded. Whatever is nearest to the target has its shortest path,
and whatever leads to neither has none.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from heapq import heapify, heappop, heappush
from itertools import count
from typing import TypeAlias

from ldtui.execute.ends import End, Search
from ldtui.execute.frontier import OwnedSearch
from ldtui.execute.pipeline import Row, Scope
from ldtui.execute.provenance import Onward
from ldtui.execute.searches import Reach
from ldtui.execute.tables import Reader
from ldtui.query.automaton import Automaton, State
from ldtui.rdf.aliases import alias_key
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import CLOSED, OPEN, SUSPENDED
from ldtui.search.astar import Node, Step

_Pair: TypeAlias = tuple[int, Term]
"""A state's number and a term."""
_Moves: TypeAlias = defaultdict[_Pair, list[tuple[_Pair, Step | None]]]

# It begins once this many searches have grown long, and then takes on shorter ones too.
_LEAST_LONG_ONES, _LONG, _LONG_ENOUGH = 4, 64, 8
# Working back costs as much as there is unsettled, so it waits until that has grown by a share.
_SHARE = 1 / 8


class FromOneStart(Reach):
    """Searches alone at first. Every row that reads it has the same target."""

    __slots__ = ("has_joined", "shared")

    def __init__(self, shared: MultiSourceSearch, start: Term) -> None:
        super().__init__(shared.reader, start)
        self.shared, self.has_joined = shared, False

    def is_wanted(self) -> bool:
        return not self.has_joined and self.is_awaited()

    def is_awaited(self) -> bool:
        return super().is_wanted()

    def read(self, row: Row, scope: Scope, key: Hashable) -> None:
        super().read(row, scope, key)
        if self.has_joined and self.waiters:
            self.shared.take_over(self)

    def process(self, node: Node, description: Description) -> Iterator[None]:
        yield from super().process(node, description)
        if self.waiters and not self.has_joined and self.shared.admits(self):
            self.has_joined = True
            self.shared.take_over(self)


class MultiSourceSearch(Search):
    """Its `start` is the target. Its results go to the searches that it has taken over."""

    def __init__(self, reader: Reader[End], target: Term, automaton: Automaton) -> None:
        super().__init__(reader, target)
        self._search = OwnedSearch(
            automaton,
            self.frontier.long_tests,
            targets=(),
            shortest=False,
            on_move=self._note_move,
            tests=self.context.tests,
        )
        self._search.owner = self
        self._long_ones: set[FromOneStart] = set()
        self._waiting: dict[FromOneStart, None] = {}
        self._moves: _Moves = defaultdict(list)
        self._settled: dict[_Pair, Onward | None] = {}
        self._incomplete: set[_Pair] = set()
        self._active: set[Node] = set()
        self._due_in = 0.0
        self._is_given_up = False

    def admits(self, search: FromOneStart) -> bool:
        if len(self._long_ones) < _LEAST_LONG_ONES and search.size > _LONG:
            self._long_ones.add(search)
        is_formed = len(self._long_ones) >= _LEAST_LONG_ONES and not self._is_given_up
        return is_formed and search.size > _LONG_ENOUGH

    def take_over(self, search: FromOneStart) -> None:
        if self._is_given_up:
            search.has_joined = False
            self.frontier.restore(search)
        elif not self._answer(search):
            self._waiting[search] = None
            self._active.update(self._search.start([search.start]))
            self.frontier.restore(self)
            self._go_on()

    def is_wanted(self) -> bool:
        while self._waiting and not next(reversed(self._waiting)).is_awaited():
            self._waiting.popitem()
        return bool(self._waiting)

    def process(self, node: Node, description: Description) -> Iterator[None]:
        born: list[Node] = []
        if description.whole and description.failures:
            self._incomplete.add((node.state.number, node.term))
        yield from self._search.expand(node, description, born)
        self._active.update(born)
        if node.status == CLOSED:
            self._active.discard(node)
        self._go_on()

    def _note_move(self, parent: Node, step: Step | None, term: Term, state: State) -> None:
        self._moves[parent.state.number, parent.term].append(((state.number, term), step))

    def _first_pairs(self, search: FromOneStart) -> list[_Pair]:
        return [(number, search.start) for number in self._search.automaton.starts]

    def _answer(self, search: FromOneStart) -> bool:
        """False if that is not known yet."""
        starts = self._first_pairs(search)
        if not all(pair in self._settled for pair in starts):
            return False
        if ways := [way for pair in starts if (way := self._settled[pair])]:
            search.add([(search.start, self.start, min(ways, key=lambda way: way.length))])
        else:
            search.incomplete |= not self._incomplete.isdisjoint(starts)
            search.close()
        return True

    def _go_on(self) -> None:
        self._due_in -= 1
        if self._due_in <= 0 or not any(node.status != CLOSED for node in self._active):
            starts = [search for search in self._waiting if search.is_awaited()]
            into = self._reachable_from(starts)
            self._due_in = len(into) * _SHARE
            self._is_given_up |= any(map(self._may_be_the_target, into))
            if self._is_given_up:
                self._waiting = {}
                for search in starts:
                    self.take_over(search)
                return
            self._work_back(into)
            self._waiting = dict.fromkeys(each for each in starts if not self._answer(each))
            self._suspend_all_but(self._reachable_from(list(self._waiting)))

    def _reachable_from(self, starts: list[FromOneStart]) -> _Moves:
        """Each pair that they lead to, as far as the settled ones, with the moves into it."""
        into: _Moves = defaultdict(
            list, {s: [] for each in starts for s in self._first_pairs(each)}
        )
        waiting = list(into)
        for pair in waiting:
            for after, step in () if pair in self._settled else self._moves.get(pair, ()):
                if after not in into:
                    waiting.append(after)
                into[after].append((pair, step))
        return into

    def _node(self, pair: _Pair) -> Node:
        return self._search.seen[pair[0]][pair[1]]

    def _is_target(self, pair: _Pair) -> bool:
        return self._node(pair).state.final and self.context.aliases.same(pair[1], self.start)

    def _may_be_the_target(self, pair: _Pair) -> bool:
        """Only a search of its own finds out whether two spellings are one thing."""
        is_end = self._node(pair).state.final and is_iri(pair[1]) and is_iri(self.start)
        is_alike = is_end and alias_key(pair[1]) == alias_key(self.start)
        return is_alike and not self._is_target(pair)

    def _work_back(self, into: _Moves) -> None:
        """Dijkstra's. An unexpanded node enters with its lower bound and no way, and loses ties."""
        settled, order = self._settled, count()
        queue: list[tuple[float, bool, int, _Pair, Onward | None]] = []
        for pair in into:
            node = self._node(pair)
            if way := settled.get(pair) or (Onward(0) if self._is_target(pair) else None):
                queue.append((way.length, False, next(order), pair, way))
            elif pair not in settled and node.status != CLOSED:
                queue.append((node.state.pathmax, True, next(order), pair, None))
        heapify(queue)
        dead_ends = set(into)
        while queue:
            length, is_estimate, _, pair, way = heappop(queue)
            if pair in dead_ends:
                dead_ends.remove(pair)
                if way:
                    settled[pair] = way
                for before, step in into[pair]:
                    longer = Onward(way.length + 1, step, way) if way and step else way
                    heappush(queue, (length + bool(step), is_estimate, next(order), before, longer))
        settled.update(dict.fromkeys(dead_ends))
        incomplete = list(dead_ends & self._incomplete)
        for pair in incomplete:
            new = dead_ends.intersection(before for before, _ in into[pair]) - self._incomplete
            self._incomplete |= new
            incomplete += new

    def _suspend_all_but(self, reachable: _Moves) -> None:
        needed = [self._node(pair) for pair in reachable if pair not in self._settled]
        for node in self._active.difference(needed):
            if node.status == OPEN:
                node.suspend()
        for node in needed:
            if node.status == SUSPENDED:
                node.reopen()
                self._search.open.add(node)
                self._active.add(node)
        self._active = {node for node in self._active if node.status not in (CLOSED, SUSPENDED)}
