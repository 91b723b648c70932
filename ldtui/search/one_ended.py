"""The work of one path query: an A* from the start, in the order that the settings choose."""

from collections.abc import Callable, Collection, Iterator, Sequence
from math import inf

from ldtui.query.parser import Query
from ldtui.rdf.terms import Term
from ldtui.schedule.events import Found, Outlook, Stage, Stopped
from ldtui.schedule.lanes import ByLane
from ldtui.schedule.settings import Settings
from ldtui.schedule.source import Description, Source
from ldtui.schedule.window import Window
from ldtui.schedule.work import Lookup
from ldtui.search.astar import AStar, LowestFirst, Node, Order, lowest_f
from ldtui.search.claims import AStarOverClaims
from ldtui.search.orders.learnt import PromisingFirst
from ldtui.search.orders.textbook import LastFirst, lowest_distance, lowest_g
from ldtui.search.orders.traits import Traits
from ldtui.search.spellings import Spellings


class OneEnded:
    def __init__(self, query: Query, source: Source, settings: Settings) -> None:
        self.query, self.source, self._settings = query, source, settings
        self._level = lowest_f if settings.heuristic == "pathmax" else lowest_distance
        # Learning saves requests, and costs time where there are none to save.
        learns = settings.algorithm == "astar" and not source.local and query.target is None
        self._traits = Traits(self._level) if learns else None
        kind = AStarOverClaims if settings.scope == "all" and not source.local else AStar
        self._forward = kind(
            query.automaton,
            self._open_list(self._new_order),
            None if query.target is None else {query.target},
            settings.ordered,
            settings.all_paths,
            self._traits.learn if self._traits else None,
        )
        self._spellings = Spellings(self._forward, source, query.target)
        self._in_doubt: Node | None = None
        self._searches = [self._forward]
        self._limit = min(inf if query.limit is None else query.limit, 1 if query.target else inf)
        if query.target and settings.past_target:
            self._limit = inf
        self._found: dict[Term, Found] = {}
        self._shortened = 0
        self._gave_twins = False
        self._unreadable_starts: set[Term] = set()

    @property
    def links_read(self) -> int:
        return sum(search.links_read for search in self._searches)

    def begin(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._forward.start(self.query.starts)

    def answer(self, totals: Callable[[], tuple[int, int, int, float]]) -> Found | None:
        search = self._forward
        if not (search.held or self._in_doubt) or len(self._found) >= self._limit:
            return None
        if (node := self._next_answer()) is None:
            return None
        ends = search.ends_like(node) if search.every_path else [node]
        found = self._found[node.term] = Found(node.term, ends, *totals())
        return found

    def ending(self) -> Stopped | None:
        if len(self._found) >= self._limit:
            return "target" if self.query.target else "answers"
        waiting = self._forward.held or self._in_doubt or self._spellings.pending
        return "exhausted" if not waiting and self._bound() == inf else None

    def take(self, window: Window, wanted: float) -> bool:
        if self._spellings.pending and self._spellings.lookups.take(window, lambda node: False):
            return True
        order = self._next_list()
        if isinstance(order, ByLane):
            twins = len(self._forward.proved) - len(self._found)
            enough = self._forward.bound_that_proves(min(wanted, self._limit) + twins)
            return order.take(window, lambda node: node.f >= enough)
        if node := order and order.peek():
            window.skip(node)
        return node is not None

    def expand(self, node: Node, description: Description) -> Iterator[None]:
        born: list[Node] = []
        if not isinstance(node, Lookup):
            yield from node.search.expand(node, description, born)
        if not self.source.local:
            self._spellings.note(node, description, born)
        while self._forward.shortened:
            end = self._forward.shortened.pop(0)
            if found := self._found.get(end.term):
                found.ends = [end]
                self._shortened += 1
        if description.spelling and node.term in self._found:
            self._own_up_to_twins(node.term)
        if not isinstance(node, Lookup):
            self._expanded(node, description, born)

    def retry(self, failed: list[Node]) -> None:
        self._unreadable_starts.clear()
        for node in failed:
            node.search.reopen(node)

    def reached(self) -> Sequence[Collection[Term]]:
        return self._forward.seen

    def outlook(self) -> Outlook:
        searches, shortest_held = self._searches, self._forward.held_lengths.least()
        stages = (
            Stage(
                sum(search.unfinished_by_state[number] for search in searches),
                sum(search.expanded_by_state[number] for search in searches),
            )
            for number in range(len(self.query.automaton.states))
        )
        return Outlook(
            stages=tuple(stages),
            held=len(self._forward.held),
            held_for=shortest_held + self._forward.every_path,
            complete_to=min(self._bound(), shortest_held) - 1,
            shortened=self._shortened,
            start_unreadable=0 < len(self.query.starts) == len(self._unreadable_starts),
        )

    def _next_answer(self) -> Node | None:
        search, spellings = self._forward, self._spellings
        while (search.held or self._in_doubt) and not spellings.pending:
            node, self._in_doubt = self._in_doubt or search.next_proved(self._bound()), None
            if node is None or self.source.local:
                return node
            if spellings.doubts(node):
                self._in_doubt = node
            elif not spellings.others_among(node.term, self._found):
                return node
        return None

    def _own_up_to_twins(self, term: Term) -> None:
        if not self._gave_twins and (twins := self._spellings.others_among(term, self._found)):
            self._gave_twins = True
            self._say(
                f"{term} and {twins[0]} were both given as answers before they turned out to be "
                "one thing. There may be more such pairs."
            )

    def _bound(self) -> float:
        return self._forward.bound()

    def _next_list(self) -> Order | None:
        """Where to take the next node from; None to wait for what is in flight."""
        return self._forward.open

    def _open_list(self, new_order: Callable[[], Order]) -> Order:
        return new_order() if self.source.local else ByLane(self.source, new_order)

    def _new_order(self) -> Order:
        if self._settings.algorithm == "dfs":
            return LastFirst()
        if self._settings.algorithm == "bfs":
            return LowestFirst(lowest_g)
        return PromisingFirst(self._traits) if self._traits else LowestFirst(self._level)

    def _expanded(self, node: Node, description: Description, born: list[Node]) -> None:
        is_start = node.g == 0 and node.search is self._forward
        if is_start and description.whole and description.unreadable:
            self._unreadable_starts.add(node.term)
