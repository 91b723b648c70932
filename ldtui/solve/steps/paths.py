"""Matches a path pattern, piece by piece from the end that is known.

Outside `*`, `+` and `?`, a sequence is a join and an alternative a union, so that rows are counted
as SPARQL counts them. A piece that is not the first starts where the row's trail ends.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from ldtui.query.algebra import Node, Variable
from ldtui.query.automaton import Automaton, State, compile_path
from ldtui.query.needs import NOTHING, Needs
from ldtui.query.syntax import Alternative, Link, Path
from ldtui.rdf.terms import Term, is_blank, is_iri
from ldtui.search.astar import Node as Reached
from ldtui.search.astar import Step as Taken
from ldtui.solve import scans
from ldtui.solve.convoy import Convoy, Member
from ldtui.solve.datasets import Dataset
from ldtui.solve.ends import End, Search
from ldtui.solve.flow import Flow, Row, Rows, Scope, Step, Values
from ldtui.solve.frontier import Frontier
from ldtui.solve.searches import Neighbours, Reach
from ldtui.solve.tables import Reader
from ldtui.solve.trails import Backwards, Leg, end_of
from ldtui.support.request_log import Failure

ANY_LINK = Link(frozenset(), negated=True)
_MOST_REPLAYS = 20_000


class Place(NamedTuple):
    """Where a piece lies in its pattern. An end inside the pattern is None."""

    leg: Leg | None
    near: Node | None
    far: Node | None
    open_ended: bool
    """Whether something goes on from its far end, so that a blank node there must be described."""
    classes: frozenset[Term] = frozenset()
    """The query wants its far end to be an instance of one of these."""

    def automaton(self, path: Path) -> Automaton:
        return compile_path(path, self.classes, open_ended=self.open_ended)


def value_of(node: Node | None, values: Values) -> Term | None:
    return values.get(node.name) if isinstance(node, Variable) else node


class Walk(Step):
    """Sends a row to the first of the ways into a pattern that it has a start for."""

    def __init__(self, flow: Flow, frontier: Frontier, text: str) -> None:
        super().__init__(flow)
        self.ways_in: list[tuple[Node, Step]] = []
        self._frontier, self._text = frontier, text

    def take(self, row: Row, scope: Scope) -> None:
        known = [(value_of(near, row[0]), first) for near, first in self.ways_in]
        if usable := [(start, first) for start, first in known if start is not None]:
            # A blank node has its label only in its own document or reply, so start there.
            blanks = (first for start, first in usable if is_blank(start) and scope.data is None)
            return next(blanks, usable[0][1]).take(row, scope)
        if scope.data is not None:
            return self.ways_in[0][1].take(row, scope)
        scope.doubtful = True
        reason = "some rows leave both its ends unbound, and the Web cannot be scanned"
        return self._frontier.fail(Failure(self._text, reason))


class Piece(Reader[End]):
    needs: Needs

    def __init__(self, flow: Flow, frontier: Frontier, place: Place) -> None:
        super().__init__(flow)
        self.place = place
        self._frontier = frontier
        self._leg, self._near, self._far = place[:3]
        self._near_name = place.near.name if isinstance(place.near, Variable) else None
        self._far_name = place.far.name if isinstance(place.far, Variable) else None
        self._via: str | None = None
        self._searches: dict[object, Search] = {}
        self._replays: dict[object, scans.Replay] = {}

    def joined(self, row: Row, results: Iterable[End | None]) -> Rows:
        known, trail = row
        near, far, via = self._near_name, self._far_name, self._via
        for end in results:
            if end is None:
                yield None
                continue
            start, term, way = end
            values = known if near is None or near in known else {**known, near: start}
            if via is not None:
                assert isinstance(way, Taken)
                if values.get(via, way.predicate) != way.predicate:
                    yield None
                    continue
                values = {**values, via: way.predicate}
            if far is not None:
                if far not in values:
                    values = {**values, far: term}
                elif not self.flow.same(values[far], term):
                    yield None
                    continue
            yield values, (trail, self._leg, start if self._near else None, term, way)

    def _ends(self, row: Row) -> tuple[Term | None, Term | None]:
        start = end_of(row[1]) if self._near is None else value_of(self._near, row[0])
        return start, value_of(self._far, row[0])

    def _remember(self, key: object, ends: Iterator[End | None]) -> scans.Replay:
        if len(self._replays) >= _MOST_REPLAYS:
            self._replays.clear()
        replay = self._replays[key] = scans.Replay(ends)
        return replay


class Hop(Piece):
    """One link, along any of `links`. `via` is a variable in the predicate's place."""

    def __init__(
        self,
        flow: Flow,
        frontier: Frontier,
        place: Place,
        links: tuple[Link, ...],
        via: str | None = None,
    ) -> None:
        super().__init__(flow, frontier, place)
        self._links, self._via = links, via
        self.needs = self._state_for(links, NOTHING).needs
        self.ahead = NOTHING
        """What later steps will ask about the same start, which one request can bring too."""
        self._states: dict[tuple[tuple[Link, ...], bool], State] = {}

    def take(self, row: Row, scope: Scope) -> None:
        start, target = self._ends(row)
        links, predicate = self._links, row[0].get(self._via) if self._via else None
        if predicate is not None:
            if not is_iri(predicate):
                return None
            links = (Link(frozenset({predicate}), links[0].inverse),)
        if scope.data is not None:
            ends = self._in_data(scope.data, links, start, target, predicate)
            return self.give_later(self.joined(row, ends), scope)
        assert start is not None
        key = (start, predicate) if predicate else start
        if (search := self._searches.get(key)) is None:
            search = self._searches[key] = Neighbours(self, self._frontier, start, self._far_name)
            search.open(links, self._state(links, start))
        return search.read(row, scope, target)

    def _in_data(
        self,
        data: Dataset,
        links: tuple[Link, ...],
        start: Term | None,
        target: Term | None,
        predicate: Term | None,
    ) -> Iterator[End | None]:
        if start is None or target is not None:
            return scans.neighbours(self.flow, data, links, start, target)
        key = data, start, predicate
        replay = self._replays.get(key) or self._remember(
            key, scans.neighbours(self.flow, data, links, start, None)
        )
        return replay.every()

    def _state(self, links: tuple[Link, ...], start: Term) -> State:
        lane = self.ahead != NOTHING and self._frontier.source.lane(start, self.needs)
        wide = bool(lane and not lane.pays_by_predicate)
        if (links, wide) not in self._states:
            self._states[links, wide] = self._state_for(links, self.ahead if wide else NOTHING)
        return self._states[links, wide]

    def _state_for(self, links: tuple[Link, ...], more: Needs) -> State:
        state = self.place.automaton(Alternative(links)).states[0]
        state.needs = state.needs.union(more)
        return state


class Closure(Piece):
    """A search with A*, which gives each term that it reaches once."""

    def __init__(
        self, flow: Flow, frontier: Frontier, place: Place, path: Path, any_node: bool
    ) -> None:
        """With `any_node`, both the pattern's ends are variables. They range over the graph's
        nodes, so a term from elsewhere has not even an empty path."""
        super().__init__(flow, frontier, place)
        self.automaton, self._any_node = place.automaton(path), any_node
        self.needs = self.automaton.states[0].needs

    def take(self, row: Row, scope: Scope) -> None:
        (start, target), data = self._ends(row), scope.data
        if start is None:
            assert data is not None
            self.give_later(self._scan(data, row, scope), scope)
        elif data is not None and self._any_node and not data.mentions(start):
            return
        elif data is None or self.automaton.one_way:
            self._search(start).read(row, scope, target)
        elif target is None:
            self.give_later(self.joined(row, self._replay(data, start).every()), scope)
        else:
            self.give_later(self.joined(row, self._between(data, start, target)), scope)

    def _replay(self, data: Dataset, start: Term, backwards: bool = False) -> scans.Replay:
        key = data, start, backwards
        automaton = self._way_back if backwards else self.automaton
        return self._replays.get(key) or self._remember(
            key, scans.reach(self.flow, data, automaton, start)
        )

    def _between(self, data: Dataset, start: Term, target: Term) -> Iterator[End | None]:
        """Searches from each end by turns. One may be far the smaller, or serve many rows."""
        ahead = self._replay(data, start).only(target)
        behind = self._replay(data, target, backwards=True).only(start)
        for forth, back in zip(ahead, behind, strict=False):
            if forth is not None:
                yield forth
                return
            if back is not None:
                assert isinstance(back[2], Reached)
                yield start, target, Backwards(back[2])
                return
            yield None

    @cached_property
    def _way_back(self) -> Automaton:
        return self.automaton.reversed()

    @cached_property
    def _convoy(self) -> Convoy | None:
        if isinstance(self._far, str) and not self.automaton.one_way:
            return Convoy(self, self._frontier, self._far, self.automaton)
        return None

    def _search(self, start: Term) -> Search:
        """Its nodes pass through the run, which is what fetches, and does actions and `~`."""
        if (search := self._searches.get(start)) is None:
            convoy = self._convoy
            search = (
                Member(convoy, start)
                if convoy
                else Reach(self, self._frontier, start, self._far_name)
            )
            self._searches[start] = search
            search.open(self.automaton)
        return search

    def _scan(self, data: Dataset, row: Row, scope: Scope) -> Rows:
        for start in data.nodes() if self.automaton.one_way else scans.starts(data, self.automaton):
            if start is not None and self.automaton.one_way:
                self._search(start).read(row, scope, value_of(self._far, row[0]))
            elif start is not None:
                yield from self.joined(row, scans.reach(self.flow, data, self.automaton, start))
            yield None
