"""DOCUMENTS (START PATH) { PATTERN }, which keeps navigating apart from matching, and GRAPH."""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Hashable, Iterable, Iterator
from copy import copy
from dataclasses import dataclass, field

from ldtui.execute.datasets import Dataset, Pile
from ldtui.execute.frontier import OwnedRead
from ldtui.execute.operators.graphs import InEachGraph
from ldtui.execute.operators.joins import shortfall
from ldtui.execute.operators.paths import value_of
from ldtui.execute.pipeline import Correlated, Pipeline, Row, Rows, Scope
from ldtui.execute.provenance import Provenance, last_document
from ldtui.execute.tables import Reader, Table
from ldtui.plan import operators as op
from ldtui.query.algebra import HIDDEN
from ldtui.query.needs import WHOLE
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import Task
from ldtui.sources.local.data import LocalData

_DOCUMENT = f"{HIDDEN}document"
_GROWTH = 1.3
"""A pattern that can only gain rows is matched again whenever the triples have grown this much."""


class _Reading(Table[Document]):
    def __init__(self, reader: ReadDocuments) -> None:
        super().__init__(reader)
        self.frontier = reader.pipeline.frontier
        self.serial, self.operator_number = next(self.frontier.serials), reader.number
        self.set_aside: list[Task] = []

    def read(self, row: Row, scope: Scope, key: Hashable) -> None:
        super().read(row, scope, key)
        self.frontier.restore(self)

    def has_enough(self, task: Task, rows: float) -> bool:
        return rows <= 0

    def process(self, task: Task, description: Description) -> Iterator[None]:
        known = set(self.results)
        self.add([each for each in description.documents if each not in known])
        if self.frontier.settle(task, description):
            self.incomplete = bool(description.failures)
            self.close()
        return iter(())


class ReadDocuments(Reader[Document]):
    """Gives a row for each document of the node that was reached. In local data, those are the
    files that mention it."""

    def __init__(self, pipeline: Pipeline, planned: op.ReadDocuments) -> None:
        super().__init__(pipeline)
        self._readings: dict[Term, _Reading] = {}

    def take(self, row: Row, scope: Scope) -> None:
        term = row[0][op.REACHED]
        if isinstance(scope.data, LocalData):
            return self.give_later(self.joined(row, scope.data.files_mentioning(term)), scope)
        if scope.data is not None:
            files = (each for each in scope.data.documents if each.mentions(term))
            return self.give_later(self.joined(row, files), scope)
        if term not in self._readings:
            reading = self._readings[term] = _Reading(self)
            reading.frontier.lanes.add(OwnedRead(reading, term, WHOLE))
        return self._readings[term].read(row, scope, None)

    def joined(self, row: Row, results: Iterable[Document]) -> Rows:
        for document in results:
            self.pipeline.documents[name := f"<{document.url}>"] = document
            yield {_DOCUMENT: name}, row[1]


@dataclass
class _Gathered:
    ways: dict[Document, Provenance] = field(default_factory=dict)
    pile: Pile = field(default_factory=Pile)
    matched_at: int = 0
    given: Counter[Hashable] = field(default_factory=Counter)


class Navigate(Correlated):
    """Gathers the documents. Its rows are given by `matching`."""

    def __init__(self, pipeline: Pipeline, is_monotonic: bool) -> None:
        super().__init__(pipeline)
        self.matching = Match(pipeline)
        self._everything, self._is_monotonic = self.context.data, is_monotonic

    def take(self, row: Row, scope: Scope) -> None:
        self.begin(Scope(self, row, scope, self._everything, _Gathered()), (row[0], None))

    def collect(self, row: Row, own: Scope) -> None:
        document = self.pipeline.documents[row[0][_DOCUMENT]]
        if document not in own.state.ways:
            own.state.ways[document] = row[1]
            if self._everything is None:
                self.give_later(self._add(document, own), own)

    def finish(self, own: Scope) -> Rows:
        if own.incomplete and not self._is_monotonic:
            self.say(shortfall("DOCUMENTS", "what its pattern finds missing may exist"))
        gathered = own.state
        self._match(own, gathered.pile if self._everything is None else LocalData(gathered.ways))
        yield None

    def _add(self, document: Document, own: Scope) -> Rows:
        gathered = own.state
        yield from gathered.pile.add(document)
        if self._is_monotonic and len(gathered.pile) > _GROWTH * gathered.matched_at:
            gathered.matched_at = len(gathered.pile)
            # A copy shares the triples, but not what operators remember of the smaller pile.
            self._match(own, copy(gathered.pile))
            yield None

    def _match(self, own: Scope, data: Dataset) -> None:
        state = own.state, Counter[Hashable]()
        self.matching.begin(
            Scope(self.matching, own.row, own.parent, data, state), (own.row[0], None)
        )


class Match(Correlated):
    """Gives the rows that matching in fewer of the documents did not."""

    def collect(self, row: Row, own: Scope) -> None:
        assert own.parent is not None
        (gathered, found), key = own.state, frozenset(row[0].items())
        found[key] += 1
        if found[key] > gathered.given[key]:
            gathered.given[key] += 1
            document = last_document(row[1])
            way = gathered.ways.get(document) if document else None
            self.give_later((row[0], ((own.row[1], way), row[1])), own.parent)


class Graph(InEachGraph):
    def __init__(self, pipeline: Pipeline, planned: op.Graph) -> None:
        super().__init__(pipeline, planned)
        self._alone: dict[Document, Dataset] = {}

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
