"""Things by name, as the user types."""

import asyncio
from collections.abc import Callable

from ldtui.guide.find import Findings, Match, find, places
from ldtui.support.errors import LdtuiError
from ldtui.tui.model.workspace import Workspace

_PAUSE_IN_TYPING = 0.2


class Finder:
    """It looks in what is at hand at each key, and asks servers only when told to."""

    def __init__(self, workspace: Workspace, on_change: Callable[[], None]) -> None:
        self.asking_key = "Enter"
        self.words = ""
        self.matches: list[Match] = []
        self.looking = False
        self._asked = False
        self._remarks: list[str] = []
        self._workspace = workspace
        self._on_change = on_change

    @property
    def has_more_to_ask(self) -> bool:
        return not self._asked and bool(self.words) and (bool(self._servers) or not self.matches)

    def retype(self, words: str) -> None:
        if (words := " ".join(words.split())) != self.words:
            self.words, self.matches, self._remarks = words, [], []
            self._look(remote=False)

    def ask(self) -> None:
        self._look(remote=True)

    def state(self) -> str:
        """What is under way, what is left to try, or what went wrong."""
        servers = ", ".join(self._servers)
        if self.looking:
            return f"asking {servers}…" if self._asked and servers else "looking…"
        if servers and self.has_more_to_ask:
            return f"{self.asking_key} asks {servers}"
        none = ["Nothing has that name."] if self.words and not self.matches else []
        return " ".join(self._remarks or none)

    @property
    def _servers(self) -> list[str]:
        return [place.name for place in places(self._workspace.session) if place.remote]

    def _look(self, *, remote: bool) -> None:
        lookups = self._workspace.lookups
        lookups.cancel("find")
        self._asked, self.looking = remote, bool(self.words)
        if self.words:
            lookups.start("find", self._find(remote=remote))

    async def _find(self, *, remote: bool) -> None:
        await asyncio.sleep(0 if remote else _PAUSE_IN_TYPING)
        session, budget = self._workspace.session, self._workspace.lookups.budget()
        try:
            self._show(await find(session, self.words, budget, remote=remote, on_found=self._show))
        except LdtuiError as error:
            self._remarks = [str(error)]
        self.looking = False
        self._on_change()

    def _show(self, findings: Findings) -> None:
        self.matches = list(findings.matches)
        self._remarks = [f"{url}: {reason}." for url, reason in findings.failures]
        self._remarks += findings.notices
        self._on_change()
