"""DOCUMENTS (START PATH) { PATTERN }, which keeps navigating apart from matching, and GRAPH."""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Hashable, Iterable, Iterator
from copy import copy
from dataclasses import dataclass, field

from ldtui.query import algebra
from ldtui.query.algebra import HIDDEN, Variable
from ldtui.query.automaton import compile_path
from ldtui.query.needs import WHOLE
from ldtui.query.syntax import Sequence
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description
from ldtui.search.astar import Node
from ldtui.solve.datasets import Dataset, Pile
from ldtui.solve.flow import Flow, Nest, Row, Rows, Scope
from ldtui.solve.frontier import Frontier
from ldtui.solve.steps.joins import doubt
from ldtui.solve.steps.paths import value_of
from ldtui.solve.tables import Reader, Table
from ldtui.solve.trails import Trail, last_document
from ldtui.sources.local.data import LocalData

REACHED = f"{HIDDEN}reached"
"""What the path binds."""

_DOCUMENT = f"{HIDDEN}document"
_GROWTH = 1.3
"""A pattern that can only gain rows is matched again whenever the triples have grown this much."""


class _Reading(Table[Document]):
    def __init__(self, reader: ReadWhole, frontier: Frontier) -> None:
        super().__init__(reader)
        self.serial, self.step_number = next(frontier.serials), reader.number
        self.shelved: list[Node] = []
        self._frontier = frontier

    def read(self, row: Row, scope: Scope, key: Hashable) -> None:
        super().read(row, scope, key)
        while self.shelved:
            self._frontier.lanes.add(self.shelved.pop())

    def has_enough(self, node: Node, rows: float) -> bool:
        return rows <= 0

    def expand(self, node: Node, description: Description) -> Iterator[None]:
        known = set(self.results)
        self.add([each for each in description.documents if each not in known])
        if self._frontier.settle(node, description):
            self.doubtful = bool(description.failures)
            self.close()
        return iter(())


class ReadWhole(Reader[Document]):
    """Gives a row for each document of the node that was reached. In local data, those are the
    files that mention it."""

    def __init__(self, flow: Flow, frontier: Frontier) -> None:
        super().__init__(flow)
        self.documents: dict[Term, Document] = {}
        self._frontier = frontier
        self._readings: dict[Term, _Reading] = {}
        self._state = compile_path(Sequence(())).states[0]
        self._state.needs = WHOLE

    def take(self, row: Row, scope: Scope) -> None:
        term = row[0][REACHED]
        if scope.data is not None:
            files = (each for each in scope.data.documents if each.mentions(term))
            return self.give_later(self.joined(row, files), scope)
        if term not in self._readings:
            reading = self._readings[term] = _Reading(self, self._frontier)
            self._frontier.lanes.add(self._frontier.new_node(reading, term, self._state))
        return self._readings[term].read(row, scope, None)

    def joined(self, row: Row, results: Iterable[Document]) -> Rows:
        for document in results:
            self.documents[name := f"<{document.url}>"] = document
            yield {_DOCUMENT: name}, row[1]


@dataclass
class _Haul:
    ways: dict[Document, Trail] = field(default_factory=dict)
    pile: Pile = field(default_factory=Pile)
    matched_at: int = 0
    given: Counter[Hashable] = field(default_factory=Counter)


class Navigate(Nest):
    """Gathers the documents. Its rows are given by `matching`."""

    reading: ReadWhole
    matching: Match

    def __init__(self, flow: Flow, everything: Dataset | None, only_gains: bool) -> None:
        super().__init__(flow)
        self._everything, self._only_gains = everything, only_gains

    def take(self, row: Row, scope: Scope) -> None:
        self.begin(Scope(self, row, scope, self._everything, _Haul()), (row[0], None))

    def collect(self, row: Row, own: Scope) -> None:
        document = self.reading.documents[row[0][_DOCUMENT]]
        if document not in own.state.ways:
            own.state.ways[document] = row[1]
            if self._everything is None:
                self.give_later(self._add(document, own), own)

    def finish(self, own: Scope) -> Rows:
        if own.doubtful and not self._only_gains:
            self.flow.say(doubt("DOCUMENTS", "what its pattern finds missing may exist"))
        haul = own.state
        self._match(own, haul.pile if self._everything is None else LocalData(haul.ways))
        yield None

    def _add(self, document: Document, own: Scope) -> Rows:
        haul = own.state
        yield from haul.pile.add(document)
        if self._only_gains and len(haul.pile) > _GROWTH * haul.matched_at:
            haul.matched_at = len(haul.pile)
            # A copy shares the triples, but not what steps remember of the smaller pile.
            self._match(own, copy(haul.pile))
            yield None

    def _match(self, own: Scope, data: Dataset) -> None:
        state = own.state, Counter[Hashable]()
        self.matching.begin(
            Scope(self.matching, own.row, own.parent, data, state), (own.row[0], None)
        )


class Match(Nest):
    """Gives the rows that matching in fewer of the documents did not."""

    def collect(self, row: Row, own: Scope) -> None:
        assert own.parent is not None
        (haul, found), key = own.state, frozenset(row[0].items())
        found[key] += 1
        if found[key] > haul.given[key]:
            haul.given[key] += 1
            document = last_document(row[1])
            way = haul.ways.get(document) if document else None
            self.give_later((row[0], ((own.row[1], way), row[1])), own.parent)


class InGraph(Nest):
    def __init__(self, flow: Flow, name: algebra.Node) -> None:
        super().__init__(flow)
        self._name = name
        self._alone: dict[Document, Dataset] = {}

    def take(self, row: Row, scope: Scope) -> None:
        self.give_later(self._visit(row, scope), scope)

    def collect(self, row: Row, own: Scope) -> None:
        assert own.parent is not None
        name = {self._name.name: own.state} if isinstance(self._name, Variable) else {}
        if (values := self.flow.merged(row[0], name)) is not None:
            self.give_later((values, row[1]), own.parent)

    def _visit(self, row: Row, scope: Scope) -> Rows:
        assert scope.data is not None
        wanted = value_of(self._name, row[0])
        for document in scope.data.documents:
            if wanted in (None, name := f"<{document.url}>"):
                if document not in self._alone:
                    self._alone[document] = yield from _alone(document, scope.data)
                self.begin(Scope(self, row, scope, self._alone[document], name), row)
                yield None


def _alone(document: Document, among: Dataset) -> Generator[None, None, Dataset]:
    if not isinstance(among, Pile):
        return LocalData([document])
    pile = Pile()
    yield from pile.add(document)
    return pile
