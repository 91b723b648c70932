"""The account of what a run has read, and of what it could not."""

from collections import Counter
from collections.abc import Callable

from ldtui.query.action import Acted, Action
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, plain_value
from ldtui.schedule.source import Description, Source
from ldtui.schedule.window import Window
from ldtui.schedule.work import Lookup
from ldtui.search.any_subject import AnySubjectViews
from ldtui.search.astar import Node
from ldtui.support.clock import now
from ldtui.support.request_log import Failure, Request

_MOST_IDLE_RETURNS = 1_000


class Intake:
    def __init__(self, source: Source, window: Window, on_failure: Callable[[Failure], None]):
        self.documents: set[Document] = set()
        self.triples = self.triples_ahead = self.reused = 0
        self.failures: dict[Failure, None] = {}
        self.failed_nodes: list[Node] = []
        self.on_action: Callable[[Acted], None] = lambda acted: None
        self._acted: dict[tuple[Action, Term], Acted] = {}
        self._views = AnySubjectViews()
        self._source, self._window, self._on_failure = source, window, on_failure
        self._began = now()
        self._requests: set[Request] = set()
        self._returns: Counter[Node] = Counter()
        self._asked_by_then = 0

    def describe(self, node: Node) -> Description:
        if node in self._window.faults:
            return Description(failures=(self._window.faults[node],))
        description = self._source.recall(node.term, node.state.needs)
        if not description.whole and self._is_stuck(node):
            failure = Failure(plain_value(node.term), "internal error: its source is stuck")
            return description._replace(whole=True, failures=(failure,))
        return description

    def count(self, node: Node, description: Description) -> None:
        self._window.faults.pop(node, None)
        for document in description.documents:
            if document not in self.documents:
                self.documents.add(document)
                self.triples += len(document)
                request = self._source.request_for(document)
                if request is not None and request not in self._requests:
                    if document.pooled:  # Only an endpoint's reply is cut into many documents.
                        self._requests.add(request)
                    self.triples_ahead += request.ahead
                    earlier = request.started < self._began
                    self.reused += earlier or request.aside or not request.sent
        if description.failures and description.whole and not isinstance(node, Lookup):
            self.failed_nodes.append(node)
            for failure in description.failures:
                if failure not in self.failures:
                    self.failures[failure] = None
                    self._on_failure(failure)

    def prepare(self, node: Node, description: Description) -> Description:
        """Runs the node's actions, and gives the description that its steps are to see."""
        for action, _ in node.state.actions if description.whole else ():
            key = action, node.term
            if key not in self._acted:
                term, documents = description.spelling or node.term, description.documents
                rows = () if description.unreadable else action.rows(term, documents)
                self._acted[key] = Acted(node.term, rows)
                self.on_action(self._acted[key])
            node.search.acted[key] = self._acted[key]
        return self._views.seen_from(node, description) if node.state.any_subject else description

    def _is_stuck(self, node: Node) -> bool:
        """Whether it keeps coming back unfinished while nothing at all is asked for."""
        if self._asked_by_then != self._window.asked:
            self._asked_by_then = self._window.asked
            self._returns.clear()
        self._returns[node] += 1
        return self._returns[node] > _MOST_IDLE_RETURNS
