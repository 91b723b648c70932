"""The pages of the path browser: a path's steps, and what is known about one node."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple, TypeAlias

from ldtui.guide.labels import language_rank
from ldtui.query.needs import EVERYTHING
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, Triple, is_literal
from ldtui.search.astar import Step
from ldtui.search.paths import Route
from ldtui.search.results import Witness
from ldtui.sources.local.data import LocalData
from ldtui.sources.web import Web
from ldtui.support.text import counted
from ldtui.tui.keys import key_for

_MOST_LINKS = 10_000
"""Of a node, in one direction and one document. A class in a large file has millions."""
_MOST_LANGUAGES_UNFOLDED = 3


class Place(NamedTuple):
    """A node, and unless it is a start, the step that leads to it and the node before."""

    term: Term
    step: Step | None = None
    before: Term = ""

    def triple(self) -> Triple:
        assert self.step is not None
        return next(Route(self.before, (self.step,)).triples())


class Remark(NamedTuple):
    text: str
    role: str


class ActionRow(NamedTuple):
    values: Mapping[str, Term]


Entry: TypeAlias = Place | Remark | ActionRow
Proof: TypeAlias = Sequence[Witness]


class PathPage:
    """One of an answer's proofs at a time: a path, or a path for each pattern."""

    def __init__(self, proofs: Iterator[Proof], noun: str = "path", ahead: int = 1) -> None:
        """It keeps `ahead` proofs past the one shown, to know whether there are more."""
        self.index = 0
        self.entries: list[Entry] = []
        self._unseen = proofs
        self._proofs: list[Proof] = []
        self._noun, self._ahead = noun, ahead
        self._all_seen = False
        self.turn(0)

    @property
    def proof(self) -> Proof:
        return self._proofs[self.index] if self._proofs else ()

    def title(self) -> str:
        if any(witness.pattern for witness in self.proof):
            return counted(len(self.proof), "pattern")
        return counted(len(self.proof[0].route.steps), "step") if self.proof else ""

    def turn(self, pages: int) -> None:
        while len(self._proofs) < self.index + pages + 1 + self._ahead:
            following = next(self._unseen, None)
            self._all_seen = following is None
            if following is None:
                break
            self._proofs.append(following)
        self.index = max(0, min(self.index + pages, len(self._proofs) - 1))
        self.entries = [entry for witness in self.proof for entry in _entries(witness)]

    def numbering(self, total: str = "") -> str:
        """`total` is how many there are, if that has been counted."""
        seen = len(self._proofs)
        if seen <= 1 and not total:
            return ""
        total = total or f"{seen}{'' if self._all_seen else '+'}"
        return f"{self._noun} {self.index + 1:,} of {total}"


def _entries(witness: Witness) -> Iterator[Entry]:
    if witness.pattern:
        yield Remark(witness.pattern, "key")
    route = witness.route
    nodes = [route.start, *(step.node for step in route.steps)]
    actions = deque(route.actions)
    for index, node in enumerate(nodes):
        yield Place(node, route.steps[index - 1], nodes[index - 1]) if index else Place(node)
        while actions and (actions[0].node == node or index == len(route.steps)):
            rows = actions.popleft().rows
            yield from map(ActionRow, rows) if rows else [Remark("  » no rows", "dim")]


class NodePage:
    def __init__(self, term: Term, source: Web | LocalData, languages: list[str]) -> None:
        self.term = term
        self._source = source
        self._languages = languages
        self._documents: list[Document] = []
        self.entries: list[Entry] = []
        self._unfolded = False
        self._left_out = 0
        self.update()

    @property
    def known(self) -> bool:
        return bool(self._documents)

    def shortfall(self) -> str:
        description = self._source.recall(self.term, EVERYTHING)
        if description.failures:
            return description.failures[-1].reason
        if self._left_out:
            way = f"{key_for('start_here')} starts a query here"
            return f"{self._left_out:,} more links are not shown; {way}"
        return "" if description.whole else f"there may be more: {key_for('fetch')} fetches it"

    def update(self) -> None:
        documents = self._source.known_about(self.term)
        if documents != self._documents:
            self._documents = documents
            self._arrange()

    def toggle_fold(self) -> None:
        self._unfolded = not self._unfolded
        self._arrange()

    def _arrange(self) -> None:
        """Links to things come first. Texts in other languages, often hundreds, are folded."""
        steps = {
            (inverse, *link): Step(link[0], inverse, link[1], document)
            for document in self._documents
            for inverse in (False, True)
            for link in islice(document.links(self.term, inverse), _MOST_LINKS)
        }
        sizes = [
            len(each.links(self.term, way)) for each in self._documents for way in (False, True)
        ]
        self._left_out = sum(max(0, size - _MOST_LINKS) for size in sizes)
        near: list[Entry] = []
        foreign: list[Entry] = []
        for step in sorted(steps.values(), key=_order):
            (foreign if self._is_foreign(step.node) else near).append(
                Place(step.node, step, self.term)
            )
        if len(foreign) > _MOST_LANGUAGES_UNFOLDED:
            mark = "▾" if self._unfolded else "▸"
            fold = Remark(f"{mark} {len(foreign):,} texts in other languages", "dim")
            foreign = [fold, *foreign] if self._unfolded else [fold]
        self.entries = near + foreign

    def _is_foreign(self, term: Term) -> bool:
        tag = term.rpartition('"')[2] if is_literal(term) else ""
        return tag[:1] == "@" and language_rank(tag[1:], self._languages) == len(self._languages)


def _order(step: Step) -> tuple[int, Term]:
    """Links out to things, the node's own values, and then the links in, which can be many."""
    return 2 if step.inverse else is_literal(step.node), step.predicate
