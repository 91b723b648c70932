"""Works out, in the background, how many paths the selected answer has, and their picture."""

import asyncio
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from copy import copy
from time import monotonic
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from ldtui.output.summary import ending
from ldtui.query.needs import Needs
from ldtui.query.parsed import Query
from ldtui.rdf.terms import Term
from ldtui.schedule.run import Run
from ldtui.search.astar import Node
from ldtui.search.paths import Route
from ldtui.search.results import Result
from ldtui.search.ties import Ties, ties_in_memory
from ldtui.tui.model.picture import Cursor, Picture, of_rows, of_shortest_paths
from ldtui.tui.model.shortest import routes_pattern, search_for_shortest
from ldtui.tui.model.watch import Watch
from ldtui.tui.model.workspace import Workspace

T = TypeVar("T")
Showing: TypeAlias = Literal["answer", "rows"] | None

MOST_REQUESTS = 200
"""For one press of the key that completes a count."""
_SLICE_SECONDS = 0.005
_SECONDS_BETWEEN_PICTURES = 1.0


class AllShortest(NamedTuple):
    """For an export: one answer to a query that is one path, with all the paths that tie."""

    query: Query
    answer: Result
    complete: bool


class ManyPaths:
    def __init__(self, workspace: Workspace) -> None:
        self.showing: Showing = None
        self.ties: Ties | None = None
        self.of_answer: Picture | None = None
        self.problem = ""
        """Why there will be no picture of the shortest paths."""
        self._workspace = workspace
        self._answer: Result | None = None
        self._run: Run | None = None
        """The one that found the answer."""
        self._is_counted = False
        self._of_rows: Picture | None = None
        self._rows_taken: tuple[Watch | None, int] = None, 0
        self._next_picture = 0.0
        self._cursor: Cursor | None = None

    @property
    def picture(self) -> Picture | None:
        return self.showing and (self.of_answer if self.showing == "answer" else self._of_rows)

    @property
    def cursor(self) -> Cursor | None:
        picture = self.picture
        if not (picture and picture.layers):
            return None
        if self._cursor is None or self._cursor.picture is not picture:
            self._cursor = Cursor(picture, self._cursor.term if self._cursor else None)
        return self._cursor

    @property
    def is_fetching(self) -> bool:
        return self._workspace.lookups.is_running("read ties")

    @property
    def all_shortest(self) -> AllShortest | None:
        if not (self.ties and self._answer and self._run):
            return None
        answer = copy(self._answer)
        answer.ends = self.ties.ends
        return AllShortest(self._run.query, answer, self.ties.complete)

    @property
    def following(self) -> Showing:
        """An answer's own paths come before all the answers', and routes before the shortest."""
        watch = self._workspace.watch
        order: list[Showing] = ["rows"]
        if watch and self._is_shortest(watch):
            order = ["answer"] if watch.has_target else ["answer", "rows"]
        elif watch and watch.answers and routes_pattern(watch.query):
            order = ["rows", "answer"]
        rest = order[order.index(self.showing) + 1 :] if self.showing in order else order
        return rest[0] if rest else None

    def select(self, answer: Result | None) -> None:
        """None for a row, a branch of the tree, or an answer that is not yet proved."""
        for job in ("ties", "read ties"):
            self._workspace.lookups.cancel(job)
        watch = self._workspace.watch
        self._answer, self._run = answer, watch.run if watch and answer else None
        self.ties = self.of_answer = self._cursor = None
        self._is_counted, self.problem = False, ""

    def show(self, showing: Showing) -> None:
        self.showing, self._cursor = showing, None
        if (watch := self._workspace.watch) and not watch.query.path:
            self.select(None)

    def keep_up(self, *, wants_count: bool) -> None:
        """Starts whatever work is due."""
        watch, lookups = self._workspace.watch, self._workspace.lookups
        if watch is None:
            return
        if not self._is_counted and watch.answers:
            if self._is_shortest(watch) and (wants_count or self.showing == "answer"):
                self._is_counted = True
                lookups.start("ties", self._count())
            elif self.showing == "answer":
                self._is_counted = True
                lookups.start("ties", self._count_beside_routes(watch))
        if self._rows_taken[0] is not watch:
            lookups.cancel("picture")
            self._of_rows, self._rows_taken = None, (watch, -1)
        is_stale = self.showing == "rows" and self._rows_taken[1] != len(watch.answers)
        if is_stale and not lookups.is_running("picture"):
            lookups.start("picture", self._merge_rows(watch))

    def read_the_rest(self) -> bool:
        """Fetches what an incomplete count lacks. False if there is nothing to fetch."""
        watch = self._workspace.watch
        if watch is None or not self.lacking:
            return False
        if not self.is_fetching:
            self._workspace.lookups.start("read ties", self._read(watch))
        return True

    @property
    def lacking(self) -> list[Node]:
        watch = self._workspace.watch
        if watch is None or self.ties is None:
            return []
        return [n for n in self.ties.unread if not watch.run.source.recall(n.term, n.needs).whole]

    def _is_shortest(self, watch: Watch) -> bool:
        return bool(self._answer and watch.query.path) and watch.run.progress().settings.ordered

    async def _count_beside_routes(self, watch: Watch) -> None:
        if routes_pattern(watch.query) is None:
            self.problem = "Select an answer whose path is proved to be a shortest one."
            return
        self._run, self._answer = await search_for_shortest(watch, self._workspace.lookups.budget())
        if self._answer is None:
            self.problem = f"No shortest path was proved: {ending(self._run.summary())}."
        else:
            await self._count()

    async def _count(self) -> None:
        assert self._run is not None
        assert self._answer is not None
        run, ends, now = self._run, self._answer.ends, self._run.progress()
        if now.settings.all_paths:
            ties = Ties(ends, complete=not now.failures)
        elif now.settings.scope == "all" and not run.source.local:
            ties = Ties(ends, complete=False)
        else:
            ties = await _in_slices(ties_in_memory(ends, run.query.starts, run.source))
        ties = ties._replace(complete=ties.complete and not now.gaps)
        self.of_answer, self.ties = await _in_slices(of_shortest_paths(ties.ends)), ties

    async def _read(self, watch: Watch) -> None:
        parallel = self._workspace.settings.parallel
        budget = self._workspace.lookups.budget(parallel).part(MOST_REQUESTS)
        tried: set[tuple[Term, Needs]] = set()
        while budget.left > 0:
            wanted: dict[Needs, list[Term]] = defaultdict(list)
            for node in self.lacking:
                if (key := (node.term, node.needs._replace(states=frozenset()))) not in tried:
                    tried.add(key)
                    wanted[key[1]].append(node.term)
            if not wanted:
                break
            for needs, terms in wanted.items():
                await budget.describe(watch.run.source, terms, needs)
            await self._count()

    async def _merge_rows(self, watch: Watch) -> None:
        if self._of_rows is not None:
            await asyncio.sleep(self._next_picture - monotonic())
        results, began = watch.answers[:], monotonic()
        self._rows_taken = watch, len(results)
        self._of_rows = await _in_slices(of_rows(_routes_of(results, watch)))
        self._next_picture = monotonic() + max(_SECONDS_BETWEEN_PICTURES, 4 * (monotonic() - began))


def _routes_of(results: list[Result], watch: Watch) -> Iterator[Sequence[Route]]:
    settings = watch.run.progress().settings
    for result in results:
        if result.ends and settings.all_paths:
            yield from ([route] for route in result.routes(settings.max_paths))
        else:
            yield [witness.route for witness in result.witnesses()]


async def _in_slices(work: Generator[None, None, T]) -> T:
    deadline = monotonic() + _SLICE_SECONDS
    while True:
        try:
            next(work)
        except StopIteration as done:
            value: T = done.value
            return value
        if monotonic() > deadline:
            await asyncio.sleep(0)
            deadline = monotonic() + _SLICE_SECONDS
