"""The list of completions that opens under the editor's cursor."""

from contextlib import suppress

from ldtui.rdf.terms import Term
from ldtui.sources.local.data import LocalData
from ldtui.sources.web import Web
from ldtui.support.errors import LdtuiError
from ldtui.tui.canvas import Rows
from ldtui.tui.cells import Line, fit
from ldtui.tui.model.completion import Spot, Suggestion, spot_at, suggestions
from ldtui.tui.model.workspace import Workspace

_WIDTH = 64
_MOST_ROWS = 8


class Suggestions(Rows, can_focus=False):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(id="suggestions")
        self.chosen_by_hand = False
        self._workspace = workspace
        self._spot: Spot | None = None
        self._options: list[Suggestion] = []
        self._starts: dict[Term, tuple[Web | LocalData, Term] | None] = {}
        self._was_fetching = False
        self.display = False

    def offer(self, before_cursor: str, x: int, y: int) -> None:
        self._spot = spot = spot_at(before_cursor, self._workspace.session)
        self.cursor = self.top = 0
        self.chosen_by_hand = False
        if spot is not None:
            width = min(_WIDTH, self.screen.size.width)
            left = max(0, min(x - len(spot.word) - 2, self.screen.size.width - width))
            self.styles.width, self.styles.offset = width, (left, y)
            if spot.start is not None and spot.start not in self._starts:
                self._starts[spot.start] = None
                self.run_worker(self._look_around(spot.start))
        self._update()

    def close(self) -> None:
        self._spot = None
        self.display = False

    def choose(self, rows: int) -> None:
        self.chosen_by_hand = True
        self.action_move(rows)

    def take(self) -> tuple[str, str] | None:
        """The word to replace, and what to put there."""
        taken = (
            (self._spot.word, self._options[self.cursor].text)
            if self._spot and self._options
            else None
        )
        self.close()
        return taken

    def redraw(self) -> None:
        if self._was_fetching and not self._fetching():
            self._update()
        super().redraw()

    def count(self) -> int:
        return len(self._options)

    def row(self, index: int, width: int) -> list[Line]:
        text, detail = self._options[index]
        name_width = min(max(len(option.text) for option in self._options) + 2, width * 3 // 5)
        return [((fit(text, name_width), ""), (fit(detail, width - name_width), "dim"))]

    def when_empty(self, width: int) -> list[Line]:
        return [((" looking for the predicates around the start…", "dim"),)]

    def _around(self) -> tuple[Web | LocalData, Term] | None:
        return self._starts.get(self._spot.start) if self._spot and self._spot.start else None

    def _fetching(self) -> bool:
        around = self._around()
        return around is not None and around[1] in self._workspace.lookups.opening

    def _update(self) -> None:
        spot, around = self._spot, self._around()
        self._options = []
        if spot is not None:
            documents = around[0].known_about(around[1]) if around else []
            self._options = suggestions(
                spot._replace(start=around[1] if around else None), documents
            )
        self._was_fetching = self._fetching()
        self.display = bool(self._options) or self._was_fetching
        self.styles.height = min(max(1, len(self._options)), _MOST_ROWS) + 2
        super().redraw()

    async def _look_around(self, start: Term) -> None:
        with suppress(LdtuiError):
            source = await self._workspace.session.source_for([start])
            term = source.named_by_user(start)
            self._starts[start] = source, term
            self._workspace.lookups.describe(source, term)
            self._update()
