"""Works out, in the background, how many paths the selected answer has, and their picture."""

import asyncio
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from time import monotonic
from typing import Literal, TypeVar

from ldtui.query.needs import Needs
from ldtui.rdf.terms import Term
from ldtui.search.astar import Node
from ldtui.search.paths import Route
from ldtui.search.results import Result
from ldtui.search.ties import Ties, ties_in_memory
from ldtui.tui.model.picture import Cursor, Picture, of_rows, of_shortest_paths
from ldtui.tui.model.watch import Watch
from ldtui.tui.model.workspace import Workspace

T = TypeVar("T")

MOST_REQUESTS = 200
"""For one press of the key that completes a count."""
_SLICE_SECONDS = 0.005
_SECONDS_BETWEEN_PICTURES = 1.0


class ManyPaths:
    def __init__(self, workspace: Workspace) -> None:
        self.showing: Literal["answer", "rows"] | None = None
        self.ties: Ties | None = None
        self.of_answer: Picture | None = None
        self._workspace = workspace
        self._ends: Sequence[Node] = ()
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

    def select(self, ends: Sequence[Node]) -> None:
        for job in ("ties", "read ties"):
            self._workspace.lookups.cancel(job)
        self._ends, self._is_counted = ends, False
        self.ties = self.of_answer = self._cursor = None

    def next_picture(self) -> None:
        """The answer's paths, then those of all the answers or rows, and then none."""
        watch = self._workspace.watch
        assert watch is not None
        if self.showing is None and (self._can_count(watch) or watch.has_target):
            self.showing = "answer" if self._can_count(watch) else "rows"
        else:
            self.showing = None if self.showing == "rows" or watch.has_target else "rows"
        self._cursor = None

    def keep_up(self, *, wants_count: bool) -> None:
        """Starts whatever work is due."""
        watch, lookups = self._workspace.watch, self._workspace.lookups
        if watch is None:
            return
        wants_count |= self.showing == "answer"
        if wants_count and not self._is_counted and self._can_count(watch):
            self._is_counted = True
            lookups.start("ties", self._count(watch))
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

    def _can_count(self, watch: Watch) -> bool:
        return bool(self._ends and watch.query.path) and watch.run.progress().settings.ordered

    async def _count(self, watch: Watch) -> None:
        now = watch.run.progress()
        if now.settings.all_paths:
            ties = Ties(self._ends, complete=not now.failures)
        elif now.settings.scope == "all" and not watch.source.local:
            ties = Ties(self._ends, complete=False)
        else:
            ties = await _in_slices(
                ties_in_memory(self._ends, watch.query.starts, watch.run.source)
            )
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
            await self._count(watch)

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
