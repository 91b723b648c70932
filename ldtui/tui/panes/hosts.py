"""For each host: requests in flight, errors, latency, and waits with their reason."""

from ldtui.tui.bindings import bindings
from ldtui.tui.cells import Line, fit, wrapped
from ldtui.tui.keys import KEYS
from ldtui.tui.messages import ShowHost
from ldtui.tui.model.hosts import Site
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes.pane import Pane

_HEADINGS = " now   done errors latency waited"


class Hosts(Pane):
    BINDINGS = bindings(KEYS["hosts"])

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "hosts")

    @property
    def _sites(self) -> list[Site]:
        return self.workspace.watch.hosts.sites if self.workspace.watch else []

    def count(self) -> int:
        return len(self._sites)

    def head(self, width: int) -> list[Line]:
        return [((f" {fit('host', _name_width(width - 1))}{_HEADINGS}", "strong"),)]

    def foot(self, width: int) -> list[Line]:
        remarks = _remarks(self._sites[self.cursor]) if self._sites else ""
        return wrapped(remarks, width, "warn", 1) if remarks else []

    def row(self, index: int, width: int) -> list[Line]:
        site = self._sites[index]
        done, errors, in_flight = map(site.total, ("requests", "errors", "in_flight"))
        latency = f"{site.total('busy_seconds') / done:.2f} s" if done else ""
        now = "wait" if site.waiting() and not in_flight else in_flight
        return [
            (
                (f"{fit(site.name, _name_width(width))}{now:>4} {done:>6,}", ""),
                (f" {errors:>6,}", "bad" if errors else ""),
                (f" {latency:>7} {site.total('waited_seconds'):>4.0f} s", ""),
            )
        ]

    def action_open(self) -> None:
        if self._sites:
            self.post_message(ShowHost(self._sites[self.cursor].name))


def _remarks(site: Site) -> str:
    waiting, blocked = site.waiting(), site.total("blocked")
    pace = f"waiting {waiting[0]:.0f} s: {waiting[1]}" if waiting else site.pacing()
    return "; ".join(filter(None, [pace, f"{blocked:,} blocked by robots.txt" if blocked else ""]))


def _name_width(width: int) -> int:
    return min(40, width - len(_HEADINGS))
