"""The search for a selector's paths from one start.

A* reads the graph and notes every move. Whenever its bound has risen, the paths that no unseen one
can beat are ranked and given. Whoever drives it repeats this until it `is_over`:

    while search.is_due: give the paths of search.round()
    expand the nodes of search.next_nodes(), in any order
"""

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from math import inf
from typing import Any

from ldtui.query.automaton import Automaton
from ldtui.query.selectors import Selection, Selector
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import CLOSED, OPEN, Rank
from ldtui.search.any_subject import AnySubjectViews
from ldtui.search.astar import AStar, Node
from ldtui.search.context import SearchContext
from ldtui.search.moves import MoveGraph
from ldtui.search.ranking import Found
from ldtui.search.selecting import Selecting

_FOR_A_MOVE = 700
_WORK_FOR_A_REQUEST = 2_000


class Heap:
    """An open list for costs too, whose levels are many."""

    def __init__(self, level: Callable[[Node], float] = lambda node: node.f) -> None:
        self._level = level
        self._heap: list[tuple[float, int, Node]] = []

    def add(self, node: Node) -> None:
        heappush(self._heap, (self._level(node), node.serial, node))

    def peek(self) -> Node | None:
        while self._heap and self._heap[0][2].status != OPEN:
            self.drop()
        return self._heap[0][2] if self._heap else None

    def drop(self) -> None:
        heappop(self._heap)

    def rank(self, node: Node) -> Rank:
        return self._level(node), node.serial


class Explorer(AStar):
    """Follows every link, whether or not it is the best way to where it leads."""

    owner: Any
    """On the Web, whoever drives it."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._views = AnySubjectViews(slack=inf)
        self._unfinished: list[tuple[float, int, Node]] = []

    def bound(self) -> float:
        heap = self._unfinished
        while heap and heap[0][2].status == CLOSED:
            heappop(heap)
        return heap[0][0] if heap else inf

    def unfinished(self) -> list[Node]:
        nodes = (node for _, _, node in self._unfinished if node.status != CLOSED)
        return sorted(nodes, key=lambda node: node.serial)

    def _open(self, node: Node) -> None:
        super()._open(node)
        heappush(self._unfinished, (node.f, node.serial, node))


class PathSearch:
    def __init__(
        self,
        context: SearchContext,
        automaton: Automaton,
        selection: Selection,
        ends: tuple[Term, Term | None],
        local: bool,
    ) -> None:
        self._context, self._selection, self._local = context, selection, local
        starts, self._target = (ends[0], *selection.more_starts), ends[1]
        self._graph = MoveGraph(automaton, starts, self._target, context.aliases)
        self._selecting = Selecting(self._graph, selection)
        targets = None if self._target is None else set(context.aliases.of(self._target))
        self._forward = Explorer(
            automaton, Heap(), targets, on_move=self._graph.note, tests=context.tests
        )
        self.explorers = [self._forward]
        self._forward.start(starts)
        self._listed_to: float = -1
        self._credit = self._moves_listed = 0

    @property
    def bytes(self) -> int:
        return len(self._graph) * _FOR_A_MOVE + self._selecting.bytes

    @property
    def is_over(self) -> bool:
        wanted = self._selection.most_ends if self._target is None else 1
        return self._listed_to == inf or len(self._selecting.done) >= wanted

    @property
    def is_due(self) -> bool:
        """A round begins afresh, so it waits until the search has done as much work again."""
        if self.is_over or (
            (bound := self._bound()) <= self._listed_to and not self._has_news(bound)
        ):
            return False
        return bound == inf or (self._nearest() <= bound and self._credit >= self._selecting.work)

    def round(self) -> Iterator[Found | None]:
        self._listed_to, self._credit, self._moves_listed = self._bound(), 0, len(self._graph)
        yield from self._graph.update()
        if self._target is None or self._nearest() < inf:
            yield from self._selecting.round(self._listed_to)

    def next_nodes(self) -> list[Node]:
        """Those to read now. In local data that is the best, and on the Web all are queued."""
        order, nodes = self._forward.open, list[Node]()
        while not (nodes and self._local) and (node := order.peek()):
            order.drop()
            nodes.append(node)
        return nodes

    def can_wait(self, node: Node, rows: float) -> bool:
        """Whether the nodes before it may well lead to that many more rows."""
        if node.f > self._selection.longest:
            return True
        held = len(self._forward.held)
        has_enough = held if self._target else held - self._selecting.given >= rows
        return bool(has_enough) and node.f > max(self._forward.bound(), self._nearest())

    def expand(self, node: Node, description: Description, born: list[Node]) -> Iterator[None]:
        before = len(self._graph)
        yield from node.search.expand(node, description, born)
        self._credit += len(self._graph) - before + (1 if self._local else _WORK_FOR_A_REQUEST)
        if description.spelling:
            self.learn_aliases()

    def learn_aliases(self) -> None:
        if self._target is not None:
            self._forward.aim_at(set(self._context.aliases.of(self._target)))

    def _bound(self) -> float:
        """No path with a move that is still unseen is shorter, or cheaper, than this."""
        bound = self._forward.bound()
        return inf if bound > self._selection.longest else bound

    def _has_news(self, bound: float) -> bool:
        """Whether another path may be certain, though the bound has not risen."""
        takes_ties = self._selection.selector in (Selector.SHORTEST, Selector.DIVERSE)
        return takes_ties and len(self._graph) > self._moves_listed

    def _nearest(self) -> float:
        """The best path to the target that has been seen."""
        return 0 if self._target is None else self._forward.held_lengths.least()
