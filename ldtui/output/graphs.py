"""The paths as a graph: their triples. Also a query's own triples."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

from ldtui.output.writer import Writer, escaped
from ldtui.query.prefixes import built_in
from ldtui.rdf.terms import Term, Triple, is_iri, is_literal, literal
from ldtui.search.astar import Node
from ldtui.search.paths import Route
from ldtui.search.results import Result

_LABEL = built_in("rdfs:label")


class GraphWriter(Writer):
    def terms_in(self, found: Result) -> Iterable[Term]:
        if self._query.is_graph:
            return self._triple(found)[::2]
        return self._nodes_of(self._new_stretches(found, self._named_nodes))

    @cached_property
    def _named_nodes(self) -> set[Node]:
        return set()

    def _triple(self, found: Result) -> Triple:
        subject, predicate, value = self._values(found).values()
        return subject, predicate, value

    def _new_stretches(self, found: Result, done: set[Node]) -> Iterable[Route]:
        """Parts of the result's paths, which cover all but the links into the nodes in `done`.

        So a chain takes linear time, and so do any number of paths that tie.
        """
        if not found.ends or self._is_capped(found):
            return self._routes(found)
        stretches: list[Route] = []
        pending = list(found.ends if self._settings.all_paths else found.ends[:1])
        for node in pending:
            if node not in done:
                done.add(node)
                if node.parent is None:
                    stretches.append(Route(node.term, ()))
                    continue
                for parent, step in ((node.parent, node.step), *(node.other_parents or ())):
                    pending.append(parent)
                    stretches += [Route(parent.term, (step,))] if step else []
        return stretches[::-1]


class NTriples(GraphWriter):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._written: set[Triple] = set()
        self._nodes: set[Node] = set()

    def row(self, found: Result) -> str:
        return self.graph(self._triples(found))

    def graph(self, triples: Iterable[Triple]) -> str:
        lines = []
        for triple in self._labelled(triples):
            if triple not in self._written:
                self._written.add(triple)
                lines.append(self._line(triple))
        return "".join(lines)

    def no(self) -> str:
        return "# false\n"

    def _line(self, triple: Triple) -> str:
        return f"{escaped(' '.join(triple))} .\n"

    def _triples(self, found: Result) -> Iterator[Triple]:
        if self._query.is_graph:
            yield self._triple(found)
        else:
            for route in self._new_stretches(found, self._nodes):
                yield from route.triples()

    def _labelled(self, triples: Iterable[Triple]) -> Iterator[Triple]:
        for triple in triples:
            yield triple
            for term in triple[::2] if self._labels else ():
                if self._labels and term in self._labels and not is_literal(term):
                    yield term, _LABEL, literal(self._labels[term])


class Turtle(NTriples):
    """Each prefix is declared just before its first use, since the output streams."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._declared: set[str] = set()

    def _line(self, triple: Triple) -> str:
        lines: list[str] = []
        names = [self._prefixed(term, lines) for term in triple]
        return f"{''.join(lines)}{escaped(' '.join(names))} .\n"

    def _prefixed(self, term: Term, lines: list[str]) -> str:
        name = self._query.names.name(term) if is_iri(term) else term
        if not is_iri(term) or name.startswith("<") or not name.isascii():
            return term
        prefix, _, local = name.partition(":")
        if prefix not in self._declared:
            self._declared.add(prefix)
            lines.append(f"@prefix {prefix}: {escaped(term[: -len(local) - 1])}> .\n")
        return name
