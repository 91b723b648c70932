"""CONSTRUCT and DESCRIBE: work whose rows are made into triples, each given once."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from itertools import count

from ldtui.query.algebra import Node, PatternQuery, Variable
from ldtui.rdf.terms import Term, Triple, is_blank, is_iri, is_literal
from ldtui.schedule.events import FoundRow, Stopped
from ldtui.schedule.window import Window
from ldtui.schedule.work import Work
from ldtui.support.errors import LdtuiError

TRIPLE = ("subject", "predicate", "object")
"""The columns of the rows that such a query gives."""

_blank_scopes = count()


def row_behind(query: PatternQuery, triple: Mapping[str, Term]) -> dict[str, Term]:
    """What the first of the template's triples that could have made it says of the variables."""
    for made in query.template:
        pairs = [(node, triple[name]) for node, name in zip(made, TRIPLE, strict=True)]
        if all(
            isinstance(node, Variable) or is_blank(node) or node == term for node, term in pairs
        ):
            return {node.name: term for node, term in pairs if isinstance(node, Variable)}
    raise LdtuiError("the query's template does not make this triple")


class Triples:
    def __init__(self, work: Work, query: PatternQuery) -> None:
        self.query, self.source = query, work.source
        self.begin, self.expand, self.retry = work.begin, work.expand, work.retry
        self.reached, self.outlook = work.reached, work.outlook
        self._work = work
        self._seen: set[Triple] = set()
        self._due: deque[tuple[Triple, FoundRow]] = deque()
        self._rows = 0

    @property
    def links_read(self) -> int:
        return self._work.links_read

    def answer(self, totals: Callable[[], tuple[int, int, int, float]]) -> FoundRow | None:
        while not self._due and (row := self._work.answer(totals)):
            self._rows += 1
            for triple in self._made_of(row):
                if triple not in self._seen:
                    self._seen.add(triple)
                    self._due.append((triple, row))
        if not self._due:
            return None
        triple, row = self._due.popleft()
        return FoundRow(dict(zip(TRIPLE, triple, strict=True)), row.witnesses, *totals())

    def ending(self) -> Stopped | None:
        return None if self._due else self._work.ending()

    def take(self, window: Window, wanted: float) -> bool:
        return self._work.take(window, self._rows + max(1, wanted - len(self._seen)))

    def _made_of(self, row: FoundRow) -> Iterator[Triple]:
        scope = next(_blank_scopes)

        def term(node: Node) -> Term | None:
            if isinstance(node, Variable):
                return row.values.get(node.name)
            return f"_:new{scope}{node[2:]}" if is_blank(node) else node

        for subject, predicate, value in (map(term, each) for each in self.query.template):
            if subject and predicate and value and is_iri(predicate) and not is_literal(subject):
                yield subject, predicate, value
