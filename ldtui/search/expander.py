"""Expands nodes, and keeps the account of what was read and what could not be."""

from collections.abc import Callable, Iterator

from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.search.claims import Claims
from ldtui.search.events import Event, Notice
from ldtui.search.ledger import Ledger
from ldtui.search.node import OPEN, TAKEN, Node
from ldtui.search.plan import Plan
from ldtui.search.settings import Settings
from ldtui.search.source import Description, Lane, Source
from ldtui.support.clock import now
from ldtui.support.request_log import Failure


class Expander:
    def __init__(
        self,
        source: Source,
        settings: Settings,
        plan: Plan,
        ledger: Ledger,
        listener: Callable[[Event], None],
    ) -> None:
        self.documents: set[Document] = set()
        self.failures: dict[Failure, None] = {}
        self.failed_nodes: list[Node] = []
        self.unreadable_starts: set[Term] = set()
        self.reused = 0
        self._source = source
        self._plan = plan
        self._ledger = ledger
        self._listener = listener
        self._claims = (
            Claims(plan.forward) if settings.scope == "all" and not source.local else None
        )
        self._began = now()
        self._fetched_triples = 0
        self._partly_read: dict[Node, set[Document]] = {}
        self._lanes_judged: set[Lane] = set()

    @property
    def triples(self) -> int:
        """Those in the documents read, or for local data those looked at."""
        if self._source.local:
            return sum(walk.links_read for walk in self._plan.walks)
        return self._fetched_triples

    def expand(self, node: Node, description: Description) -> Iterator[None]:
        walk, answers_before = self._plan.walk_of(node), len(self._ledger)
        born: list[Node] = []
        documents = description.documents
        new = [document for document in documents if document not in self.documents]
        for document in new:
            self._count(document)
        if followed := self._partly_read.pop(node, None):
            documents = tuple(document for document in documents if document not in followed)
        yield from walk.follow(node, documents, born)
        if self._claims is not None:
            others = [each for each in self._claims.about(node.term) if each not in documents]
            yield from walk.follow(node, others, born)
            for document in new:
                yield from self._claims.absorb(document, born)
        if description.whole:
            walk.judge(node, description, born)
        self._plan.expanded(node, description, born, len(self._ledger) - answers_before)
        if description.whole:
            self._conclude(node, description)
        elif node.status == TAKEN:
            self._partly_read[node] = set(description.documents)
            node.status = OPEN
            self._plan.requeue(node)

    def retry(self) -> None:
        self._source.forget_failures()
        for node in self.failed_nodes:
            self._plan.walk_of(node).reopen(node)
            self._plan.requeue(node)
        self.failed_nodes.clear()
        self.failures.clear()
        self.unreadable_starts.clear()

    def _count(self, document: Document) -> None:
        self.documents.add(document)
        self._fetched_triples += len(document)
        if (request := self._source.request_for(document)) is not None:
            self.reused += request.started < self._began or request.aside or not request.sent

    def _conclude(self, node: Node, description: Description) -> None:
        walk = self._plan.walk_of(node)
        walk.finish(node)
        walk.expanded_by_state[node.state.number] += 1
        for text in description.notices:
            self._listener(Notice(text))
        for failure in description.failures:
            if failure not in self.failures:
                self.failures[failure] = None
                self._listener(failure)
        if description.failures:
            self.failed_nodes.append(node)
        if walk is self._plan.forward:
            if node.g == 0 and description.unreadable:
                self.unreadable_starts.add(node.term)
            elif True in node.state.directions and description.documents:
                self._advise_on_inverse(node, description)

    def _advise_on_inverse(self, node: Node, description: Description) -> None:
        """Speaks once for a host, and not at all if its first inverse step found something."""
        lane = self._source.lane(node.term, node.state.needs)
        if lane is None or lane.knows_inverse or lane in self._lanes_judged:
            return
        self._lanes_judged.add(lane)
        if not any(
            document.pooled or node.state.successors(predicate, True)
            for document in description.documents
            for predicate, _ in document.links(node.term, True)
        ):
            self._listener(
                Notice(
                    f"An inverse step found nothing at {node.term}. Documents often leave out "
                    f"incoming links, so an endpoint may help: --endpoint {lane.name}/=URL"
                )
            )
