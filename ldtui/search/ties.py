"""Finds the paths that tie with an answer's own, in what is in memory. It sends nothing.

A search that keeps one path drops the others. This searches again, from both ends a level at a
time, and knows whether it had all that it needed to find every one.
"""

from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from ldtui.query.algebra import NodeTest
from ldtui.query.automaton import Automaton
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description, Source
from ldtui.schedule.tasks import OPEN
from ldtui.search.astar import AStar, Node, Step
from ldtui.search.node_tests import NO_TESTS, Acted, NodeTests

MOST_LINKS = 1_000_000

_Place: TypeAlias = tuple[Term, int, int]
"""A term, a state's number, and the distance from the start."""
_Move: TypeAlias = tuple[_Place, _Place, Step | None]


class Ties(NamedTuple):
    ends: Sequence[Node]
    """Their parents and other parents hold the paths."""
    complete: bool
    unread: Sequence[Node] = ()
    """Reading these would let it go a level further."""
    assumes_symmetry: bool = False
    """Whether it took the publisher to state each link at both its ends."""


def ties_in_memory(
    kept: Sequence[Node], starts: Iterable[Term], source: Source
) -> Generator[None, None, Ties]:
    """`kept` are the ends of an answer's shortest path. It yields at each break in the work."""
    starts = tuple(starts)
    ties = None
    if not kept[0].search.automaton.one_way:
        ties = yield from _search(kept, starts, source, from_both_ends=True)
    ties = ties or (yield from _search(kept, starts, source, from_both_ends=False))
    return ties or Ties(kept, complete=False)


class _WithoutActions(NodeTests):
    def __init__(self, tests: NodeTests) -> None:
        self._tests = tests

    def holds(self, test: NodeTest, term: Term) -> bool:
        return self._tests.holds(test, term)

    def run(self, test: NodeTest, term: Term, about: Description) -> Generator[None, None, bool]:
        return self._tests.run(test, term, about)

    def act(self, action: NodeTest, term: Term, about: Description) -> Generator[None, None, Acted]:
        yield
        return Acted(term, ())


class _Side:
    """All its nodes that are nearer than `depth` have been expanded, as far as they are read."""

    def __init__(
        self, automaton: Automaton, terms: Iterable[Term], end: Node, source: Source
    ) -> None:
        tests = end.search.tests
        tests = tests if tests is NO_TESTS else _WithoutActions(tests)
        self.search = AStar(automaton, targets=(), every_path=True, tests=tests)
        self.depth = 0
        self.expanded: list[Node] = []
        self._length, self._source = end.g, source
        self.frontier = self._useful(self.search.start(terms))

    def unread(self) -> list[Node]:
        if self._source.local:
            return []
        about = ((node, self._source.recall(node.term, node.needs)) for node in self.frontier)
        return [node for node, known in about if not known.whole or known.failures]

    def advance(self) -> Iterator[None]:
        further: list[Node] = []
        for node in self.frontier:
            if node.status == OPEN:
                born: list[Node] = []
                for _ in self.search.expand(node, self._source.recall(node.term, node.needs), born):
                    yield
                    if self.search.links_read > MOST_LINKS:
                        return
                self.expanded.append(node)
                for child in self._useful(born):
                    (self.frontier if child.g == self.depth else further).append(child)
                yield
        self.frontier, self.depth = further, self.depth + 1

    def _useful(self, nodes: list[Node]) -> list[Node]:
        return [node for node in nodes if node.f <= self._length]


def _search(
    kept: Sequence[Node], starts: Sequence[Term], source: Source, *, from_both_ends: bool
) -> Generator[None, None, Ties | None]:
    """None if what is in memory contradicts the kept path, or the view from the other end."""
    end, automaton = kept[0], kept[0].search.automaton
    forward = _Side(automaton, starts, end, source)
    backward = _Side(automaton.reversed(), [end.term], end, source)
    sides = [forward, backward] if from_both_ends else [forward]
    # A test that reads triples is a move of no length, which one side must have made.
    needed = end.g + any(state.reading_tests for state in automaton.states)
    unread: list[Node] = []
    while forward.depth + backward.depth < needed and not (unread or _is_too_large(sides)):
        lacks = {side: side.unread() for side in sides}
        side = min(sides, key=lambda each: (len(lacks[each]), len(each.frontier)))
        if not (unread := lacks[side]):
            yield from side.advance()
    complete = forward.depth + backward.depth >= needed
    for side in sides if unread else ():
        while side.frontier and side.depth < needed and not _is_too_large(sides):
            yield from side.advance()

    meetings = [
        (ahead, behind)
        for seen, seen_back in zip(forward.search.seen, backward.search.seen, strict=True)
        for term, behind in seen_back.items()
        if (ahead := seen.get(term)) and ahead.g + behind.g <= end.g
    ]
    if any(ahead.g + behind.g < end.g for ahead, behind in meetings):
        return None
    moves = list(_moves_to(ahead for ahead, _ in meetings))
    moves_back = list(_moves_from((behind for _, behind in meetings), end.g))
    own = list(_moves_to(kept))
    found = {move[:2] for move in (*moves, *moves_back)}
    has_own = all(move[:2] in found for move in own)
    assumes = False
    if backward.expanded and not source.local:
        # One publisher seldom knows of another's links to it.
        read = (*forward.expanded, *backward.expanded)
        lanes = {lane for node in read if (lane := source.lane(node.term, node.needs))}
        if len(lanes) > 1 or (complete and not has_own):
            return None
        if not all(_may_be_stated(move, automaton, source) for move in moves_back):
            return None
        assumes = not all(lane.knows_inverse for lane in lanes)
    ends = _linked([*own, *moves, *moves_back], end) or kept
    return Ties(ends, complete and has_own, unread, assumes)


def _is_too_large(sides: list[_Side]) -> bool:
    return any(side.search.links_read > MOST_LINKS for side in sides)


def _arrivals(nodes: Iterable[Node]) -> Iterator[tuple[Node, Node, Step | None]]:
    queue = list(nodes)
    seen = set(queue)
    for node in queue:
        first = [(node.parent, node.step)] if node.parent else []
        for parent, step in (*first, *(node.other_parents or ())):
            yield parent, node, step
            if parent not in seen:
                seen.add(parent)
                queue.append(parent)


def _moves_to(nodes: Iterable[Node]) -> Iterator[_Move]:
    for parent, node, step in _arrivals(nodes):
        yield _place(parent, parent.g), _place(node, node.g), step


def _moves_from(backward_nodes: Iterable[Node], length: int) -> Iterator[_Move]:
    for parent, node, step in _arrivals(backward_nodes):
        turned = step and step._replace(inverse=not step.inverse, node=parent.term)
        yield _place(node, length - node.g), _place(parent, length - parent.g), turned


def _place(node: Node, distance: int) -> _Place:
    return node.term, node.state.number, distance


def _may_be_stated(move: _Move, automaton: Automaton, source: Source) -> bool:
    """False for a link that its far end claims, and its near end's description lacks."""
    (term, state, _), _, step = move
    about = source.recall(term, automaton.states[state].needs)
    return (
        step is None
        or not about.whole
        or any((step.predicate, step.node) in d.links(term, step.inverse) for d in about.documents)
    )


def _linked(moves: list[_Move], end: Node) -> list[Node]:
    """New nodes for the moves, and of those the ones at which the paths end."""
    leaving: dict[_Place, dict[object, _Move]] = defaultdict(dict)
    for move in moves:
        here, there, step = move
        leaving[here].setdefault((there, step and step[:2]), move)
    search, states = end.search, end.search.automaton.states
    queue = [place for place in leaving if not place[2] and place[1] in search.automaton.starts]
    nodes = {place: Node(search, place[0], states[place[1]], 0, None, None) for place in queue}
    for here in queue:
        for _, there, step in leaving[here].values():
            if known := nodes.get(there):
                known.other_parents = known.other_parents or []
                known.other_parents.append((nodes[here], step))
            else:
                nodes[there] = Node(search, there[0], states[there[1]], there[2], nodes[here], step)
                queue.append(there)
    return [n for n in nodes.values() if n.state.final and (n.term, n.g) == (end.term, end.g)]
