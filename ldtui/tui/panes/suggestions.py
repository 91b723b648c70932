"""The list that opens under the editor's cursor: things by name, predicates, or other words."""

import asyncio

from ldtui.guide.find import is_words
from ldtui.guide.labels import best_label, predicate_labels
from ldtui.guide.look import Survey, look_ahead
from ldtui.support.errors import LdtuiError
from ldtui.tui.keys import key_for
from ldtui.tui.model.completion import Ahead, Spot, offered, predicates_at, words_at
from ldtui.tui.model.finder import Finder
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes.choices import Choices

_WIDTH = 78
_WIDTH_FOR_WORDS = 30
_MOST_ROWS = 8
_PAUSE_IN_TYPING = 0.15


class Suggestions(Choices):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("suggestions")
        self.finder = Finder(workspace, self.update)
        self.finder.asking_key = key_for("submit")
        self.spot: Spot | None = None
        self._workspace = workspace
        self._seen: dict[str, Ahead | None] = {}
        """By the path so far. None where it cannot be followed."""
        self._sought: str | None = None
        self._width = _WIDTH
        self.display = False

    def offer(self, text: str, spot: Spot | None, x: int, y: int) -> None:
        self.finder.retype(text if is_words(text) else "")
        self.spot = spot
        self.top, self.chosen_by_hand = 0, False
        has_details = (
            self.finder.words
            or not spot
            or spot.path_so_far
            or any(each.detail for each in words_at(spot))
        )
        self._width = min(_WIDTH if has_details else _WIDTH_FOR_WORDS, self.screen.size.width)
        left = x - len(text if self.finder.words else spot.word if spot else "") - 2
        self.styles.width = self._width
        self.styles.offset = max(0, min(left, self.screen.size.width - self._width)), y
        self._seek(spot.path_so_far if spot else None)
        self.update()

    def close(self) -> None:
        self.spot, self.display = None, False
        self.finder.retype("")
        self._seek(None)

    def forget(self) -> None:
        """A run may have read much that the last samples lacked."""
        self._seen.clear()

    def update(self) -> None:
        spot, finder = self.spot, self.finder
        options = [offered(match, self._workspace.session) for match in finder.matches]
        state = finder.state() if finder.words else ""
        if spot is not None:
            if ahead := self._seen.get(spot.path_so_far or ""):
                options += predicates_at(spot, ahead)
                state = ahead.state() if options or not spot.word else ""
            elif self._sought is not None:
                state = "looking at the nodes reached so far…"
            options += words_at(spot)
            if not finder.words and any(each.text == spot.word for each in options):
                options, state = [], ""
        self.display = bool(options or state)
        self.show(options, state)
        self.styles.height = min(len(options), _MOST_ROWS) + len(self.foot(self._width - 2)) + 2

    def _seek(self, path_so_far: str | None) -> None:
        sought = None if path_so_far in self._seen else path_so_far
        if sought != self._sought:
            self._sought = sought
            self._workspace.lookups.cancel("look")
            if sought is not None:
                self._workspace.lookups.start("look", self._look(sought))

    async def _look(self, path_so_far: str) -> None:
        await asyncio.sleep(_PAUSE_IN_TYPING)
        try:
            survey = await look_ahead(
                self._workspace.session, path_so_far, self._workspace.lookups.budget()
            )
            self._seen[path_so_far] = survey and await self._labelled(survey)
        except LdtuiError:
            # Running the query will say why.
            self._seen[path_so_far] = None
        self._sought = None
        self.update()

    async def _labelled(self, survey: Survey) -> Ahead:
        session, languages = self._workspace.session, self._workspace.naming.languages
        if not survey.uses:
            return Ahead(survey, {})
        source = await session.source_for(survey.nodes[:1])
        predicates = [use.predicate for use in survey.uses]
        labels = await predicate_labels(
            session, source, predicates, self._workspace.lookups.budget(), survey.nodes
        )
        for example in (use.example for use in survey.uses if use.to_things):
            if label := best_label(example, source.known_about(example), languages):
                labels[example] = label
        return Ahead(survey, labels)
