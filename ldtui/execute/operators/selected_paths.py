"""A pattern with a selector, which gives a row for each path; and `path:via` and `path:step`."""

from collections.abc import Iterable, Iterator
from math import inf
from typing import cast

from ldtui.execute import scans
from ldtui.execute.alias_checks import Comparison
from ldtui.execute.context import Values
from ldtui.execute.datasets import Dataset
from ldtui.execute.operators.paths import value_of
from ldtui.execute.pipeline import Operator, Pipeline, Row, Rows, Scope
from ldtui.execute.provenance import Onward
from ldtui.execute.tables import Reader
from ldtui.execute.ties import Ties, ties_for
from ldtui.expressions.errors import OperandError
from ldtui.expressions.path_values import path_term, read_path
from ldtui.plan.selected_paths import EachPart, EachPath
from ldtui.query.algebra import Node as PatternNode
from ldtui.query.expression import Variable
from ldtui.query.selectors import VIA, Selection
from ldtui.rdf.aliases import alias_key
from ldtui.rdf.terms import XSD, Term, is_literal, plain_value
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import CLOSED, OPEN, TAKEN, Task
from ldtui.search.astar import Node, Step
from ldtui.search.both_ends import FromBothEnds
from ldtui.search.path_search import PathSearch
from ldtui.search.paths import Route
from ldtui.search.ranking import Found
from ldtui.support.request_log import Failure


def _matched(
    operator: Operator, values: Values, pairs: Iterable[tuple[PatternNode | None, Term | None]]
) -> Values | None:
    """The values with each variable bound to its term; None if one has another already."""
    values = dict(values)
    for node, term in pairs:
        if term is not None:
            known = values.setdefault(node.name, term) if isinstance(node, Variable) else node
            if known is not None and not operator.context.aliases.same(known, term):
                return None
    return values


def _turned(route: Route) -> Route:
    nodes = [route.start, *(step.node for step in route.steps)]
    pairs = zip(route.steps, nodes, strict=False)
    steps = [Step(step.predicate, not step.inverse, node, step.document) for step, node in pairs]
    return Route(nodes[-1], tuple(reversed(steps)))


class SelectedPaths(Reader[Found | None]):
    def __init__(self, pipeline: Pipeline, planned: EachPath) -> None:
        super().__init__(pipeline)
        self.planned = planned
        self._searches: list[_OnTheWeb] = []
        self._sweep_at = 1

    def take(self, row: Row, scope: Scope) -> None:
        self.taken += 1
        start = value_of(self.planned.segment.near, row[0])
        if scope.data is not None:
            self.give_later(self._in_data(scope.data, row, start), scope)
            return
        assert start is not None
        if len(self._searches) >= self._sweep_at:
            self._searches = [each for each in self._searches if each.is_wanted()]
            self._sweep_at = 2 * len(self._searches)
        self._searches.append(_OnTheWeb(self, row, scope, start))

    def search(
        self, row: Row, start: Term, *, local: bool, at: str = ""
    ) -> tuple[PathSearch, Term | None]:
        """With its target."""
        planned, segment = self.planned, self.planned.segment
        target = start if segment.far == segment.near else value_of(segment.far, row[0])
        automaton, selection = planned.automaton, planned.selection
        automaton = automaton.read_at(at) if at else automaton
        target = target if selection.most_ends == inf else None
        is_plain = selection == Selection(*selection[:3]) and not self.context.settings.one_ended
        kind = FromBothEnds if target and is_plain and not automaton.one_way else PathSearch
        return kind(self.context, automaton, selection, (start, target), local), target

    def joined(self, row: Row, results: Iterable[Found | None], ties: Ties | None = None) -> Rows:
        planned = self.planned
        origin, near, far = planned.segment[:3]
        for found in results:
            if found is None:
                yield None
                continue
            route = found.route
            start, end = route.start, route.steps[-1].node if route.steps else route.start
            route = _turned(route) if planned.backwards else route
            cost = found.cost if planned.automaton.is_priced else len(route.steps)
            path = path_term(route.start, route.steps, cost)
            if ties is not None:
                path = ties.settled(path)
            ends = [(near, None if planned.selection.more_starts else start), (far, end)]
            values = _matched(self, row[0], [*ends, (Variable(planned.variable), path)])
            way = Onward(0)
            for step in reversed(path.steps):
                way = Onward(way.length + 1, cast(Step, step), way)
            yield None if values is None else (values, (row[1], origin, path.start, end, way))

    def holding(self, size: int, held: int) -> int:
        """Counts a search's memory as `size`, where it was `held`."""
        origin = self.planned.segment.origin
        self.context.memory.hold(size - held, origin.pattern if origin else "a path")
        return size

    def _in_data(self, data: Dataset, row: Row, start: Term | None) -> Rows:
        planned = self.planned
        if start is not None and planned.any_node and not data.mentions(start):
            return
        for each in [start] if start else scans.starts(self.context, data, planned.automaton):
            if each is not None:
                yield from self.joined(row, self._paths_in(data, row, each))
            yield None

    def _paths_in(self, data: Dataset, row: Row, start: Term) -> Iterator[Found | None]:
        search, held = self.search(row, start, local=True)[0], 0
        try:
            while not search.is_over:
                for found in search.round() if search.is_due else self._read(data, search):
                    held = self.holding(search.bytes, held)
                    yield found
        finally:
            self.context.memory.held -= held

    def _read(self, data: Dataset, search: PathSearch) -> Iterator[None]:
        for node in search.next_nodes():
            if node.status == OPEN:
                node.status, before = TAKEN, node.search.links_read
                yield from search.expand(node, data.recall(node.term, node.needs), [])
                self.context.links_read += node.search.links_read - before
                yield


class _OnTheWeb:
    """Drives one row's search, as an owner of the frontier's tasks."""

    def __init__(self, operator: SelectedPaths, row: Row, scope: Scope, start: Term) -> None:
        self._operator, self._row, self._scope = operator, row, scope
        self.frontier, self.operator_number = operator.pipeline.frontier, operator.number
        self.serial = next(self.frontier.serials)
        self.set_aside: list[Task] = []
        search, self._target = operator.search(row, start, local=False, at=scope.at)
        self._search: PathSearch | None = search
        for explorer in search.explorers:
            explorer.owner = self
        self._held = self._comparisons = 0
        self._is_listing = False
        self._ties = ties_for(operator.context, operator.planned, scope.at)
        scope.pending += 1
        operator.waiting += 1
        for end in filter(None, (start, self._target)):
            operator.context.aliases.suspects(end)
        self._go_on()

    def is_wanted(self) -> bool:
        if self._search is not None and not self._scope.is_live():
            self._end()
        return self._search is not None

    def has_enough(self, node: Node, rows: float) -> bool:
        return rows <= 0 or self._search is None or self._search.can_wait(node, rows)

    def process(self, node: Node, description: Description) -> Iterator[None]:
        if (search := self._search) is None:
            node.status = CLOSED
            return
        born: list[Node] = []
        yield from search.expand(node, description, born)
        if self._search is None:
            return
        self._held = self._operator.holding(search.bytes, self._held)
        if node.status == OPEN:
            self.frontier.lanes.add(node)
        elif description.whole:
            self._note_trouble(node, description)
        self._compare_aliases(born)
        self._go_on()

    def _go_on(self) -> None:
        if (search := self._search) is None or self._is_listing or self._comparisons:
            return
        if search.is_over:
            self._end()
        elif search.is_due:
            self._is_listing = True
            rows = self._operator.joined(self._row, self._round(search), self._ties)
            self._operator.give_later(rows, self._scope)
        else:
            for node in search.next_nodes():
                self.frontier.lanes.add(node)

    def _round(self, search: PathSearch) -> Iterator[Found | None]:
        for found in search.round():
            self._held = self._operator.holding(search.bytes, self._held)
            yield found
        self._is_listing = False
        self._go_on()

    def _end(self) -> None:
        self._search = None
        self._operator.context.memory.held -= self._held
        self._operator.waiting -= 1
        if self._scope.is_live():
            self._scope.release()

    def _compare_aliases(self, born: list[Node]) -> None:
        """No path is given while IRIs that may be one thing are being read."""
        aliases, key = self._operator.context.aliases, self._target and alias_key(self._target)
        for node in (each for each in born if each.state.final):
            matters = key is None or alias_key(node.term) == key
            if matters and (terms := aliases.suspects(node.term)):
                self._comparisons += 1
                Comparison(self.frontier, self.operator_number, terms, self._compared)

    def _compared(self) -> None:
        self._comparisons -= 1
        if self._search is not None:
            self._search.learn_aliases()
        self._go_on()

    def _note_trouble(self, node: Node, description: Description) -> None:
        context, needs = self._operator.context, node.needs
        self._scope.incomplete |= bool(description.failures)
        is_stuck = is_literal(node.term) and node.parent is None and node.search.targets != ()
        is_stuck &= needs.looks(inverse=True)
        if is_stuck and not description.failures and context.source.lane(node.term, needs) is None:
            self._scope.incomplete = True
            reason = "a literal has no document; a step back from one needs --endpoint or --data"
            context.report.fail(Failure(plain_value(node.term), reason))


class PathParts(Operator):
    def __init__(self, pipeline: Pipeline, planned: EachPart) -> None:
        super().__init__(pipeline)
        self._pattern = planned.pattern

    def take(self, row: Row, scope: Scope) -> None:
        if (path := value_of(self._pattern.subject, row[0])) is not None:
            self.give_later(self._rows(row, path), scope)

    def _rows(self, row: Row, path: Term) -> Rows:
        for terms in self._parts(path):
            values = _matched(self, row[0], zip(self._pattern.columns, terms, strict=False))
            yield None if values is None else (values, row[1])

    def _parts(self, path: Term) -> Iterable[tuple[Term | None, ...]]:
        try:
            start, steps = read_path(path)
        except OperandError:
            self.say(
                f"In {self._pattern.text}, some values of {self._pattern.subject} are not paths."
            )
            return
        nodes = [start, *(step[2] for step in steps)]
        if self._pattern.relation == VIA:
            yield from ((node,) for node in dict.fromkeys(nodes[1:-1]))
            return
        for number, (predicate, inverse, node, document) in enumerate(steps, 1):
            origin, source = nodes[number - 1], None
            if document is not None and len(self._pattern.columns) > 4:
                triple = (node, predicate, origin) if inverse else (origin, predicate, node)
                source = f"<{document.stating(triple).url}>"
            yield f'"{number}"^^<{XSD}integer>', origin, predicate, node, source
