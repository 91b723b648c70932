"""The request log: in flight, done and failed."""

from ldtui.net.messages import FetchError
from ldtui.net.urls import origin_of, wire_url
from ldtui.support.clock import now
from ldtui.support.request_log import Request
from ldtui.support.text import counted
from ldtui.tui.bindings import bindings
from ldtui.tui.cells import Line, Span, clipped, compact, fit, short_url, spread, wrapped
from ldtui.tui.dialogs.text import Paragraph, TextDialog
from ldtui.tui.keys import KEYS, key_for
from ldtui.tui.model.dead_links import link_to
from ldtui.tui.model.hosts import host_name
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes.pane import Pane

_SCANNED_AT_ONCE = 2_000
_NARROW = 44
"""Below this width, a request has only its status and the end of its URL."""


class RequestLog(Pane):
    """Finished requests in the order that they ended, and then those in flight, the oldest first.

    It follows the boundary between the two until the user moves the cursor.
    """

    BINDINGS = bindings(KEYS["requests"])

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "requests")
        self.narrow(failures=False, host=None)

    @property
    def selected(self) -> Request | None:
        return self._request(self.cursor) if self.cursor < self.count() else None

    def begin_run(self) -> None:
        self.narrow(failures=False, host=None)

    def narrow(self, *, failures: bool, host: str | None) -> None:
        self._failures_only, self._host = failures, host
        self._all = self.workspace.requests
        self._finished: list[Request] = []
        self._in_flight: list[Request] = []
        self._scanned = self.top = 0
        self._following = True

    def select(self, request: Request) -> bool:
        """False if the request belongs to an earlier run."""
        if self._failures_only or self._host:
            self.begin_run()
        self._scan(len(self._all))
        if request not in self._finished:
            return False
        self.cursor, self._following = self._finished.index(request), False
        self.top = max(0, self.cursor - 1)
        return True

    def lines(self, width: int, height: int) -> list[Line]:
        done, selected = len(self._finished), self.selected
        self._scan(_SCANNED_AT_ONCE)
        if self._following:
            self.cursor = len(self._finished) - 1
            below = min(self.count() - len(self._finished), (height - 1) // 2)
            self.top = max(0, len(self._finished) + below - (height - 1))
        elif self.cursor >= done and selected in (
            moving := self._finished[done:] + self._in_flight
        ):
            self.cursor = done + moving.index(selected)
        return super().lines(width, height)

    def moved(self) -> None:
        self._following = False
        super().moved()

    def action_last(self) -> None:
        self._following = True
        self.redraw()

    def count(self) -> int:
        return len(self._finished) + (0 if self._failures_only else len(self._in_flight))

    def head(self, width: int) -> list[Line]:
        notes = ["failures only"] if self._failures_only else []
        notes += [f"{self._host} only"] if self._host else []
        columns = f" status{'   sec triples' * (width > _NARROW)}  URL  "
        heading: Line = ((columns, "strong"), (", ".join(notes), "warn"))
        aside = self.workspace.lookups.requests
        apart: Line = ((f"+{counted(aside, 'lookup')}  ", "dim"),) if aside and width > 60 else ()
        return [spread(heading, apart + self.position(), width)]

    def foot(self, width: int) -> list[Line]:
        request = self.selected if self.has_focus else None
        if request is None or not (origin := self._linked_from(request)):
            return []
        return wrapped(f"{request.failure or request.remark}; {origin}", width, "bad", 1)[:2]

    def row(self, index: int, width: int) -> list[Line]:
        request = self._request(index)
        seconds = now() - request.started if request.seconds is None else request.seconds
        triples = "" if request.triples is None else compact(request.triples)
        figures = f"{seconds:6.{2 if request.seconds is not None else 0}f} {triples:>7}"
        note = (
            request.failure or request.remark or (request.waiting and f"waiting: {request.waiting}")
        )
        room, address = width - 22, short_url(request.url)
        if width < _NARROW:
            figures, note, room = "", "", width - 8
            address = address if len(address) <= room else address.rstrip("/").rpartition("/")[2]
        elif origin := self._linked_from(request):
            both = f"{note}; {origin}"
            fits = len(both) + len(address) < room
            # The status has most of the reason, and the last line all of it.
            brief = origin if len(origin) <= room // 2 else origin.removeprefix("linked ")
            note = both if fits or not request.status else brief
        note = f" {clipped(note, max(room // 2, room - len(address) - 1))}" if note else ""
        marks = ("@" if request.credential else " ") + ("+" if request.aside else " ")
        url = marks + fit(address, room - len(note))
        state = _state(request)
        return [
            (
                (f"{state[0]:<6}", state[1]),
                (figures + url, "dim" if request.aside else ""),
                (note, state[1]),
            )
        ]

    def when_empty(self, width: int) -> list[Line]:
        watch = self.workspace.watch
        if self._all:
            return wrapped(f"None. {key_for('clear')} shows every request.", width, "dim", 1)
        if watch is not None and watch.source.local:
            return wrapped("Local data takes no requests.", width, "dim", 1)
        reused = watch is not None and watch.run.progress().reused
        return wrapped(
            "None: all of it was in memory." if reused else "No requests yet.", width, "dim", 1
        )

    def action_open(self) -> None:
        if self.selected is not None:
            self.app.push_screen(request_dialog(self.selected, self.workspace))

    def action_toggle_failures(self) -> None:
        self.narrow(failures=not self._failures_only, host=self._host)
        self.redraw()

    def action_toggle_host(self) -> None:
        host = _host_of(self.selected) if self.selected and not self._host else None
        self.narrow(failures=self._failures_only, host=host)
        self.redraw()

    def action_show_all(self) -> None:
        self.begin_run()
        self.redraw()

    def _linked_from(self, request: Request) -> str:
        link = link_to(self.workspace.watch, request.url) if request.fell_short else None
        return f"linked from {self.workspace.naming.name(link.linked_from)}" if link else ""

    def _request(self, index: int) -> Request:
        done = len(self._finished)
        return self._finished[index] if index < done else self._in_flight[index - done]

    def _scan(self, most: int) -> None:
        fresh = self._all[self._scanned : self._scanned + most]
        self._scanned += len(fresh)
        if self._host:
            fresh = [request for request in fresh if _host_of(request) == self._host]
        candidates = self._in_flight + fresh
        self._in_flight = [request for request in candidates if request.seconds is None]
        ended = (request for request in candidates if request.seconds is not None)
        self._finished += [each for each in ended if each.fell_short or not self._failures_only]
        if self._scanned < len(self._all):
            self.set_timer(0.01, self.redraw)


def request_dialog(request: Request, workspace: Workspace) -> TextDialog:
    facts = {
        "URL": request.url,
        "Kind": request.kind + (", apart from the search" if request.aside else ""),
        "State": "in flight" if request.seconds is None else f"took {request.seconds:.3f} s",
        "Sent as": request.credential,
        "Waiting": request.waiting,
        "Failure": request.failure,
        "Remark": request.remark,
        "Media type": request.media_type,
        "Size": f"{request.size:,} bytes",
        "Triples": None if request.triples is None else f"{request.triples:,}",
    }
    text: list[Paragraph] = [(f"{name}: {value}", "", 0) for name, value in facts.items() if value]
    if request.fell_short and (link := link_to(workspace.watch, request.url)):
        text += [("\nLinked from", "strong", 0), (link.linked_from, "", 2)]
        text += [(f"by {link.predicate}", "", 2), (f"in {link.document}", "", 2)]
    text += [("\nExchanges", "strong", 0)] if request.hops else []
    text += [(f"{hop.outcome}  {clipped(hop.url, 300)}", "", 2) for hop in request.hops]
    if request.query:
        text += [("\nQuery sent", "strong", 0), (request.query, "", 2)]
    return TextDialog("Request", text)


def _state(request: Request) -> Span:
    if request.seconds is None:
        return ("… wait", "warn") if request.waiting else ("… sent", "link")
    if request.cancelled:
        return "- stop", "dim"
    if request.failure:
        return f"✗ {request.status or ''}", "bad"
    if request.remark:
        return f"! {request.status or ''}", "warn"
    return f"✓ {request.status if request.sent else 'kept'}", "good"


def _host_of(request: Request) -> str:
    try:
        return host_name(origin_of(wire_url(request.url)))
    except FetchError:
        return request.url
