"""The segments of a path pattern. One that is not the first starts where the row's last ended."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from ldtui.execute import scans
from ldtui.execute.context import Values
from ldtui.execute.datasets import Dataset
from ldtui.execute.ends import End, Search
from ldtui.execute.far_end import FarEnds
from ldtui.execute.multi_source import FromOneStart, MultiSourceSearch
from ldtui.execute.pipeline import Operator, Pipeline, Row, Rows, Scope
from ldtui.execute.provenance import Backwards, end_of
from ldtui.execute.searches import Neighbours, Reach
from ldtui.execute.tables import Reader
from ldtui.plan import operators as op
from ldtui.query.algebra import Link, Node
from ldtui.query.automaton import Automaton
from ldtui.query.expression import Variable
from ldtui.query.needs import NOTHING, Needs
from ldtui.rdf.terms import Term, is_blank, is_iri
from ldtui.search.astar import Node as Reached
from ldtui.search.astar import Step
from ldtui.support.request_log import Failure

_MOST_REPLAYS = 20_000


def value_of(node: Node | None, values: Values) -> Term | None:
    return values.get(node.name) if isinstance(node, Variable) else node


class Choice(Operator):
    def __init__(self, pipeline: Pipeline, text: str, ways: list[tuple[Node, Operator]]) -> None:
        super().__init__(pipeline)
        self._text, self._ways = text, ways

    def take(self, row: Row, scope: Scope) -> None:
        known = [(value_of(near, row[0]), first) for near, first in self._ways]
        if usable := [(start, first) for start, first in known if start is not None]:
            # A blank node has its label only in its own document or reply, so start there.
            blanks = (first for start, first in usable if is_blank(start) and scope.data is None)
            return next(blanks, usable[0][1]).take(row, scope)
        if scope.data is not None:
            return self._ways[0][1].take(row, scope)
        scope.incomplete = True
        reason = "some rows leave both its ends unbound, and the Web cannot be scanned"
        return self.context.report.fail(Failure(self._text, reason))


class Segment(Reader[End]):
    def __init__(self, pipeline: Pipeline, segment: op.Segment) -> None:
        super().__init__(pipeline)
        self._origin, self._near, self._far = segment[:3]
        self._near_name = segment.near.name if isinstance(segment.near, Variable) else None
        self._far_name = segment.far.name if isinstance(segment.far, Variable) else None
        pipeline.matched.add(self._far_name)
        self._via: str | None = None
        self._searches: dict[object, Search] = {}
        self._replays: dict[object, scans.Replay] = {}

    def joined(self, row: Row, results: Iterable[End | None]) -> Rows:
        known, provenance = row
        near, far, via = self._near_name, self._far_name, self._via
        for end in results:
            if end is None:
                yield None
                continue
            start, term, way = end
            values = known if near is None or near in known else {**known, near: start}
            if via is not None:
                assert isinstance(way, Step)
                if values.get(via, way.predicate) != way.predicate:
                    yield None
                    continue
                values = {**values, via: way.predicate}
            if far is not None:
                if far not in values:
                    values = {**values, far: term}
                elif not self.context.aliases.same(values[far], term):
                    yield None
                    continue
            yield values, (provenance, self._origin, start if self._near else None, term, way)

    def _ends(self, row: Row) -> tuple[Term | None, Term | None]:
        start = end_of(row[1]) if self._near is None else value_of(self._near, row[0])
        return start, value_of(self._far, row[0])

    def _remember(self, key: object, ends: Iterator[End | None]) -> scans.Replay:
        if len(self._replays) >= _MOST_REPLAYS:
            self._replays.clear()
        replay = self._replays[key] = scans.Replay(ends)
        return replay


class Hop(Segment):
    def __init__(self, pipeline: Pipeline, planned: op.Hop, ahead: Needs) -> None:
        """`ahead` is what later links will ask about the same start."""
        super().__init__(pipeline, planned.segment)
        self._planned, self._ahead = planned, ahead
        self._links, self._via = planned.links, planned.via
        can_turn = self.context.seen and len(self._links) == 1 and not self._via
        self._far_ends = FarEnds(self.context, self._links[0]) if can_turn else None
        self._needs: dict[tuple[tuple[Link, ...], bool], Needs] = {}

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
        if target and self._far_ends and (found := self._far_ends.links(start, target)) is not None:
            return self.give_later(self.joined(row, found), scope)
        key = (start, predicate, scope.at) if predicate or scope.at else start
        if (search := self._searches.get(key)) is None:
            search = self._searches[key] = Neighbours(self, start, self._far_name)
            needs = self._needs_of(links, start)
            search.open(links, needs._replace(at=scope.at) if scope.at else needs)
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
            return scans.neighbours(self.context, data, links, start, target)
        key = data, start, predicate
        replay = self._replays.get(key) or self._remember(
            key, scans.neighbours(self.context, data, links, start, None)
        )
        return replay.every()

    def _needs_of(self, links: tuple[Link, ...], start: Term) -> Needs:
        planned = self._planned
        lane = self._ahead != NOTHING and self.context.source.lane(start, planned.needs)
        wide = bool(lane and lane.knows_inverse and not lane.pays_by_predicate)
        if (links, wide) not in self._needs:
            self._needs[links, wide] = planned.segment.needs(
                links, self._ahead if wide else NOTHING
            )
        return self._needs[links, wide]


class Closure(Segment):
    def __init__(self, pipeline: Pipeline, planned: op.Closure) -> None:
        super().__init__(pipeline, planned.segment)
        self.automaton, self._any_node = planned.automaton, planned.any_node
        self._ways: dict[str, tuple[Automaton, MultiSourceSearch | None]] = {}

    def take(self, row: Row, scope: Scope) -> None:
        (start, target), data = self._ends(row), scope.data
        if start is None:
            assert data is not None
            self.give_later(self._scan(data, row), scope)
        elif data is not None and self._any_node and not data.mentions(start):
            return
        elif data is None:
            self._search(start, scope.at).read(row, scope, target)
        elif target is None:
            self.give_later(self.joined(row, self._replay(data, start).every()), scope)
        else:
            self.give_later(self.joined(row, self._between(data, start, target)), scope)

    def _replay(self, data: Dataset, start: Term, backwards: bool = False) -> scans.Replay:
        key = data, start, backwards
        automaton = self._way_back if backwards else self.automaton
        return self._replays.get(key) or self._remember(
            key, scans.reach(self.context, data, automaton, start)
        )

    def _between(self, data: Dataset, start: Term, target: Term) -> Iterator[End | None]:
        """Searches from each end by turns. One may be far the smaller, or serve many rows."""
        ahead = self._replay(data, start).only(target)
        if self.automaton.one_way:
            yield from ahead
            return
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

    def _way_at(self, at: str) -> tuple[Automaton, MultiSourceSearch | None]:
        if at not in self._ways:
            automaton, shared = self.automaton.read_at(at) if at else self.automaton, None
            if isinstance(self._far, str) and not automaton.one_way:
                shared = MultiSourceSearch(self, self._far, automaton)
            self._ways[at] = automaton, shared
        return self._ways[at]

    def _search(self, start: Term, at: str) -> Search:
        if (search := self._searches.get(key := (start, at) if at else start)) is None:
            automaton, shared = self._way_at(at)
            search = FromOneStart(shared, start) if shared else Reach(self, start, self._far_name)
            self._searches[key] = search
            search.open(automaton)
        return search

    def _scan(self, data: Dataset, row: Row) -> Rows:
        for start in scans.starts(self.context, data, self.automaton):
            if start is not None:
                yield from self.joined(row, scans.reach(self.context, data, self.automaton, start))
            yield None
