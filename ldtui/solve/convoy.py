"""Many long searches towards one constant, which would each cross the same ground, go as one.

The convoy expands each node once and keeps its moves. Now and then it works back along them, from
the target and from the nodes not yet expanded. Whatever is nearest to the target has its shortest
path, and whatever leads to neither has none.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from heapq import heapify, heappop, heappush
from itertools import count
from typing import TypeAlias

from ldtui.query.automaton import Automaton, State
from ldtui.rdf.aliases import alias_key
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.source import Description
from ldtui.search.astar import CLOSED, OPEN, Node, Step
from ldtui.solve.ends import End, Search
from ldtui.solve.flow import Row, Scope
from ldtui.solve.frontier import Frontier, SharedSearch
from ldtui.solve.searches import Reach
from ldtui.solve.tables import Reader
from ldtui.solve.trails import Onward

_Spot: TypeAlias = tuple[int, Term]
"""A state's number and a term."""
_Moves: TypeAlias = defaultdict[_Spot, list[tuple[_Spot, Step | None]]]

# A convoy forms once this many searches have grown long, and then takes on shorter ones too.
_FOUNDERS, _LONG, _LONG_ENOUGH = 4, 64, 8
# Working back costs as much as there is unsettled, so it waits until that has grown by a share.
_SHARE = 1 / 8
_RESTING = -1
"""The status of an open node that no waiting start leads to."""


class Member(Reach):
    """Searches alone at first. Every row that reads it has the convoy's target."""

    __slots__ = ("convoy", "has_joined")

    def __init__(self, convoy: Convoy, start: Term) -> None:
        super().__init__(convoy.reader, convoy.frontier, start)
        self.convoy, self.has_joined = convoy, False

    def is_wanted(self) -> bool:
        return not self.has_joined and self.is_awaited()

    def is_awaited(self) -> bool:
        return super().is_wanted()

    def read(self, row: Row, scope: Scope, key: Hashable) -> None:
        super().read(row, scope, key)
        if self.has_joined and self.waiters:
            self.convoy.carry(self)

    def expand(self, node: Node, description: Description) -> Iterator[None]:
        yield from super().expand(node, description)
        if self.waiters and not self.has_joined and self.convoy.admits(self):
            self.has_joined = True
            self.convoy.carry(self)


class Convoy(Search):
    """Its `start` is the target. It gives its results to its members, and has none of its own."""

    def __init__(
        self, reader: Reader[End], frontier: Frontier, target: Term, automaton: Automaton
    ) -> None:
        super().__init__(reader, frontier, target)
        self._search = SharedSearch(
            automaton, frontier.long_hauls, targets=(), shortest=False, on_move=self._note_move
        )
        frontier.adopt(self._search, self)
        self._founders: set[Member] = set()
        self._members: dict[Member, None] = {}
        self._moves: _Moves = defaultdict(list)
        self._settled: dict[_Spot, Onward | None] = {}
        self._troubled: set[_Spot] = set()
        self._awake: set[Node] = set()
        self._due_in = 0.0
        self._disbanded = False

    def admits(self, member: Member) -> bool:
        if len(self._founders) < _FOUNDERS and member.size > _LONG:
            self._founders.add(member)
        is_formed = len(self._founders) >= _FOUNDERS and not self._disbanded
        return is_formed and member.size > _LONG_ENOUGH

    def carry(self, member: Member) -> None:
        if self._disbanded:
            member.has_joined = False
            member.unshelve()
        elif not self._answer(member):
            self._members[member] = None
            self._awake.update(self._search.start([member.start]))
            self.unshelve()
            self._go_on()

    def is_wanted(self) -> bool:
        while self._members and not next(reversed(self._members)).is_awaited():
            self._members.popitem()
        return bool(self._members)

    def has_enough(self, node: Node, rows: float) -> bool:
        return rows <= 0

    def expand(self, node: Node, description: Description) -> Iterator[None]:
        born: list[Node] = []
        if description.whole and description.failures:
            self._troubled.add((node.state.number, node.term))
        yield from self._search.expand(node, description, born)
        self._awake.update(born)
        if node.status == CLOSED:
            self._awake.discard(node)
        self._go_on()

    def _note_move(self, parent: Node, step: Step | None, term: Term, state: State) -> None:
        self._moves[parent.state.number, parent.term].append(((state.number, term), step))

    def _starts(self, member: Member) -> list[_Spot]:
        return [(number, member.start) for number in self._search.automaton.starts]

    def _answer(self, member: Member) -> bool:
        """False if that is not known yet."""
        starts = self._starts(member)
        if not all(spot in self._settled for spot in starts):
            return False
        if ways := [way for spot in starts if (way := self._settled[spot])]:
            member.add([(member.start, self.start, min(ways, key=lambda way: way.length))])
        else:
            member.doubtful |= not self._troubled.isdisjoint(starts)
            member.close()
        return True

    def _go_on(self) -> None:
        self._due_in -= 1
        if self._due_in <= 0 or not any(node.status != CLOSED for node in self._awake):
            members = [member for member in self._members if member.is_awaited()]
            into = self._ground_before(members)
            self._due_in = len(into) * _SHARE
            self._disbanded |= any(map(self._may_be_the_target, into))
            if self._disbanded:
                self._members = {}
                for member in members:
                    self.carry(member)
                return
            self._work_back(into)
            self._members = dict.fromkeys(each for each in members if not self._answer(each))
            self._wake_only(self._ground_before(list(self._members)))

    def _ground_before(self, members: list[Member]) -> _Moves:
        """Each spot that they lead to, as far as the settled ones, with the moves into it."""
        into: _Moves = defaultdict(list, {s: [] for each in members for s in self._starts(each)})
        waiting = list(into)
        for spot in waiting:
            for after, step in () if spot in self._settled else self._moves.get(spot, ()):
                if after not in into:
                    waiting.append(after)
                into[after].append((spot, step))
        return into

    def _node(self, spot: _Spot) -> Node:
        return self._search.seen[spot[0]][spot[1]]

    def _is_target(self, spot: _Spot) -> bool:
        return self._node(spot).state.final and self.flow.same(spot[1], self.start)

    def _may_be_the_target(self, spot: _Spot) -> bool:
        """Only a search of its own finds out whether two spellings are one thing."""
        is_end = self._node(spot).state.final and is_iri(spot[1]) and is_iri(self.start)
        is_alike = is_end and alias_key(spot[1]) == alias_key(self.start)
        return is_alike and not self._is_target(spot)

    def _work_back(self, into: _Moves) -> None:
        """Dijkstra's. A way that is only hoped for is None, and loses a tie."""
        settled, order = self._settled, count()
        queue: list[tuple[float, bool, int, _Spot, Onward | None]] = []
        for spot in into:
            node = self._node(spot)
            if way := settled.get(spot) or (Onward(0) if self._is_target(spot) else None):
                queue.append((way.length, False, next(order), spot, way))
            elif spot not in settled and node.status != CLOSED:
                queue.append((node.state.pathmax, True, next(order), spot, None))
        heapify(queue)
        dead_ends = set(into)
        while queue:
            length, is_hope, _, spot, way = heappop(queue)
            if spot in dead_ends:
                dead_ends.remove(spot)
                if way:
                    settled[spot] = way
                for before, step in into[spot]:
                    longer = Onward(way.length + 1, step, way) if way and step else way
                    heappush(queue, (length + bool(step), is_hope, next(order), before, longer))
        settled.update(dict.fromkeys(dead_ends))
        troubled = list(dead_ends & self._troubled)
        for spot in troubled:
            new = dead_ends.intersection(before for before, _ in into[spot]) - self._troubled
            self._troubled |= new
            troubled += new

    def _wake_only(self, ground: _Moves) -> None:
        needed = [self._node(spot) for spot in ground if spot not in self._settled]
        for node in self._awake.difference(needed):
            if node.status == OPEN:
                node.status = _RESTING
        for node in needed:
            if node.status == _RESTING:
                node.status = OPEN
                self._search.open.add(node)
                self._awake.add(node)
        self._awake = {node for node in self._awake if node.status not in (CLOSED, _RESTING)}
