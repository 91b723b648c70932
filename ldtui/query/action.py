"""NautiLOD's actions: a SELECT on the description of each node that reaches it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import pyoxigraph as ox

from ldtui.query.node_filter import THE_NODE, NodeTest, store_of
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, to_oxigraph


class Acted(NamedTuple):
    node: Term
    rows: tuple[dict[str, Term], ...]


@dataclass(frozen=True)
class Action(NodeTest):
    """To the automaton it is a test that every node passes. `pattern` is the whole SELECT."""

    is_action: ClassVar[bool] = True

    def rows(self, term: Term, documents: Sequence[Document]) -> tuple[dict[str, Term], ...]:
        node = to_oxigraph(term)
        store = self.store_for(term, documents)
        solutions = store.query(self.pattern, custom_functions={THE_NODE: lambda: node})
        assert isinstance(solutions, ox.QuerySolutions)
        names = [variable.value for variable in solutions.variables]
        rows = [
            {name: str(value) for name, value in zip(names, row, strict=True) if value is not None}
            for row in solutions
        ]
        if any("^^" in value for row in rows for value in row.values()):
            computed = set(re.findall(r"(?im)^AS\n[?$](\w+)", self.pattern))
            written = _as_written([term, *(each[2] for each in self.triples_for(term, documents))])
            for row in rows:
                row |= {
                    n: written.get(value, value) for n, value in row.items() if n not in computed
                }
        return tuple(rows)


def _as_written(terms: list[Term]) -> dict[Term, Term]:
    """Oxigraph rewrites literals such as `01`. This gives each the spelling that it came with."""
    typed = [term for term in dict.fromkeys(terms) if term[0] == '"' and term[-1] == ">"]
    store = store_of((f"<x:{number}>", "<x:is>", term) for number, term in enumerate(typed))
    return {str(quad.object): typed[int(str(quad.subject)[3:-1])] for quad in store}
