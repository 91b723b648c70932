"""Where a segment of a path leads from one start on the Web. Rows with that start share it."""

from collections.abc import Iterator, Sequence
from math import inf

from ldtui.execute.ends import End, Search
from ldtui.execute.frontier import OwnedRead, OwnedSearch
from ldtui.query.algebra import Link
from ldtui.query.automaton import Automaton
from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import Task
from ldtui.search.astar import Node, Step

_LINKS_BETWEEN_BREAKS = 512
_LONG_TEST = 64


class Neighbours(Search):
    """One result for each of the links, and each triple that it matches."""

    __slots__ = ("_links", "_read", "_seen")

    def open(self, links: tuple[Link, ...], needs: Needs) -> None:
        self._links = links
        self._read: set[tuple[Document, Term]] = set()
        self._seen: set[tuple[int, Term, Term]] = set()
        self.frontier.lanes.add(OwnedRead(self, self.start, needs))

    def settles(self) -> bool:
        link = self._links[0]
        return len(self._links) == 1 == len(link.predicates) and not link.negated

    def process(self, task: Task, description: Description) -> Iterator[None]:
        terms = (self.start, description.spelling) if description.spelling else (self.start,)
        found: list[End] = []
        for document in description.documents:
            for term in terms:
                if (document, term) not in self._read:
                    self._read.add((document, term))
                    yield from self._follow(document, term, found)
        self._offer(found)
        if self.frontier.settle(task, description):
            self._note_trouble(task, description)
            del self._read, self._seen
            self._end()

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
        context, lanes = self.context, self.frontier.lanes
        self._search = OwnedSearch(
            automaton, lanes, shortest=context.settings.ordered, tests=context.tests
        )
        self._search.owner = self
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

    def process(self, node: Node, description: Description) -> Iterator[None]:
        search, frontier = self._search, self.frontier
        # A test may have to read a whole graph to fail, and other rows must not wait for that.
        is_long = None not in self.waiters and self.size > _LONG_TEST
        search.open = frontier.long_tests if is_long else frontier.lanes
        yield from search.expand(node, description, [])
        if description.whole:
            self._note_trouble(node, description)
        self._give_proved()

    def _give_proved(self) -> None:
        search = self._search
        bound, found = search.bound(), []
        while node := search.next_proved(bound):
            found.append((self.start, node.term, node))
        self._offer(found, found)
        if bound == inf:
            self._end()

    def _accept(self, found: Sequence[End]) -> None:
        """A thing is one result, under the first of its spellings."""
        fresh: list[End] = []
        for end in found:
            if end[1] in self.context.aliases.groups:
                self.add(fresh)
                fresh = []
                if self._results_for(end[1]):
                    continue
            fresh.append(end)
        self.add(fresh)
