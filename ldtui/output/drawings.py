"""The paths as one picture, which has each node and each link once."""

import re
import shutil
import subprocess
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ldtui.output.graphs import GraphWriter
from ldtui.output.results import xml_text
from ldtui.rdf.terms import Term, Triple, is_literal, plain_value
from ldtui.search.astar import Node
from ldtui.search.paths import Route
from ldtui.search.results import Result
from ldtui.support.errors import LdtuiError
from ldtui.support.text import printable

_LONGEST_NAME = 200
_GRAPHVIZ_SECONDS = 120
# All that Mermaid could read as syntax, HTML, Markdown, mathematics or a link.
_NOT_PLAIN_IN_MERMAID = re.compile(
    r"[^\w ,.:/()'?^-]|^[ -]|(?<![^\W_])_|_(?![^\W_])|:(?!\w)|(?<=www)\.|(?<=\d)[.)](?= |$)"
)
_COLON_IS_MERMAID_SYNTAX = re.compile(r"style|classDef|fa[bklrs]?:|direction")


class _Link(NamedTuple):
    """It goes from `tail` to `head` as the first path through it did."""

    tail: Term
    head: Term
    inverse: bool
    triple: Triple


class _Drawing(GraphWriter):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._ids: dict[Term, str] = {}
        self._drawn: set[Triple] = set()
        self._nodes: set[Node] = set()

    def row(self, found: Result) -> str:
        if self._query.is_graph:
            return self.graph([self._triple(found)])
        lines: list[str] = []
        for route in self._new_stretches(found, self._nodes):
            self._id(route.start, lines)
            self._draw(_links_of(route), lines)
        if found.ends:
            lines.append(self._answer(self._id(found.term, lines), found.term))
        return "".join(lines)

    def graph(self, triples: Iterable[Triple]) -> str:
        lines: list[str] = []
        self._draw((_Link(each[0], each[2], False, each) for each in triples), lines)
        return "".join(lines)

    def _node(self, node_id: str, term: Term) -> str:
        raise NotImplementedError

    def _link(self, link: _Link) -> str:
        raise NotImplementedError

    def _answer(self, node_id: str, term: Term) -> str:
        raise NotImplementedError

    def _draw(self, links: Iterable[_Link], lines: list[str]) -> None:
        for link in links:
            if link.triple not in self._drawn:
                self._drawn.add(link.triple)
                for term in self._ends_of(link):
                    self._id(term, lines)
                lines.append(self._link(link))

    def _ends_of(self, link: _Link) -> tuple[Term, Term]:
        return link.tail, link.head

    def _id(self, term: Term, lines: list[str]) -> str:
        if term not in self._ids:
            self._ids[term] = f"n{len(self._ids) + 1}"
            lines.append(self._node(self._ids[term], term))
        return self._ids[term]

    def _step_name(self, link: _Link) -> str:
        return self._query.names.step(link.triple[1], link.inverse)


class Dot(_Drawing):
    """Answers have a double border."""

    def head(self) -> str:
        return "digraph paths {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n"

    def tail(self, *, finished: bool = True) -> str:
        return "}\n"

    def _node(self, node_id: str, term: Term) -> str:
        shape = ", style=solid" if is_literal(term) else ""
        return f"  {node_id} [label={_for_dot(self._name(term))}{shape}];\n"

    def _link(self, link: _Link) -> str:
        label = _for_dot(self._step_name(link))
        return f"  {self._ids[link.tail]} -> {self._ids[link.head]} [label={label}];\n"

    def _answer(self, node_id: str, term: Term) -> str:
        return f"  {node_id} [peripheries=2];\n"


class Svg(Dot):
    """Graphviz needs the whole graph, so all of it comes in the tail."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._program = graphviz()
        self._parts: list[str] = []

    def head(self) -> str:
        return ""

    def row(self, found: Result) -> str:
        self._parts.append(super().row(found))
        return ""

    def graph(self, triples: Iterable[Triple]) -> str:
        self._parts.append(super().graph(triples))
        return ""

    def tail(self, *, finished: bool = True) -> str:
        text = "".join([super().head(), *self._parts, super().tail()])
        try:
            done = subprocess.run(
                [self._program, "-Tsvg"],
                input=text.encode(errors="replace"),
                capture_output=True,
                timeout=_GRAPHVIZ_SECONDS,
                check=False,
            )
        except subprocess.TimeoutExpired:
            raise LdtuiError(
                f"Graphviz did not lay out {len(self._ids):,} nodes in {_GRAPHVIZ_SECONDS} s; "
                "ask for fewer answers, or write .dot or .graphml"
            ) from None
        except OSError as error:
            raise LdtuiError(f"cannot run Graphviz's {self._program}: {error.strerror}") from None
        if done.returncode:
            why = done.stderr.decode(errors="replace").strip()[:200] or f"status {done.returncode}"
            raise LdtuiError(f"Graphviz failed: {why}")
        return done.stdout.decode(errors="replace")


class Mermaid(_Drawing):
    """Answers have a thick border."""

    def head(self) -> str:
        return "flowchart LR\n  classDef answer stroke-width:3px\n"

    def tail(self, *, finished: bool = True) -> str:
        return ""

    def _node(self, node_id: str, term: Term) -> str:
        name = _for_mermaid(self._name(term))
        return f"  {node_id}[{name}]\n" if is_literal(term) else f"  {node_id}({name})\n"

    def _link(self, link: _Link) -> str:
        label = _for_mermaid(self._step_name(link))
        return f"  {self._ids[link.tail]} -->|{label}| {self._ids[link.head]}\n"

    def _answer(self, node_id: str, term: Term) -> str:
        return f"  class {node_id} answer\n"


class GraphMl(_Drawing):
    """An edge goes from its triple's subject to its object.

    All of it comes in the tail, since a node on one path may be the answer of a later one.
    """

    _KEYS = (
        ("label", "node", "string"),
        ("term", "node", "string"),
        ("answer", "node", "boolean"),
        ("label", "edge", "string"),
        ("predicate", "edge", "string"),
    )

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._answers: set[Term] = set()
        self._edges: list[str] = []

    def head(self) -> str:
        keys = (
            f'<key id="{of}_{name}" for="{of}" attr.name="{name}" attr.type="{kind}"/>\n'
            for name, of, kind in self._KEYS
        )
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
            f'{"".join(keys)}<graph id="paths" edgedefault="directed">\n'
        )

    def tail(self, *, finished: bool = True) -> str:
        nodes = []
        for term, node_id in self._ids.items():
            answer = "true" if term in self._answers else "false"
            data = _data("node", label=self._name(term), term=term, answer=answer)
            nodes.append(f'<node id="{node_id}">{data}</node>\n')
        return "".join([*nodes, *self._edges, "</graph>\n</graphml>\n"])

    def _ends_of(self, link: _Link) -> tuple[Term, Term]:
        return link.triple[0], link.triple[2]

    def _node(self, node_id: str, term: Term) -> str:
        return ""

    def _link(self, link: _Link) -> str:
        subject, predicate, value = link.triple
        name = self._query.names.step(predicate, False)
        data = _data("edge", label=name, predicate=plain_value(predicate))
        ends = f'source="{self._ids[subject]}" target="{self._ids[value]}"'
        self._edges.append(f"<edge {ends}>{data}</edge>\n")
        return ""

    def _answer(self, node_id: str, term: Term) -> str:
        self._answers.add(term)
        return ""


def graphviz() -> str:
    """The path of its program. Raises LdtuiError."""
    if program := shutil.which("dot"):
        return program
    raise LdtuiError(
        "svg needs Graphviz, and its program `dot` is not on the PATH; install graphviz, "
        "or write .dot, .mmd or .graphml"
    )


def _links_of(route: Route) -> Iterator[_Link]:
    here = route.start
    for step, triple in zip(route.steps, route.triples(), strict=True):
        yield _Link(here, step.node, step.inverse, triple)
        here = step.node


def _for_dot(text: str) -> str:
    plain = printable(text[:_LONGEST_NAME]).replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")
    return '"' + plain.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'


def _for_mermaid(text: str) -> str:
    plain = printable(text[:_LONGEST_NAME]) or " "
    coded = _NOT_PLAIN_IN_MERMAID.sub(lambda found: f"#{ord(found[0])};", plain)
    if _COLON_IS_MERMAID_SYNTAX.search(plain):
        coded = coded.replace(":", "#58;").replace("direction ", "direction#32;")
    return f'"{coded}"'


def _data(of: str, **values: str) -> str:
    return "".join(
        f'<data key="{of}_{name}">{xml_text(text)}</data>' for name, text in values.items()
    )
