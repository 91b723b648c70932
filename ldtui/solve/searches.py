"""Where a piece of a path leads from one start on the Web. Every row with that start shares it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from math import inf
from typing import TypeAlias

from ldtui.query.automaton import Automaton, State
from ldtui.query.syntax import Link
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_iri, is_literal, plain_value
from ldtui.search import OPEN, Description, Node, Step
from ldtui.solve.flow import Row, Rows, Scope
from ldtui.solve.frontier import Frontier, SharedSearch
from ldtui.solve.tables import Reader, Table
from ldtui.solve.trails import Way
from ldtui.solve.twins import Comparison
from ldtui.sources.identity import spelling_key
from ldtui.support.request_log import Failure

End: TypeAlias = tuple[Term, Term, Way]
"""A start, a term that it leads to, and how."""

_LINKS_BETWEEN_BREAKS = 512
_LONG_TEST = 64


class Search(Table[End]):
    """Keyed by the term that is reached."""

    __slots__ = ("_alike", "frontier", "serial", "shelved", "start")

    def __init__(self, reader: Reader[End], frontier: Frontier, start: Term) -> None:
        super().__init__(reader)
        self.frontier, self.start = frontier, start
        self.serial = next(frontier.serials)
        self.shelved: list[Node] = []
        self._alike: dict[str, End] | None = None

    @property
    def step_number(self) -> int:
        return self.reader.number

    def key_of(self, result: End) -> Hashable:
        return result[1]

    def keys_like(self, key: Hashable) -> Iterable[Hashable]:
        assert isinstance(key, str)
        return self.flow.names_of(key)

    def missed(self, row: Row, scope: Scope, key: Hashable) -> None:
        """The row's far end may be here under another spelling."""
        if not isinstance(key, str) or not is_iri(key) or not self.results:
            return
        if self.settles() and (found := self._results_for(key)):
            # The two were shown to be one thing only after the result had come.
            self.reader.give_later(self.reader.joined(row, found), scope)
            return
        if self._alike is None:
            self._alike = {spelling_key(end[1]): end for end in self.results}
        twin = self._alike.get(spelling_key(key))
        if twin and not self.frontier.source.local and not self._results_for(key):

            def compare() -> None:
                self.reader.give_later(self._if_same(row, key, twin), scope)
                scope.release()

            scope.pending += 1
            Comparison(self.frontier, self.step_number, (key, twin[1]), compare)

    def _if_same(self, row: Row, term: Term, twin: End) -> Rows:
        return self.reader.joined(row, [twin] if self.flow.same(term, twin[1]) else [])

    def read(self, row: Row, scope: Scope, key: Hashable) -> None:
        super().read(row, scope, key)
        if self.shelved and self.waiters:
            self.unshelve()

    def unshelve(self) -> None:
        shelved, self.shelved = self.shelved, []
        for node in shelved:
            if node.status == OPEN:
                self.frontier.lanes.add(node)

    def _note_trouble(self, node: Node, description: Description) -> None:
        self.doubtful |= bool(description.failures)
        needs = node.state.needs
        if (
            is_literal(node.term)
            and node.term == self.start
            and needs.looks(inverse=True)
            and not description.failures
            and self.frontier.source.lane(node.term, needs) is None
        ):
            self.doubtful = True
            reason = "a literal has no document; a step back from one needs --endpoint or --data"
            self.frontier.fail(Failure(plain_value(node.term), reason))


class Neighbours(Search):
    """One result for each of the links, and each triple that it matches."""

    __slots__ = ("_links", "_read", "_seen")

    def open(self, links: tuple[Link, ...], state: State) -> None:
        self._links = links
        self._read: set[tuple[Document, Term]] = set()
        self._seen: set[tuple[int, Term, Term]] = set()
        self.frontier.lanes.add(self.frontier.new_node(self, self.start, state))

    def settles(self) -> bool:
        link = self._links[0]
        return len(self._links) == 1 == len(link.predicates) and not link.negated

    def has_enough(self, node: Node, rows: float) -> bool:
        return rows <= 0

    def expand(self, node: Node, description: Description) -> Iterator[None]:
        terms = (self.start, description.spelling) if description.spelling else (self.start,)
        found: list[End] = []
        for document in description.documents:
            for term in terms:
                if (document, term) not in self._read:
                    self._read.add((document, term))
                    yield from self._follow(document, term, found)
        self.add(found)
        if self.frontier.settle(node, description):
            self._note_trouble(node, description)
            del self._read, self._seen
            self.close()

    def _follow(self, document: Document, term: Term, found: list[End]) -> Iterator[None]:
        start, seen = self.start, self._seen
        for number, link in enumerate(self._links):
            predicates, inverse, negated = link.predicates, link.inverse, link.negated
            for predicate, other in document.links(term, inverse):
                if (predicate in predicates) != negated and (number, predicate, other) not in seen:
                    seen.add((number, predicate, other))
                    found.append((start, other, Step(predicate, inverse, other, document)))
                    if not len(found) % _LINKS_BETWEEN_BREAKS:
                        yield


class Reach(Search):
    """A*: one result for each term, as soon as a shortest path to it is proved."""

    __slots__ = ("_search",)

    def open(self, automaton: Automaton) -> None:
        frontier = self.frontier
        self._search = SharedSearch(automaton, frontier.lanes, shortest=frontier.settings.ordered)
        frontier.adopt(self._search, self)
        self._search.start([self.start])
        self._give_proved()

    @property
    def size(self) -> int:
        return sum(map(len, self._search.seen))

    def settles(self) -> bool:
        return True

    def has_enough(self, node: Node, rows: float) -> bool:
        search = self._search
        if rows <= 0:
            return True
        if None in self.waiters:
            return node.f >= search.bound_that_proves(len(search.proved) + rows)
        if len(self.waiters) != 1:
            return False
        [target] = self.waiters
        held = search.held.get(target) if isinstance(target, str) else None
        return held is not None and node.f >= held.g

    def expand(self, node: Node, description: Description) -> Iterator[None]:
        search, frontier = self._search, self.frontier
        # A test may have to read a whole graph to fail, and other rows must not wait for that.
        is_long = None not in self.waiters and self.size > _LONG_TEST
        search.open = frontier.long_hauls if is_long else frontier.lanes
        yield from search.expand(node, description, [])
        if description.whole:
            self._note_trouble(node, description)
        self._give_proved()

    def _give_proved(self) -> None:
        search, spellings = self._search, self.flow.spellings
        bound, found = search.bound(), []
        while node := search.next_proved(bound):
            twins = spellings.get(node.term, ())
            if not any(twin != node.term and twin in search.proved for twin in twins):
                found.append((self.start, node.term, node))
        self.add(found)
        if bound == inf:
            self.frontier.forget(search)
            self.close()
