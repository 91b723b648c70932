"""Tests on nodes: a SPARQL graph pattern, judged on one node's own description."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from typing import Any, ClassVar

import pyoxigraph as ox

from ldtui.query.needs import NOTHING, Needs, Predicates
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, Triple, is_blank, to_oxigraph

# The node is handed over through a function, so its text never becomes part of the query.
THE_NODE = ox.NamedNode("urn:ldtui:node")
# Oxigraph respells literals (`01` becomes `1`), so what depends on the spelling is answered here.
AS_SPELT = {name: ox.NamedNode(f"urn:ldtui:node-{name}") for name in ("STR", "DATATYPE")}
IS_THE_NODE = ox.NamedNode("urn:ldtui:is-node")


@dataclass(frozen=True)
class NodeTest:
    pattern: str
    """The group's contents, with every IRI written in full."""
    variable: str
    needs: Needs
    predicates: Predicates
    """All that the pattern can match, whether at the node or further into its document."""
    label: str = field(compare=False)
    classes: frozenset[Term] = field(default=frozenset(), compare=False)
    """A node passes only if it is an instance of one of these. Empty if none is demanded."""
    steps: float = field(default=0, compare=False)
    """How many links away from the node it can look."""

    is_action: ClassVar[bool] = False

    @property
    def reads_triples(self) -> bool:
        return self.needs != NOTHING

    def holds(self, term: Term, documents: Sequence[Document] = ()) -> bool:
        if not self.pattern:
            return True
        store, query = self.store_for(term, documents), ask(self.pattern, self.variable)
        return bool(store.query(query, custom_functions=functions_at(to_oxigraph(term))))

    def store_for(self, term: Term, documents: Sequence[Document]) -> ox.Store:
        about = term if any(document.pooled for document in documents) else None
        return _store(self, tuple(documents), about)

    def triples_for(self, term: Term | None, documents: Sequence[Document]) -> Iterator[Triple]:
        wanted = self.predicates
        for document in documents:
            own = _around(document, term, self.steps) if term and document.pooled else document
            yield from (triple for triple in own if wanted is None or triple[1] in wanted)


def compile_test(pattern: str, variable: str, label: str) -> NodeTest:
    """A test that reads no triples. Raises as `check_query` does."""
    check_query(ask(pattern, variable))
    return NodeTest(pattern, variable, NOTHING, frozenset(), label)


def check_query(text: str) -> None:
    """Raises SyntaxError or RuntimeError for what SPARQL does not allow."""
    # Checking a query runs it. With the keyword misspelt, it can call no SERVICE however that
    # is disguised, and it parses only if every "service" in it was part of a string or an IRI.
    harmless = re.sub("(?i)service", "servize", text)
    ox.Store().query(harmless, custom_functions=functions_at(THE_NODE))


def functions_at(node: Any) -> dict[ox.NamedNode, Any]:
    has_text = isinstance(node, ox.Literal | ox.NamedNode)
    return {
        THE_NODE: lambda: node,
        AS_SPELT["STR"]: lambda: ox.Literal(node.value) if has_text else None,
        AS_SPELT["DATATYPE"]: lambda: getattr(node, "datatype", None),
        IS_THE_NODE: lambda text, kind: ox.Literal(node == ox.Literal(text.value, datatype=kind)),
    }


def ask(pattern: str, variable: str) -> str:
    return f"ASK {{ BIND({THE_NODE}() AS ?{variable}) FILTER EXISTS {{\n{pattern}\n}} }}"


@lru_cache(maxsize=8)
def _store(test: NodeTest, documents: tuple[Document, ...], about: Term | None) -> ox.Store:
    """Cached, since the hash IRIs of one large document are tested one after another."""
    return store_of(test.triples_for(about, documents))


def store_of(triples: Iterable[Triple]) -> ox.Store:
    lines = [f"{subject} {predicate} {value} .\n" for subject, predicate, value in triples]
    store = ox.Store()
    # Store.load would rename the blank nodes, and the tested node may be one of them.
    store.extend(ox.parse("".join(lines), ox.RdfFormat.N_TRIPLES, lenient=True))
    return store


def _around(document: Document, term: Term, steps: float) -> Iterator[Triple]:
    """The term's triples, and those of its blank nodes as far off as a test can see."""
    level, seen = [term], {term}
    while level and steps > 0:
        nodes, level, steps = level, [], steps - 1
        for node, inverse in product(nodes, (False, True)):
            for predicate, other in document.links(node, inverse):
                yield (other, predicate, node) if inverse else (node, predicate, other)
                if is_blank(other) and other not in seen:
                    seen.add(other)
                    level.append(other)
