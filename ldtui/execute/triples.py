"""CONSTRUCT and DESCRIBE: work whose rows are made into triples, each given once."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import count

from ldtui.query.algebra import Node
from ldtui.query.expression import Variable
from ldtui.query.parsed import TRIPLE
from ldtui.rdf.terms import Term, Triple, is_blank, is_triple, triple_term
from ldtui.schedule.events import Provisional, Stopped
from ldtui.schedule.window import Window
from ldtui.schedule.work import Work, Wrapper
from ldtui.search.results import Result

_blank_scopes = count()


class Triples(Wrapper):
    def __init__(self, inner: Work) -> None:
        super().__init__(inner)
        self._seen: set[Triple] = set()
        self._due: deque[tuple[Triple, Result]] = deque()
        self._rows = 0

    def answer(self) -> Result | None:
        while not self._due and isinstance(row := self.inner.answer(), Result):
            self._rows += 1
            for triple in self._made_of(row):
                if triple not in self._seen:
                    self._seen.add(triple)
                    self._due.append((triple, row))
        if not self._due:
            return None
        return _result(*self._due.popleft())

    def rows_so_far(self, most: int | None) -> Iterator[Provisional | None]:
        for offer in self.inner.rows_so_far(most):
            if offer is not None:
                rows = (row for row in offer.results if isinstance(row, Result))
                made = {triple: row for row in rows for triple in self._made_of(row)}
                new = (_result(*each) for each in made.items() if each[0] not in self._seen)
                offer = offer._replace(results=tuple(new))
            yield offer

    def ending(self) -> Stopped | None:
        return None if self._due else self.inner.ending()

    def take(self, window: Window, wanted: float) -> bool:
        return self.inner.take(window, self._rows + max(1, wanted - len(self._seen)))

    def _made_of(self, row: Result) -> Iterator[Triple]:
        scope, values = next(_blank_scopes), dict(row.values)

        def term(node: Node) -> Term | None:
            if isinstance(node, Variable):
                return values.get(node.name)
            return f"_:new{scope}{node[2:]}" if is_blank(node) else node

        def triple(nodes: Iterable[Node]) -> Triple | None:
            subject, predicate, value = map(term, nodes)
            if subject and predicate and value and is_triple(subject, predicate):
                return subject, predicate, value
            return None

        for quoted in self.query.template_terms:
            values[quoted.variable] = triple_term(*parts) if (parts := triple(quoted.parts)) else ""
        return filter(None, map(triple, self.query.template))


def _result(triple: Triple, row: Result) -> Result:
    return Result(dict(zip(TRIPLE, triple, strict=True)), row.provenance)
