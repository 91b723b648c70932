"""The answers as a filtered and sorted list, brought up to date a slice at a time."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from time import monotonic
from typing import Any

from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_literal, literal_parts
from ldtui.search.astar import Node, Step
from ldtui.search.paths import route_to
from ldtui.search.results import Result, Witness
from ldtui.sources.local.words import folded
from ldtui.tui.model.naming import Naming
from ldtui.tui.model.ordering import Order
from ldtui.tui.model.pages import Proof

_SLICE_SECONDS = 0.008
_NAMED_AT_ONCE = 300
_MARKS_OF_A_TERM = frozenset('./:#@^"')


@dataclass(slots=True, eq=False)
class Row:
    """A line of the list or the tree. A branch has no result, and a query's row no node."""

    key: Any
    node: Node | None
    result: Result | None = None
    depth: int = 0
    parent: Row | None = None
    children: dict[object, Row] | None = field(default=None, repr=False)
    folded: bool = False

    @property
    def step(self) -> Step | None:
        return last_step(self.node) if self.node else None

    def proof(self) -> Proof:
        """The paths that came with it."""
        if self.node is None:
            return self.result.witnesses() if self.result else ()
        return (Witness("", self.result.route() if self.result else route_to(self.node), 0),)


def row_key(row: Row) -> Any:
    return row.key


def last_step(node: Node) -> Step | None:
    while node.step is None and node.parent is not None:
        node = node.parent
    return node.step


def _unlabelled_terms(result: Result) -> list[Term]:
    """Its terms, but for those that the query itself gives a label, as ?xLabel does for ?x."""
    return [term for name, term in result.values.items() if f"{name}Label" not in result.values]


def _source_of(result: Result) -> Document | None:
    step = last_step(result.ends[0]) if result.ends else None
    return step.document if step else None


class ListView:
    """A result whose labels are not fetched is placed by what is known, and again when they are."""

    def __init__(self, results: list[Result], naming: Naming, text: str, order: Order) -> None:
        self.rows: list[Row] = []
        self.sought: Result | None = None
        """A result whose row is to be put in `sought_row` when it turns up."""
        self.sought_row: Row | None = None
        self.unnamed: deque[tuple[Result, Row | None]] = deque()
        self.unreadable = 0
        """The results whose labels could not be read."""
        self.taken = 0
        self._results = results
        self._naming = naming
        self._words = folded(text).split()
        self._spelt = {word for word in self._words if not _MARKS_OF_A_TERM.isdisjoint(word)}
        self._order = order

    @property
    def behind(self) -> bool:
        return self.taken < len(self._results)

    def catch_up(self) -> None:
        deadline = monotonic() + _SLICE_SECONDS
        while self._place_the_named() and monotonic() < deadline:
            pass
        while self.behind:
            for result in self._results[self.taken : self.taken + 32]:
                self.taken += 1
                row = self._place(result)
                if self._lacks_names(result):
                    self.unnamed.append((result, row))
            if monotonic() > deadline:
                break

    def names_wanted(self) -> list[Term]:
        """The next of the terms whose labels could change the list."""
        waiting = islice(self.unnamed, _NAMED_AT_ONCE)
        return [term for result, _ in waiting for term in self.deciding(result)]

    def deciding(self, result: Result) -> Iterable[Term]:
        """The terms whose names decide whether and where the result is listed."""
        if self._words:
            return _unlabelled_terms(result)
        return filter(
            None, [self._order.term_of(result) if self._naming.mode == "labels" else None]
        )

    def index_of(self, row: Row) -> int:
        return bisect_left(self.rows, row.key, key=row_key)

    def _place_the_named(self) -> bool:
        """True if there may be more that can be placed."""
        first = [self.unnamed.popleft() for _ in range(min(len(self.unnamed), _NAMED_AT_ONCE))]
        still = []
        for result, row in first:
            if self._lacks_names(result):
                still.append((result, row))
            elif row is None:
                self._place(result)
            else:
                self._move(row, result)
        self.unnamed.extendleft(reversed(still))
        return bool(first) and not still

    def _lacks_names(self, result: Result) -> bool:
        states = {self._naming.label_state(term) for term in self.deciding(result)}
        self.unreadable += "unreadable" in states and "unread" not in states
        return "unread" in states

    def _place(self, result: Result) -> Row | None:
        if self._words and not self._matches(result):
            return None
        row = self._add(result)
        if result is self.sought:
            self.sought_row = row
        return row

    def _matches(self, result: Result) -> bool:
        """A plain word is sought in names alone: every row has the 2001 of XSD's namespace."""
        naming, document = self._naming, _source_of(result)
        terms = result.values.values()
        names = folded(
            " ".join(f"{naming.label(t, document) or ''} {self._bare(t)}" for t in terms)
        )
        in_full = folded(" ".join(f"{naming.spelt(t)} {t}" for t in terms)) if self._spelt else ""
        return all(
            word in names or (word in self._spelt and word in in_full) for word in self._words
        )

    def _bare(self, term: Term) -> str:
        return literal_parts(term).text if is_literal(term) else self._naming.spelt(term)

    def _key_of(self, result: Result) -> Any:
        return self._order.key(result, lambda term: self._naming.name(term, _source_of(result)))

    def _add(self, result: Result) -> Row:
        node = result.ends[0] if result.ends else None
        self._show(row := Row(self._key_of(result), node, result))
        return row

    def _move(self, row: Row, result: Result) -> None:
        if self._order.term_of(result):
            del self.rows[self.index_of(row)]
            row.key = self._key_of(result)
            self._show(row)

    def _show(self, row: Row) -> None:
        if not self.rows or self.rows[-1].key < row.key:
            self.rows.append(row)
        else:
            insort(self.rows, row, key=row_key)
