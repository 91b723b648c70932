"""Tests on nodes: a SPARQL graph pattern, judged on one node's own description."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import pyoxigraph as ox

from ldtui.query.needs import EVERYTHING, NOTHING, Needs, Predicates, needs_of
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, to_oxigraph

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

    @property
    def reads_triples(self) -> bool:
        return self.needs != NOTHING

    def holds(self, term: Term, documents: Sequence[Document] = ()) -> bool:
        node = to_oxigraph(term)
        about = term if any(document.pooled for document in documents) else None
        store = _store(tuple(documents), about, self.predicates)
        ask = _ask(self.pattern, self.variable)
        return bool(store.query(ask, custom_functions={_THE_NODE: lambda: node}))


def compile_test(pattern: str, variable: str, label: str) -> NodeTest:
    """Raises SyntaxError or RuntimeError for a pattern that SPARQL does not allow."""
    # Checking a query runs it. With the keyword misspelt, it can call no SERVICE however that
    # is disguised, and it parses only if every "service" in it was part of a string or an IRI.
    harmless = re.sub("(?i)service", "servize", _ask(pattern, variable))
    ox.Store().query(harmless, custom_functions={_THE_NODE: lambda: _THE_NODE})
    return NodeTest(pattern, variable, *_what_it_reads(pattern, variable), label)


def _ask(pattern: str, variable: str) -> str:
    return f"ASK {{ BIND({_THE_NODE}() AS ?{variable}) FILTER EXISTS {{\n{pattern}\n}} }}"


@lru_cache(maxsize=8)
def _store(documents: tuple[Document, ...], about: Term | None, wanted: Predicates) -> ox.Store:
    """Cached, since the hash IRIs of one large document are tested one after another."""
    lines = [
        f"{subject} {predicate} {value} .\n"
        for document in documents
        for subject, predicate, value in (
            document.about(about) if about and document.pooled else document
        )
        if wanted is None or predicate in wanted
    ]
    store = ox.Store()
    # Store.load would rename the blank nodes, and the tested node may be one of them.
    store.extend(ox.parse("".join(lines), ox.RdfFormat.N_TRIPLES, lenient=True))
    return store


@lru_cache(maxsize=64)
def _what_it_reads(pattern: str, variable: str) -> tuple[Needs, Predicates]:
    # rdflib is slow to import, and only a query with a test comes here.
    from rdflib import URIRef, Variable
    from rdflib.plugins.sparql.algebra import translateQuery
    from rdflib.plugins.sparql.parser import parseQuery

    anything = EVERYTHING._replace(onward=True)
    try:
        patterns = list(_triple_patterns(translateQuery(parseQuery(f"ASK {{{pattern}}}")).algebra))
    except Exception:  # Oxigraph accepted it, so what rdflib cannot follow may read anything.
        return anything, None
    needs, node = NOTHING, Variable(variable)
    for subject, predicate, value in patterns:
        if not isinstance(predicate, URIRef | Variable):
            return anything, None
        wanted = frozenset({f"<{predicate}>"}) if isinstance(predicate, URIRef) else None
        if node in (subject, value):
            needs = needs.union(needs_of(wanted, inverse=subject != node))
        else:
            needs = needs.union(Needs(wanted, wanted, onward=True))
    return needs, needs.union(Needs(forward=needs.inverse)).forward


def _triple_patterns(tree: object) -> Iterator[Sequence[object]]:
    if isinstance(tree, dict):
        for key, value in tree.items():
            if key == "triples":
                for row in value:
                    yield from (row[start : start + 3] for start in range(0, len(row), 3))
            else:
                yield from _triple_patterns(value)
        # rdflib keeps the translated pattern of an EXISTS in an attribute, not under a key.
        yield from _triple_patterns(getattr(tree, "__dict__", {}).get("graph"))
    elif isinstance(tree, list | tuple):
        for item in tree:
            yield from _triple_patterns(item)
