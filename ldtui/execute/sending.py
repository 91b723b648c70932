"""A query that goes whole to one endpoint, and is walked after all if that fails.

No row is given until the whole reply is known to be good, so none is withdrawn or given twice.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING

from ldtui.execute.doubts import Doubt, doubt_about
from ldtui.execute.given_rows import GivenRows
from ldtui.net.messages import FetchError, TimedOutError
from ldtui.plan.destination import texts_for
from ldtui.plan.engine_faults import LOOPS, fault_of
from ldtui.query.parsed import TRIPLE, Form, Query
from ldtui.query.scope import needs_every_row
from ldtui.query.sorting import is_sorted
from ldtui.rdf.terms import Term
from ldtui.schedule.events import Outlook, Stopped
from ldtui.schedule.tasks import Task
from ldtui.schedule.window import Window
from ldtui.schedule.work import Report, Work, Wrapper
from ldtui.search.results import Result
from ldtui.support.notices import Caveat
from ldtui.support.request_log import Failure, Permit
from ldtui.support.text import counted

if TYPE_CHECKING:
    from ldtui.sources.endpoints.lane import EndpointLane
    from ldtui.sources.endpoints.whole_query import Results
    from ldtui.sources.web import Web


class SendOrWalk(Wrapper):
    def __init__(
        self,
        query: Query,
        source: Web,
        report: Report,
        endpoint: EndpointLane,
        walk: Callable[[], Work] | None,
    ) -> None:
        """`walk` makes the work to fall back on, if there is any."""

        def fall_back(reason: str) -> None:
            assert walk is not None
            self.inner = walk()
            report.say(f"The query is walked, since {reason}")
            self.inner.begin()

        super().__init__(_Sending(query, source, report, endpoint, fall_back if walk else None))


class _Sending(Work):
    def __init__(
        self,
        query: Query,
        web: Web,
        report: Report,
        endpoint: EndpointLane,
        fall_back: Callable[[str], None] | None,
    ) -> None:
        super().__init__(query, web, report)
        self._web, self._endpoint, self._fall_back = web, endpoint, fall_back
        self._sent = self._unanswered = False
        self._rows: deque[dict[str, Term]] = deque()
        self._ending: Stopped | None = None
        self._given = GivenRows(ordered=is_sorted(query.pattern))

    def answer(self) -> Result | None:
        if not self._rows:
            return None
        self._given.add(values := self._rows.popleft())
        return Result(values, tuple)

    def ending(self) -> Stopped | None:
        return None if self._rows else self._ending

    def take(self, window: Window, wanted: float) -> bool:
        if not self._sent and window.was_walked and self._fall_back:
            self._sent = True
            self._walk_instead("it was before the run was saved.")
            return True
        if not self._sent and not window.from_memory:
            self._sent = True
            window.start_job(self._endpoint, self._send)
        return False

    def retry(self, failed: list[Task]) -> None:
        if self._ending:
            self._sent, self._unanswered, self._ending = False, False, None
            self._rows.clear()
            self._given.begin_again()

    def outlook(self) -> Outlook:
        return Outlook(sent_to=self._endpoint.name, start_unreadable=self._unanswered)

    async def _send(self, permit: Permit) -> None:
        try:
            if self._fall_back and (fault := await self._fault_found_first(permit)):
                self._walk_instead(f"{fault}.")
                return
            results = await self._ask(permit)
            if not (results.cut and self._fall_back):
                doubt = await doubt_about(self.query, results, self._endpoint, permit)
                if doubt and doubt.is_likely and self._fall_back:
                    self._walk_instead(f"{doubt.reason}.")
                else:
                    self._keep(results, doubt)
                return
            reason = results.cut
        except FetchError as error:
            reason = str(error)
        except Exception as error:  # Nobody awaits this task, so the run would wait for ever.
            reason = f"internal error: {error!r}"
        self._give_up(reason or "")

    async def _fault_found_first(self, permit: Permit) -> str | None:
        """Some of the queries that Virtuoso gets wrong can crash it, so it is not tried on them."""
        endpoint = self._endpoint
        is_risky = fault_of(self.query, "virtuoso") not in (None, LOOPS)
        if is_risky and not endpoint.uses_canonical_iris:
            await endpoint.get_to_know(permit)
        return fault_of(self.query, endpoint.server.engine)

    async def _ask(self, permit: Permit) -> Results:
        *first, last = texts_for(self.query, self._endpoint, self._web)
        for text in first:
            try:
                return await self._endpoint.send(text, permit, limit=self.query.limit)
            except FetchError as error:
                if isinstance(error, TimedOutError) or error.status != 400:
                    raise
        return await self._endpoint.send(last, permit, limit=self.query.limit)

    def _keep(self, results: Results, doubt: Doubt | None) -> None:
        name, limit = self._endpoint.server.url, self.query.limit
        rows = [{}] if results.boolean else results.rows or []
        if results.triples is not None:
            rows = [dict(zip(TRIPLE, each, strict=True)) for each in dict.fromkeys(results.triples)]
        elif self._endpoint.server.engine == "virtuoso":
            # It makes up a column for a SELECT * that has none.
            rows = [{name: row[name] for name in row if name != "_star_fake"} for row in rows]
        size = len(rows)
        self._rows += filter(self._given.is_new, rows)
        # As in a walk, a LIMIT cuts the run short unless all had to be read first.
        read_all = needs_every_row(self.query.pattern)
        is_cut = limit is not None and size >= limit and not read_all
        self._ending = "answers" if is_cut else "exhausted"
        if self.query.form == Form.ASK:
            self._ending = "target" if size else "exhausted"
        how = "--plan walk follows the links instead, and shows a path for each row"
        found = "" if size or self.query.form == Form.ASK else ", and found nothing"
        self.report.say(f"{name} answered the whole query from its own data{found}; {how}.")
        if self._endpoint.split:
            self.report.say(
                Caveat(
                    f"{name} does not describe scholarly articles; --plan walk reads those that a "
                    "link leads to."
                )
            )
        if moved := self._endpoint.server.moved:
            self.report.say(moved)
        if doubt:
            self.report.say(Caveat(f"The result may be wrong: {doubt.reason}."))
            if doubt.is_likely:
                self.report.fail(Failure(name, f"its rows cannot be trusted: {doubt.reason}"))
        if results.doubt:
            self.report.say(
                Caveat(f"{name} may have cut its {counted(size, 'row')}: {results.doubt}")
            )
        if results.cut:
            self.report.fail(Failure(name, results.cut))
        if failure := self._given.failure():
            self.report.fail(failure)

    def _give_up(self, reason: str) -> None:
        if self._fall_back:
            self._walk_instead(f"sending it to {self._endpoint.name} failed: {reason}")
        else:
            self._fail(reason)

    def _walk_instead(self, reason: str) -> None:
        assert self._fall_back is not None
        try:
            self._fall_back(reason)
        except Exception as error:
            self._fail(f"{reason.removesuffix('.')}; and it cannot be walked: {error}")

    def _fail(self, reason: str) -> None:
        self._unanswered, self._ending = True, "exhausted"
        self.report.fail(Failure(self._endpoint.name, reason))
