"""For each host: requests in flight, errors, latency, and waits with their reason."""

from ldtui.net.hosts import Host
from ldtui.tui.cells import Line, fit, short_url, wrapped
from ldtui.tui.keys import KEYS, bindings
from ldtui.tui.messages import ShowHost
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes.pane import Pane

_HEADINGS = " now   done errors latency waited"


class Hosts(Pane):
    BINDINGS = bindings(KEYS["hosts"])

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "hosts")
        self._hosts: list[Host] = []

    def lines(self, width: int, height: int) -> list[Line]:
        self._hosts = self.workspace.watch.source.hosts if self.workspace.watch else []
        return super().lines(width, height)

    def count(self) -> int:
        return len(self._hosts)

    def head(self, width: int) -> list[Line]:
        return [((f" {fit('host', _name_width(width - 1))}{_HEADINGS}", "strong"),)]

    def foot(self, width: int) -> list[Line]:
        waiting = self._hosts[self.cursor].waiting() if self._hosts else None
        return (
            wrapped(f"waiting {waiting[0]:.0f} s: {waiting[1]}", width, "warn", 1)
            if waiting
            else []
        )

    def row(self, index: int, width: int) -> list[Line]:
        host = self._hosts[index]
        latency = f"{host.busy_seconds / host.requests:.2f} s" if host.requests else ""
        now = "wait" if host.waiting() and not host.in_flight else host.in_flight
        name = fit(short_url(host.origin), _name_width(width))
        errors = (f" {host.errors:>6,}", "bad" if host.errors else "")
        times = f" {latency:>7} {host.waited_seconds:>4.0f} s"
        return [((f"{name}{now:>4} {host.requests:>6,}", ""), errors, (times, ""))]

    def action_open(self) -> None:
        if self._hosts:
            self.post_message(ShowHost(self._hosts[self.cursor].origin))


def _name_width(width: int) -> int:
    return min(40, width - len(_HEADINGS))
