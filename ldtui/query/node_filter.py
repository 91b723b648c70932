"""Tests on nodes: a SPARQL graph pattern, judged on one node's own description."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product

import pyoxigraph as ox

from ldtui.query.needs import NOTHING, Needs, Predicates
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, Triple, is_blank, to_oxigraph

# The node is handed over through a function, so its text never becomes part of the query.
_THE_NODE = ox.NamedNode("urn:ldtui:node")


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

    @property
    def reads_triples(self) -> bool:
        return self.needs != NOTHING

    def holds(self, term: Term, documents: Sequence[Document] = ()) -> bool:
        node = to_oxigraph(term)
        about = term if any(document.pooled for document in documents) else None
        store = _store(tuple(documents), about, self.predicates, self.steps)
        ask = _ask(self.pattern, self.variable)
        return bool(store.query(ask, custom_functions={_THE_NODE: lambda: node}))


def compile_test(pattern: str, variable: str, label: str) -> NodeTest:
    """A test that reads no triples, until its `needs` are filled in.

    Raises SyntaxError or RuntimeError for a pattern that SPARQL does not allow.
    """
    # Checking a query runs it. With the keyword misspelt, it can call no SERVICE however that
    # is disguised, and it parses only if every "service" in it was part of a string or an IRI.
    harmless = re.sub("(?i)service", "servize", _ask(pattern, variable))
    ox.Store().query(harmless, custom_functions={_THE_NODE: lambda: _THE_NODE})
    return NodeTest(pattern, variable, NOTHING, frozenset(), label)


def _ask(pattern: str, variable: str) -> str:
    return f"ASK {{ BIND({_THE_NODE}() AS ?{variable}) FILTER EXISTS {{\n{pattern}\n}} }}"


@lru_cache(maxsize=8)
def _store(
    documents: tuple[Document, ...], about: Term | None, wanted: Predicates, steps: float
) -> ox.Store:
    """Cached, since the hash IRIs of one large document are tested one after another."""
    lines = [
        f"{subject} {predicate} {value} .\n"
        for document in documents
        for subject, predicate, value in (
            _around(document, about, steps) if about and document.pooled else document
        )
        if wanted is None or predicate in wanted
    ]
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
