"""The answers as a filtered, sorted list or as a tree, brought up to date a slice at a time."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from time import monotonic
from typing import Any

from ldtui.rdf.terms import Term
from ldtui.search import Found, Node, Route, Step, Witness, route_to
from ldtui.tui.model.naming import Naming
from ldtui.tui.model.pages import Proof

_SLICE_SECONDS = 0.008
DEEPEST_BRANCH = 200
"""DFS paths can be thousands of steps long. Answers past this depth hang from their ancestor."""

SORTS: dict[str, Callable[[Found, Callable[[], str]], Any]] = {
    "rank": lambda found, name: found.rank,
    "name": lambda found, name: (name().casefold(), found.rank),
    "length, longest first": lambda found, name: (-found.length, found.rank),
    "newest first": lambda found, name: -found.rank,
}


@dataclass(slots=True, eq=False)
class Row:
    key: Any
    node: Node
    found: Found | None = None
    depth: int = 0
    parent: Row | None = None
    children: dict[object, Row] | None = field(default=None, repr=False)
    folded: bool = False

    @property
    def term(self) -> Term:
        return self.node.term

    @property
    def step(self) -> Step | None:
        return last_step(self.node)

    def proofs(self, most: int) -> Iterator[Proof]:
        """Up to `most` of them, or all for 0."""
        routes = self.found.routes(most) if self.found and most != 1 else [self._route()]
        return ((Witness("", route, 0),) for route in routes)

    def _route(self) -> Route:
        return self.found.route() if self.found else route_to(self.node)


def _key(row: Row) -> Any:
    return row.key


def last_step(node: Node) -> Step | None:
    while node.step is None and node.parent is not None:
        node = node.parent
    return node.step


class ListView:
    def __init__(self, answers: list[Found], naming: Naming, text: str, sort: str) -> None:
        self.rows: list[Row] = []
        self.sought: Found | None = None
        """An answer whose row is to be put in `sought_row` when it turns up."""
        self.sought_row: Row | None = None
        self._answers = answers
        self._naming = naming
        self._words = text.casefold().split()
        self._sort_key = SORTS[sort]
        self._taken = 0

    @property
    def behind(self) -> bool:
        return self._taken < len(self._answers)

    def catch_up(self) -> None:
        deadline = monotonic() + _SLICE_SECONDS
        while self.behind and monotonic() < deadline:
            for found in self._answers[self._taken : self._taken + 32]:
                self._taken += 1
                if not self._words or self._matches(found):
                    row = self._add(found)
                    if found is self.sought:
                        self.sought_row = row

    def index_of(self, row: Row) -> int:
        return bisect_left(self.rows, row.key, key=_key)

    def _name(self, found: Found) -> str:
        step = last_step(found.ends[0])
        return self._naming.name(found.term, step.document if step else None)

    def _matches(self, found: Found) -> bool:
        text = f"{self._name(found)} {found.term}".casefold()
        return all(word in text for word in self._words)

    def _add(self, found: Found) -> Row:
        row = Row(self._sort_key(found, lambda: self._name(found)), found.ends[0], found)
        self._show(row)
        return row

    def _show(self, row: Row) -> None:
        if not self.rows or self.rows[-1].key < row.key:
            self.rows.append(row)
        else:
            insort(self.rows, row, key=_key)


class TreeView(ListView):
    """A row's key is its parent's and then its own number, so sorted order is tree order."""

    def __init__(self, answers: list[Found], naming: Naming, text: str) -> None:
        super().__init__(answers, naming, text, "rank")
        self._roots: dict[object, Row] = {}
        self._rows_by_node: dict[Node, Row] = {}

    def fold(self, row: Row, folded: bool) -> None:
        if row.children and row.folded != folded:
            row.folded = folded
            first = self.index_of(row) + 1
            end = bisect_left(self.rows, row.key + b"\xff", key=_key)
            self.rows[first:end] = _visible_below(row)

    def _add(self, found: Found) -> Row:
        end = found.ends[0]
        unseen: list[Node] = []
        node = end
        while node.parent is not None and node not in self._rows_by_node:
            unseen.append(node)
            node = node.parent
        row = self._rows_by_node.get(node) or self._child(None, node)
        for node in reversed(unseen):
            if node.step is not None and node.g <= DEEPEST_BRANCH:
                row = self._child(row, node)
            self._rows_by_node[node] = row
        if end.g > DEEPEST_BRANCH:
            row = self._child(row, end)
        row.found = found
        return row

    def _child(self, parent: Row | None, node: Node) -> Row:
        siblings, key, depth = self._roots, b"", 0
        if parent is not None:
            siblings = parent.children = parent.children or {}
            key, depth = parent.key, parent.depth + 1
        way = (node.term, node.step and node.step[:2])
        if way not in siblings:
            row = siblings[way] = Row(key + len(siblings).to_bytes(4), node, None, depth, parent)
            if not any(above.folded for above in _ancestors(row)):
                self._show(row)
        return siblings[way]


def _ancestors(row: Row) -> Iterator[Row]:
    while row.parent is not None:
        row = row.parent
        yield row


def _visible_below(top: Row) -> list[Row]:
    rows, pending = [], [top]
    while pending:
        rows.append(row := pending.pop())
        if row.children and not row.folded:
            pending.extend(reversed(row.children.values()))
    return rows[1:]
