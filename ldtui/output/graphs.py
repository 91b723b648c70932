"""The paths as a graph: their triples, or their tree for Graphviz."""

from collections.abc import Iterator

from ldtui.output.writer import Writer, escaped
from ldtui.query.parser import Query
from ldtui.rdf.terms import Term, Triple, is_iri, is_literal
from ldtui.search import Found, Settings
from ldtui.support.text import printable


class NTriples(Writer):
    def __init__(self, query: Query, settings: Settings) -> None:
        super().__init__(query, settings)
        self._written: set[Triple] = set()

    def row(self, found: Found) -> str:
        return "".join(f"{escaped(' '.join(triple))} .\n" for triple in self._new_triples(found))

    def _new_triples(self, found: Found) -> Iterator[Triple]:
        for route in self._routes(found):
            for triple in route.triples():
                if triple not in self._written:
                    self._written.add(triple)
                    yield triple


class Turtle(NTriples):
    """Each prefix is declared just before its first use, since the output streams."""

    def __init__(self, query: Query, settings: Settings) -> None:
        super().__init__(query, settings)
        self._declared: set[str] = set()

    def row(self, found: Found) -> str:
        lines: list[str] = []
        for triple in self._new_triples(found):
            names = [self._name(term, lines) for term in triple]
            lines.append(f"{escaped(' '.join(names))} .\n")
        return "".join(lines)

    def _name(self, term: Term, lines: list[str]) -> str:
        name = self._query.names.name(term) if is_iri(term) else term
        if not is_iri(term) or name.startswith("<") or not name.isascii():
            return term
        prefix, _, local = name.partition(":")
        if prefix not in self._declared:
            self._declared.add(prefix)
            lines.append(f"@prefix {prefix}: {escaped(term[: -len(local) - 1])}> .\n")
        return name


class Dot(Writer):
    """Paths share a node for as long as they share a prefix. Answers have a double border."""

    def __init__(self, query: Query, settings: Settings) -> None:
        super().__init__(query, settings)
        self._numbers: dict[tuple[int, str, Term], int] = {}

    def head(self) -> str:
        return "digraph paths {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n"

    def row(self, found: Found) -> str:
        lines: list[str] = []
        for route in self._routes(found):
            here = self._node(0, "", route.start, lines)
            for step in route.steps:
                label = self._query.names.step(step.predicate, step.inverse)
                here = self._node(here, label, step.node, lines)
            lines.append(f"  n{here} [peripheries=2];\n")
        return "".join(lines)

    def tail(self) -> str:
        return "}\n"

    def _node(self, parent: int, label: str, term: Term, lines: list[str]) -> int:
        if (parent, label, term) not in self._numbers:
            number = self._numbers[parent, label, term] = len(self._numbers) + 1
            shape = ", style=solid" if is_literal(term) else ""
            lines.append(f"  n{number} [label={_quoted(self._query.names.name(term))}{shape}];\n")
            if parent:
                lines.append(f"  n{parent} -> n{number} [label={_quoted(label)}];\n")
        return self._numbers[parent, label, term]


def _quoted(text: str) -> str:
    plain = printable(text[:200]).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return f'"{plain}"'
