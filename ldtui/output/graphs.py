"""The paths as a graph: their triples, or their tree for Graphviz. Also a query's own triples."""

from collections.abc import Container, Iterable, Iterator
from typing import Any

from ldtui.output.writer import Writer, escaped
from ldtui.query.prefixes import built_in
from ldtui.rdf.terms import Term, Triple, is_iri, is_literal, literal
from ldtui.search.astar import Node, Step
from ldtui.search.paths import Route
from ldtui.search.results import Result
from ldtui.support.text import printable

_LABEL = built_in("rdfs:label")


class _Graph(Writer):
    def terms_in(self, found: Result) -> Iterable[Term]:
        if self._query.is_graph:
            return self._triple(found)[::2]
        return {term for route in self._routes(found) for term in (route.start, *_nodes(route))}

    def _triple(self, found: Result) -> Triple:
        subject, predicate, value = self._values(found).values()
        return subject, predicate, value

    def _new_nodes(self, found: Result, written: Container[Node]) -> list[Node] | None:
        """The end of an answer's path that is not yet written, so that a chain takes linear time.

        None if it may have several paths, or is a row.
        """
        if not found.ends or (self._settings.all_paths and len(found.ends) > 1):
            return None
        nodes: list[Node] = []
        node: Node | None = found.ends[0]
        while node is not None and node not in written:
            if node.other_parents:
                return None
            nodes.append(node)
            node = node.parent
        return nodes[::-1]


class NTriples(_Graph):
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
        elif (nodes := self._new_nodes(found, self._nodes)) is not None:
            self._nodes.update(nodes)
            for node in nodes:
                if node.parent and node.step:
                    yield from Route(node.parent.term, (node.step,)).triples()
        else:
            for route in self._routes(found):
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
        names = [self._name(term, lines) for term in triple]
        return f"{''.join(lines)}{escaped(' '.join(names))} .\n"

    def _name(self, term: Term, lines: list[str]) -> str:
        name = self._query.names.name(term) if is_iri(term) else term
        if not is_iri(term) or name.startswith("<") or not name.isascii():
            return term
        prefix, _, local = name.partition(":")
        if prefix not in self._declared:
            self._declared.add(prefix)
            lines.append(f"@prefix {prefix}: {escaped(term[: -len(local) - 1])}> .\n")
        return name


class Dot(_Graph):
    """Paths share a node for as long as they share a prefix. Answers have a double border.

    The paths of rows, and a query's own triples, have one node for each term.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._numbers: dict[tuple[int, str, Term], int] = {}
        self._of_nodes: dict[Node, int] = {}
        self._drawn: set[Triple] = set()

    def head(self) -> str:
        return "digraph paths {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n"

    def row(self, found: Result) -> str:
        lines: list[str] = []
        if self._query.is_graph:
            self._links([self._triple(found)], lines)
        elif not found.ends:
            self._links((each for route in self._routes(found) for each in route.triples()), lines)
        else:
            lines += [f"  n{end} [peripheries=2];\n" for end in self._ends(found, lines)]
        return "".join(lines)

    def graph(self, triples: Iterable[Triple]) -> str:
        lines: list[str] = []
        self._links(triples, lines)
        return "".join(lines)

    def tail(self, *, finished: bool = True) -> str:
        return "}\n"

    def _links(self, triples: Iterable[Triple], lines: list[str]) -> None:
        for triple in triples:
            if triple not in self._drawn:
                self._drawn.add(triple)
                subject, value = (self._node(0, "", term, lines) for term in triple[::2])
                label = _quoted(self._query.names.step(triple[1], False))
                lines.append(f"  n{subject} -> n{value} [label={label}];\n")

    def _ends(self, found: Result, lines: list[str]) -> list[int]:
        numbers = self._of_nodes
        if (nodes := self._new_nodes(found, numbers)) is None:
            starts = ((self._node(0, "", each.start, lines), each) for each in self._routes(found))
            return [self._along(start, route.steps, lines) for start, route in starts]
        for node in nodes:
            here = numbers[node.parent] if node.parent else self._node(0, "", node.term, lines)
            numbers[node] = self._along(here, [node.step] if node.step else [], lines)
        return [numbers[found.ends[0]]]

    def _along(self, here: int, steps: Iterable[Step], lines: list[str]) -> int:
        for step in steps:
            label = self._query.names.step(step.predicate, step.inverse)
            here = self._node(here, label, step.node, lines)
        return here

    def _node(self, parent: int, label: str, term: Term, lines: list[str]) -> int:
        if (parent, label, term) not in self._numbers:
            number = self._numbers[parent, label, term] = len(self._numbers) + 1
            shape = ", style=solid" if is_literal(term) else ""
            name = (self._labels and self._labels.get(term)) or self._query.names.name(term)
            lines.append(f"  n{number} [label={_quoted(name)}{shape}];\n")
            if parent:
                lines.append(f"  n{parent} -> n{number} [label={_quoted(label)}];\n")
        return self._numbers[parent, label, term]


def _nodes(route: Route) -> Iterator[Term]:
    return (step.node for step in route.steps)


def _quoted(text: str) -> str:
    plain = printable(text[:200]).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return f'"{plain}"'
