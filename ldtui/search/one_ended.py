"""The work of one path query: an A* from the start, in the order that the settings choose."""

from collections.abc import Callable, Collection, Iterator, Sequence
from math import inf

from ldtui.query.parsed import Query
from ldtui.rdf.terms import Term
from ldtui.schedule.events import Outlook, Provisional, Stage, Stopped
from ldtui.schedule.lanes import ByLane
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import Order, Task
from ldtui.schedule.window import Window
from ldtui.schedule.work import Work
from ldtui.search.aliases import AliasChecks, Lookup
from ldtui.search.astar import AStar, LowestFirst, Node, lowest_f
from ldtui.search.claims import AStarOverClaims
from ldtui.search.context import SearchContext
from ldtui.search.orders.greedy import MostAnswersFirst, Yields, nearest_answer
from ldtui.search.orders.learnt import PromisingFirst
from ldtui.search.orders.textbook import LastFirst, lowest_distance, lowest_g
from ldtui.search.orders.traits import Traits
from ldtui.search.results import Result
from ldtui.support.notices import Caveat


class OneEnded(Work):
    def __init__(self, query: Query, context: SearchContext) -> None:
        assert query.path is not None
        super().__init__(query, context.source, context.report)
        path, source, settings = query.path, context.source, context.settings
        self._path, self._settings = path, settings
        self._level = lowest_f if settings.heuristic == "pathmax" else lowest_distance
        self._traits = self._new_traits()
        kind = AStarOverClaims if settings.scope == "all" and not source.local else AStar
        self._forward = kind(
            path.automaton,
            self._open_list(self._new_order),
            None if path.target is None else {path.target},
            settings.ordered,
            settings.all_paths,
            self._traits.learn if self._traits else None,
            tests=context.tests,
        )
        self._aliases = AliasChecks(self._forward, source, context.aliases, path)
        self._in_doubt: Node | None = None
        self._searches = [self._forward]
        self._limit = min(inf if path.limit is None else path.limit, 1 if path.target else inf)
        if path.target and settings.past_target:
            self._limit = inf
        self._found: dict[Term, Result] = {}
        self._shortened = 0
        self._offered: Provisional | None = None
        self._gave_aliases = False
        self._unreadable_starts: set[Term] = set()

    @property
    def links_read(self) -> int:
        return sum(search.links_read for search in self._searches)

    def begin(self) -> None:
        self._forward.start(self._path.starts)

    def answer(self) -> Result | None:
        search = self._forward
        if not (search.held or self._in_doubt) or len(self._found) >= self._limit:
            return None
        if (node := self._next_answer()) is None:
            return None
        path = self._path
        ends = search.ends_like(node) if search.every_path else [node]
        found = self._found[node.term] = Result({path.variable: node.term}, path.text, ends)
        return found

    def provisional(self) -> Provisional | None:
        path, held = self._path, self._forward.held
        if not (path.target and held):
            return None
        end, last = min(held.values(), key=lambda node: node.g), self._offered
        if last is None or last.results[0].length != end.g:
            last = Provisional((Result({path.variable: end.term}, path.text, [end]),))
        offer = last._replace(at_least=min(self._at_least(), end.g))
        if offer == self._offered:
            return None
        self._offered = offer
        return offer

    def ending(self) -> Stopped | None:
        if len(self._found) >= self._limit:
            return "target" if self._path.target else "answers"
        waiting = self._forward.held or self._in_doubt or self._aliases.pending
        return "exhausted" if not waiting and self._bound() == inf else None

    def take(self, window: Window, wanted: float) -> bool:
        if self._aliases.pending and self._aliases.lookups.take(window, lambda node: False):
            return True
        order = self._next_list()
        if isinstance(order, ByLane):
            repeats = len(self._forward.proved) - len(self._found)
            enough = self._forward.bound_that_proves(min(wanted, self._limit) + repeats)
            return order.take(window, lambda node: node.f >= enough)
        if node := order and order.peek():
            window.skip(node)
        return node is not None

    def process(self, task: Task, description: Description) -> Iterator[None]:
        born: list[Node] = []
        if isinstance(task, Lookup):
            self._aliases.settle(task, description)
        elif isinstance(task, Node):
            task.search.on_move = self.report.on_move
            yield from task.search.expand(task, description, born)
            if not self.source.local:
                self._aliases.note(task.term, description, born)
        while self._forward.shortened:
            end = self._forward.shortened.pop(0)
            if found := self._found.get(end.term):
                found.ends = [end]
                self._shortened += 1
        if description.spelling and task.term in self._found:
            self._report_aliases(task.term)
        if isinstance(task, Node):
            self._expanded(task, description, born)

    def retry(self, failed: list[Task]) -> None:
        self._unreadable_starts.clear()
        for task in failed:
            if isinstance(task, Node):
                task.search.reopen(task)

    def reached(self) -> Sequence[Collection[Term]]:
        return self._forward.seen

    def outlook(self) -> Outlook:
        searches, shortest_held = self._searches, self._best_length
        stages = (
            Stage(
                sum(search.unfinished_by_state[number] for search in searches),
                sum(search.expanded_by_state[number] for search in searches),
            )
            for number in range(len(self._path.automaton.states))
        )
        return Outlook(
            stages=tuple(stages),
            held=len(self._forward.held),
            held_for=shortest_held + self._forward.every_path,
            complete_to=min(self._bound(), shortest_held) - 1,
            shortened=self._shortened,
            caveat=self._unproved_path(),
            start_unreadable=0 < len(self._path.starts) == len(self._unreadable_starts),
        )

    def _next_answer(self) -> Node | None:
        search, aliases = self._forward, self._aliases
        while (search.held or self._in_doubt) and not aliases.pending:
            node, self._in_doubt = self._in_doubt or search.next_proved(self._bound()), None
            if node is None or self.source.local:
                return node
            if aliases.doubts(node):
                self._in_doubt = node
            elif not aliases.others_among(node.term, self._found):
                return node
        return None

    def _report_aliases(self, term: Term) -> None:
        if not self._gave_aliases and (others := self._aliases.others_among(term, self._found)):
            self._gave_aliases = True
            self.report.say(
                Caveat(
                    f"{term} and {others[0]} were both given as answers before they turned out to "
                    "be one thing. There may be more such pairs."
                )
            )

    @property
    def _best_length(self) -> float:
        """That of the shortest path which is found, and not yet proved."""
        return self._forward.held_lengths.least()

    def _unproved_path(self) -> str | None:
        if not (self._path.target and self._forward.held) or self._settings.provisional:
            return None
        return Caveat(
            "A path was found, but not yet proved shortest. --provisional gives such paths."
        )

    def _at_least(self) -> float:
        """As far as can be told yet, no path still to be found is shorter."""
        return self._forward.bound()

    def _bound(self) -> float:
        return self._forward.bound()

    def _next_list(self) -> Order[Node] | None:
        """Where to take the next node from; None to wait for what is in flight."""
        return self._forward.open

    def _open_list(self, new_order: Callable[[], Order[Node]]) -> Order[Node]:
        return new_order() if self.source.local else ByLane(self.source, new_order)

    def _new_traits(self) -> Traits | None:
        # Learning saves requests, and costs time where there are none to save.
        if self.source.local or self._path.target:
            return None
        if self._settings.algorithm == "greedy":
            return Yields()
        return Traits(self._level) if self._settings.algorithm == "astar" else None

    def _new_order(self) -> Order[Node]:
        if isinstance(self._traits, Yields):
            return MostAnswersFirst(self._traits)
        if self._settings.algorithm == "dfs":
            return LastFirst()
        if self._settings.algorithm == "bfs":
            return LowestFirst(lowest_g)
        if self._settings.algorithm == "greedy" and not self._path.target:
            return LowestFirst(nearest_answer)
        return PromisingFirst(self._traits) if self._traits else LowestFirst(self._level)

    def _expanded(self, node: Node, description: Description, born: list[Node]) -> None:
        is_start = node.g == 0 and node.search is self._forward
        if is_start and description.whole and description.unreadable:
            self._unreadable_starts.add(node.term)
