"""The work of one path whose FILTER looks beyond an answer's own triples.

The path is searched as ever. Each answer then waits until it has been judged, and so do those
behind it, since answers come in order of length.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil, inf

from ldtui.query import algebra
from ldtui.query.parser import Query
from ldtui.rdf.terms import Term
from ldtui.schedule.events import Found, Outlook, Stopped
from ldtui.schedule.source import Description
from ldtui.schedule.window import Window
from ldtui.search.astar import Node
from ldtui.search.choice import work_for
from ldtui.solve.flow import Row
from ldtui.solve.frontier import is_walks
from ldtui.solve.ground import Ground
from ldtui.solve.machine import Machine
from ldtui.solve.planning.bindings import surely
from ldtui.support.request_log import Failure

_MOST_AT_ONCE = 512


@dataclass(eq=False)
class _Case:
    found: Found
    passes: bool = False
    judged: bool = False
    reported: bool = False


class Conditioned:
    def __init__(self, query: Query, ground: Ground) -> None:
        """Raises LdtuiError for a condition that cannot be walked."""
        self.query, self.source, self._ground = query, ground.source, ground
        self._search = work_for(replace(query, limit=None), ground.source, ground.settings)
        self._limit = min(inf if query.limit is None else query.limit, 1 if query.target else inf)
        self._variable = query.variable.lstrip("?$")
        self._cases: list[_Case] = []
        self._queue: deque[_Case] = deque()
        self._reported = self._judged = self._passed = 0
        self._machine = self._new_machine()

    @property
    def links_read(self) -> int:
        return self._search.links_read + self._machine.flow.links_read

    def begin(self, say: Callable[[str], None]) -> None:
        self._say = self._machine.flow.say = say
        self._search.begin(say)

    def answer(self, totals: Callable[[], tuple[int, int, int, float]]) -> Found | None:
        while len(self._cases) - self._judged < _MOST_AT_ONCE and (
            found := self._search.answer(totals)
        ):
            self._cases.append(_Case(found))
            self._judge(self._cases[-1])
        while self._queue and self._queue[0].judged and self._reported < self._limit:
            case = self._queue.popleft()
            if case.passes and not case.reported:
                case.reported, found = True, case.found
                self._reported += 1
                found.rank, found.requests, found.cost, found.seconds = totals()
                return found
        return None

    def ending(self) -> Stopped | None:
        if self._machine.frontier.reporting:
            return None
        if self._reported >= self._limit:
            return "target" if self.query.target else "answers"
        return "exhausted" if not self._queue and self._search.ending() else None

    def take(self, window: Window, wanted: float) -> bool:
        if self._machine.work(window, self._passed, inf):
            return True
        if self._search.ending():
            return False
        soonest, missing = window.next_chance, min(wanted, self._limit) - self._passed
        needed = self._judged + missing * (self._judged + 1) / (self._passed + 1)
        if len(self._cases) >= needed and self._queue and (window.fetches or soonest < inf):
            return False
        taken = self._search.take(window, needed if needed == inf else ceil(needed))
        window.next_chance = min(soonest, window.next_chance)
        return taken

    def expand(self, node: Node, description: Description) -> Iterator[None]:
        if is_walks(node):
            return self._machine.expand(node, description)
        return self._search.expand(node, description)

    def retry(self, failed: list[Node]) -> None:
        self._search.retry([node for node in failed if not is_walks(node)])
        self._machine.abandon()
        self._machine = self._new_machine()
        self._machine.flow.say = self._say
        self._queue.clear()
        self._judged = self._passed = 0
        for case in self._cases:
            case.passes = case.judged = False
            self._judge(case)

    def reached(self) -> Sequence[Collection[Term]]:
        return self._search.reached()

    def outlook(self) -> Outlook:
        outlook = self._search.outlook()
        if not self._queue:
            return outlook
        complete_to = min(outlook.complete_to, self._queue[0].found.length - 1)
        return outlook._replace(held=outlook.held + len(self._queue), complete_to=complete_to)

    def _new_machine(self) -> Machine:
        known = surely(frozenset({self._variable}))
        pattern = algebra.Filter(algebra.Join(()), self.query.conditions)
        known = known._replace(fixed=known.certain)
        return Machine(pattern, self._ground, self._on_row, self._on_end, known)

    def _judge(self, case: _Case) -> None:
        self._queue.append(case)
        self._machine.feed({self._variable: case.found.term}, case)

    def _on_row(self, _: Row, case: object) -> None:
        assert isinstance(case, _Case)
        case.passes = True
        self._passed += 1

    def _on_end(self, case: object) -> None:
        assert isinstance(case, _Case)
        case.judged = True
        self._judged += 1
        if case.reported and not case.passes:
            reason = "it was given before the retry, and fails the FILTER after it"
            self._machine.frontier.fail(Failure(case.found.term, reason))
