"""The pages of the path browser: a path's steps, and what is known about one node."""

from typing import NamedTuple

from ldtui.query.needs import EVERYTHING
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_literal
from ldtui.search import Route, Settings, Step
from ldtui.sources.local.data import LocalData
from ldtui.sources.web import Web
from ldtui.tui.model.labels import language_rank
from ldtui.tui.model.views import Row


class Place(NamedTuple):
    """A node, and the step that leads to it unless it is the start."""

    term: Term
    step: Step | None


class PathPage:
    def __init__(self, row: Row, settings: Settings) -> None:
        self.row = row
        self.ends = row.found and row.found.ends
        self.index = 0
        every = row.found.routes(settings.max_paths) if row.found and settings.all_paths else None
        self._unseen = every or iter([row.route()])
        self._routes = [next(self._unseen)]
        self._cap = settings.max_paths if every else 0
        self._all_seen = False
        self.turn(0)

    @property
    def route(self) -> Route:
        return self._routes[self.index]

    def __len__(self) -> int:
        return len(self.route.steps) + 1

    def place(self, index: int) -> Place:
        step = self.route.steps[index - 1] if index else None
        return Place(step.node if step else self.route.start, step)

    def turn(self, pages: int) -> None:
        """Keeps one path ahead, to know whether there are more."""
        self.index = max(0, min(self.index + pages, len(self._routes) - 1))
        if self.index == len(self._routes) - 1:
            following = next(self._unseen, None)
            self._all_seen = following is None
            self._routes += [following] if following else []

    def numbering(self) -> str:
        seen = len(self._routes)
        if seen == 1:
            return ""
        total = (
            f"{seen}+" if not self._all_seen else f"{seen} (the cap)" if seen == self._cap else seen
        )
        return f"path {self.index + 1} of {total}"


class NodePage:
    def __init__(self, term: Term, source: Web | LocalData, languages: list[str]) -> None:
        self.term = term
        self._source = source
        self._languages = languages
        self._documents: list[Document] = []
        self._steps: list[Step] = []
        self.update()

    @property
    def known(self) -> bool:
        return bool(self._documents)

    def __len__(self) -> int:
        return len(self._steps)

    def place(self, index: int) -> Place:
        return Place(self._steps[index].node, self._steps[index])

    def shortfall(self) -> str:
        description = self._source.recall(self.term, EVERYTHING)
        if description.failures:
            return description.failures[-1].reason
        return "" if description.whole else "there may be more: f fetches it"

    def update(self) -> None:
        documents = self._source.known_about(self.term)
        if documents != self._documents:
            self._documents = documents
            steps = {
                (inverse, *link): Step(link[0], inverse, link[1], document)
                for document in documents
                for inverse in (False, True)
                for link in document.links(self.term, inverse)
            }
            self._steps = sorted(steps.values(), key=self._order)

    def _order(self, step: Step) -> tuple[bool, bool, Term]:
        """Texts in other languages go last, since some publishers have hundreds."""
        tag = step.node.rpartition('"')[2] if is_literal(step.node) else ""
        foreign = tag[:1] == "@" and language_rank(tag[1:], self._languages) == len(self._languages)
        return foreign, step.inverse, step.predicate
