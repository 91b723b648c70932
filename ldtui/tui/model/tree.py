"""A path's answers as a tree of the paths that they share."""

from bisect import bisect_left
from collections.abc import Iterator

from ldtui.rdf.terms import Term
from ldtui.search.astar import Node
from ldtui.search.results import Result
from ldtui.tui.model.naming import Naming
from ldtui.tui.model.ordering import Order
from ldtui.tui.model.views import ListView, Row, row_key

DEEPEST_BRANCH = 200
"""DFS paths can be thousands of steps long. Answers past this depth hang from their ancestor."""


class TreeView(ListView):
    """A row's key is its parent's and then its own number, so sorted order is tree order."""

    def __init__(self, results: list[Result], naming: Naming, text: str) -> None:
        self.predicates: set[Term] = set()
        """Those of its rows' steps."""
        super().__init__(results, naming, text, Order())
        self._roots: dict[object, Row] = {}
        self._rows_by_node: dict[Node, Row] = {}

    def fold(self, row: Row, folded: bool) -> None:
        if row.children and row.folded != folded:
            row.folded = folded
            first = self.index_of(row) + 1
            end = bisect_left(self.rows, row.key + b"\xff", key=row_key)
            self.rows[first:end] = _visible_below(row)

    def _add(self, result: Result) -> Row:
        end = result.ends[0]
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
        row.result = result
        return row

    def _child(self, parent: Row | None, node: Node) -> Row:
        siblings, key, depth = self._roots, b"", 0
        if parent is not None:
            siblings = parent.children = parent.children or {}
            key, depth = parent.key, parent.depth + 1
        way = (node.term, node.step and node.step[:2])
        if way not in siblings:
            self.predicates.update([node.step.predicate] if node.step else ())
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
