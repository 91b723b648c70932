"""The work of a query with several patterns."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from functools import partial
from math import inf

from ldtui.query import algebra
from ldtui.query.algebra import Form, PatternQuery
from ldtui.query.scope import parts_of
from ldtui.rdf.terms import Term
from ldtui.schedule.events import FoundRow, Outlook, Stopped
from ldtui.schedule.source import Description
from ldtui.schedule.window import Window
from ldtui.search.astar import Node
from ldtui.solve.flow import Row, Values
from ldtui.solve.ground import Ground
from ldtui.solve.machine import Machine
from ldtui.solve.plan import Plan
from ldtui.solve.steps.modifiers import Gathering, Slice
from ldtui.solve.trails import witnesses
from ldtui.support.errors import LdtuiError
from ldtui.support.request_log import Failure
from ldtui.support.text import counted

_UNFINISHED = (
    "Sorting and grouping need every row first. A run that stops before that gives none of "
    "those rows, since they would be wrong: raise the limit, or narrow the query."
)
_MOST_NAMED = 5


class Joins:
    def __init__(self, query: PatternQuery, ground: Ground) -> None:
        """Raises LdtuiError for a query that cannot be walked."""
        if query.dataset:
            raise LdtuiError(
                f"FROM {query.dataset[0][0]} chooses among an endpoint's graphs, which a walk "
                "cannot: leave it out, or use --plan send"
            )
        self.query, self.source, self._ground = query, ground.source, ground
        self._needs_everything = _needs_everything(query.pattern)
        limit = inf if query.limit is None else query.limit
        self._limit = min(limit, 1) if query.form is Form.ASK else limit
        self._reported = 0
        self._history: list[Values] = []
        """The rows so far, which a retry must not give again."""
        self._repeats: Counter[Hashable] = Counter()
        self._earlier_links = 0
        self._set_up()
        self.plan: Plan = tuple(line.step for line in self._machine.lines)
        self._can_fail = ground.data is None or any(s.kind == "service" for s in self.plan)

    @property
    def links_read(self) -> int:
        return self._earlier_links + self._machine.flow.links_read

    def begin(self, say: Callable[[str], None]) -> None:
        self._say = self._machine.flow.say = say
        for text in self._machine.notices:
            say(text)
        settings = self._ground.settings
        if settings.all_paths or (settings.scope == "all" and not self.source.local):
            option = "--paths all-shortest" if settings.all_paths else "--scope all"
            say(f"{option} applies to a query that is one path, so it is not used here.")
        self._machine.feed({})

    def answer(self, totals: Callable[[], tuple[int, int, int, float]]) -> FoundRow | None:
        if not self._rows or self._reported >= self._limit:
            return None
        values, trail = self._rows.popleft()
        self._reported += 1
        if self._can_fail:
            self._history.append(values)
        return FoundRow(values, partial(witnesses, trail), *totals())

    def ending(self) -> Stopped | None:
        if self._machine.frontier.reporting:
            return None
        if self._reported >= self._limit:
            if self.query.form is Form.ASK and self._reported:
                return "target"
            return "exhausted" if self._needs_everything else "answers"
        return "exhausted" if self._is_over and not self._rows else None

    def take(self, window: Window, wanted: float) -> bool:
        given, missing = self._reported, min(wanted, self._limit) - self._reported
        last = self._machine.inner
        if isinstance(last, Slice):
            given, missing = last.seen, missing + max(0, last.offset - last.seen)
        return self._machine.work(window, given, inf if self._needs_everything else missing)

    def expand(self, node: Node, description: Description) -> Iterator[None]:
        return self._machine.expand(node, description)

    def retry(self, failed: list[Node]) -> None:
        """What failed may have turned any row, so all is matched again, from memory."""
        self._repeats = Counter(frozenset(values.items()) for values in self._history)
        self._earlier_links = self.links_read
        if self._ground.web and self.source.local:
            self._ground.web().forget_failures()
        self._machine.abandon()
        self._set_up()
        self.begin(self._say)

    def reached(self) -> Sequence[Collection[Term]]:
        return ()

    def outlook(self) -> Outlook:
        steps = self._machine.flow.steps
        held = sum(step.waiting for step in steps if isinstance(step, Gathering))
        stages = (line.stage() for line in self._machine.lines)
        if self._is_over:
            ended = tuple(stage._replace(open=0) for stage in stages)
            unread = self._machine.frontier.could_read_nothing
            return Outlook(ended, start_unreadable=unread, plan=self.plan)
        is_gathering = held or (self._needs_everything and not self._reported and not self._rows)
        caveat = _UNFINISHED if is_gathering else None
        return Outlook(tuple(stages), held, caveat=caveat, plan=self.plan)

    def _set_up(self) -> None:
        self._rows: deque[Row] = deque()
        self._is_over = False
        counts = self.query.form is not Form.ASK
        self._machine = Machine(
            self.query.pattern, self._ground, self._on_row, self._on_end, counts=counts
        )

    def _on_row(self, row: Row, _: object) -> None:
        if self.query.form is Form.ASK:
            row = {}, row[1]
        if self._repeats and self._repeats[key := frozenset(row[0].items())]:
            self._repeats[key] -= 1
        else:
            self._rows.append(row)

    def _on_end(self, _: object) -> None:
        self._is_over = True
        was_cut = self._reported + len(self._rows) >= self._limit and not self._needs_everything
        if was_cut or not self._repeats.total():
            return
        stale = []
        for rank, values in enumerate(self._history, 1):
            if self._repeats[key := frozenset(values.items())]:
                self._repeats[key] -= 1
                stale.append(rank)
        ranks = ", ".join(map(str, stale[:_MOST_NAMED])) + ", …" * (len(stale) > _MOST_NAMED)
        what = f"{counted(len(stale), 'row')} given before the retry ({ranks})"
        reason = "no longer found; run the query again for a clean list"
        self._machine.frontier.fail(Failure(what, reason))


def _needs_everything(pattern: algebra.Pattern) -> bool:
    """Whether every row has to pass through a sort or a group."""
    while not isinstance(pattern, algebra.OrderBy | algebra.Group):
        if isinstance(pattern, algebra.Union | algebra.Service) or not parts_of(pattern):
            return False
        if isinstance(pattern, algebra.Join) and not isinstance(pattern.parts[-1], algebra.Values):
            return False
        pattern = parts_of(pattern)[0]
    return True
