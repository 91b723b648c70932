"""A query that goes whole to one endpoint, and is walked after all if that fails.

No row is given until the whole reply is known to be good, so none is withdrawn or given twice.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ldtui.net.messages import FetchError, TimedOutError
from ldtui.query.algebra import Form, Group, OrderBy, Pattern, PatternQuery
from ldtui.query.automaton import compile_path
from ldtui.query.scope import parts_of
from ldtui.query.syntax import Sequence as Steps
from ldtui.rdf.terms import Term
from ldtui.schedule.events import FoundRow, Outlook, Stopped
from ldtui.schedule.source import Description
from ldtui.schedule.window import Fetch, Window
from ldtui.schedule.work import Work
from ldtui.search.astar import CLOSED, AStar, Node
from ldtui.solve.destination import texts_for
from ldtui.solve.triples import TRIPLE
from ldtui.support.request_log import Failure, Permit
from ldtui.support.text import counted

if TYPE_CHECKING:
    from ldtui.sources.endpoints.lane import EndpointLane
    from ldtui.sources.endpoints.whole_query import Results
    from ldtui.sources.web import Web


class Sending:
    def __init__(
        self,
        query: PatternQuery,
        source: Web,
        endpoint: EndpointLane,
        walk: Callable[[], Work] | None,
    ) -> None:
        """`walk` makes the work to fall back on, if there is any."""
        self.query, self.source = query, source
        self._endpoint, self._new_walk = endpoint, walk
        self._walk: Work | None = None
        self._say: Callable[[str], None] = lambda text: None
        self._sent = False
        self._rows: deque[dict[str, Term]] = deque()
        self._ending: Stopped | None = None
        self._failure: Failure | None = None
        """Waits to be reported."""
        self._shortfall: Failure | None = None
        self._report: Node | None = None
        self._unanswered = False

    @property
    def links_read(self) -> int:
        return self._walk.links_read if self._walk else 0

    def begin(self, say: Callable[[str], None]) -> None:
        self._say = say

    def answer(self, totals: Callable[[], tuple[int, int, int, float]]) -> Any:
        if self._walk:
            return self._walk.answer(totals)
        is_due = self._rows and not (self._failure or self._report)
        return FoundRow(self._rows.popleft(), tuple, *totals()) if is_due else None

    def ending(self) -> Stopped | None:
        if self._walk:
            return self._walk.ending()
        return None if self._rows or self._failure or self._report else self._ending

    def take(self, window: Window, wanted: float) -> bool:
        if self._walk:
            return self._walk.take(window, wanted)
        if self._failure:
            # A run learns of failures from the nodes that it takes.
            search = AStar(compile_path(Steps(())))
            self._report = Node(search, '""', search.automaton.states[0], 0, None, None)
            window.faults[self._report], self._failure = self._failure, None
            window.skip(self._report)
            return True
        if not self._sent and window.was_walked:
            self._sent = True
            self._give_up("it did so before the run was saved")
            return True
        if not self._sent and not window.from_memory:
            self._sent = True
            window.start_aside(Fetch(window, self._endpoint), self._send)
        return False

    def expand(self, node: Node, description: Description) -> Iterator[None]:
        if self._walk:
            return self._walk.expand(node, description)
        node.status, self._report = CLOSED, None
        return iter(())

    def retry(self, failed: list[Node]) -> None:
        if self._walk:
            self._walk.retry(failed)
        elif self._unanswered:
            self._sent, self._unanswered, self._ending = False, False, None
        elif failed:
            # Asking again would only give the same rows twice.
            self._failure = self._shortfall

    def reached(self) -> Sequence[Collection[Term]]:
        return self._walk.reached() if self._walk else ()

    def outlook(self) -> Outlook:
        if self._walk:
            return self._walk.outlook()
        return Outlook(sent_to=self._endpoint.name, start_unreadable=self._unanswered)

    async def _send(self, permit: Permit) -> None:
        try:
            results = await self._ask(permit)
            if not (results.cut and self._new_walk):
                self._keep(results)
                return
            reason = results.cut
        except FetchError as error:
            reason = str(error)
        except Exception as error:  # Nobody awaits this task, so the run would wait for ever.
            reason = f"internal error: {error!r}"
        self._give_up(reason or "")

    async def _ask(self, permit: Permit) -> Results:
        *first, last = texts_for(self.query, self._endpoint, self.source)
        for text in first:
            try:
                return await self._endpoint.send(text, permit, limit=self.query.limit)
            except FetchError as error:
                if isinstance(error, TimedOutError) or error.status != 400:
                    raise
        return await self._endpoint.send(last, permit, limit=self.query.limit)

    def _keep(self, results: Results) -> None:
        name, limit = self._endpoint.name, self.query.limit
        if results.triples is not None:
            distinct = dict.fromkeys(results.triples)
            self._rows += (dict(zip(TRIPLE, each, strict=True)) for each in distinct)
        else:
            self._rows += [{}] if results.boolean else results.rows or []
        size = len(self._rows)
        # As in a walk, a LIMIT cuts the run short unless all had to be read first.
        read_all = any(isinstance(part, OrderBy | Group) for part in _top(self.query.pattern))
        is_cut = limit is not None and size >= limit and not read_all
        self._ending = "answers" if is_cut else "exhausted"
        if self.query.form == Form.ASK:
            self._ending = "target" if size else "exhausted"
        how = "--plan walk follows the links instead, and shows a path for each row"
        found = "" if size or self.query.form == Form.ASK else ", and found nothing"
        self._say(f"{name} answered the whole query from its own data{found}; {how}.")
        if self._endpoint.split:
            self._say(
                f"{name} does not describe scholarly articles; --plan walk reads those that a "
                "link leads to."
            )
        if results.doubt:
            self._say(f"{name} may have cut its {counted(size, 'row')}: {results.doubt}")
        if results.cut:
            self._failure = self._shortfall = Failure(name, results.cut)

    def _give_up(self, reason: str) -> None:
        name = self._endpoint.name
        if self._new_walk:
            try:
                self._walk = self._new_walk()
                self._say(f"The query is walked, since sending it to {name} failed: {reason}")
                self._walk.begin(self._say)
                return
            except Exception as error:
                self._walk, reason = None, f"{reason}; and it cannot be walked: {error}"
        self._failure, self._unanswered, self._ending = Failure(name, reason), True, "exhausted"


def _top(pattern: Pattern) -> Iterator[Pattern]:
    yield pattern
    if len(parts := parts_of(pattern)) == 1:
        yield from _top(parts[0])
