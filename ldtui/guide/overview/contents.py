"""What an overview holds."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ldtui.query.prefixes import Abbreviator
from ldtui.rdf.terms import Term
from ldtui.sources.local.census import HIERARCHIES, Hierarchy
from ldtui.support.request_log import Failure
from ldtui.support.text import counted, without_userinfo

KINDS = {
    "class": ("classes", "instances"),
    "predicate": ("predicates", "triples"),
    "graph": ("graphs", "triples"),
    "root": ("roots", "children"),
}
"""For each: its plural, and what its figure counts."""
_ROWS_FROM_AN_ENDPOINT = 1_000


class Item(NamedTuple):
    kind: str
    term: Term
    size: int | None
    example: Term = ""
    by: Term = ""
    """The predicate that gives a class its instances, or a root its children."""
    sampled: bool = False
    """Whether the size is only that in a sample, and so a lower bound."""

    @property
    def figure(self) -> str:
        return "?" if self.size is None else f"{self.size:,}{'+' * self.sampled}"


@dataclass
class Overview:
    name: str
    endpoint: str = ""
    is_for_every_iri: bool = True
    """False for an endpoint that a query reaches only by its IRIs, or by SERVICE."""
    triples: int | None = None
    triples_sampled: int = 0
    items: dict[str, list[Item]] = field(default_factory=dict)
    """By kind, the highest counts first."""
    totals: dict[str, int] = field(default_factory=dict)
    """How many there are of a kind, where that is known."""
    predicates_used: set[Term] = field(default_factory=set)
    notices: list[str] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)

    def title(self) -> str:
        if self.triples is not None:
            return f"{self.name}: {counted(self.triples, 'triple')}"
        least = f"{self.triples_sampled:,}+ triples"
        return f"{self.name}: {least if self.triples_sampled else 'size unknown'}"

    def heading(self, kind: str) -> str:
        total, plural = self.totals.get(kind), KINDS[kind][0]
        if total is None:
            return f"{len(self.items[kind]):,}+ {plural}"
        return f"{total:,} {kind if total == 1 else plural}"

    def query_for(self, item: Item, names: Abbreviator) -> str:
        """A class's instances, a predicate's or a graph's triples, or all that is under a root."""
        term = names.name(item.term)
        if item.kind == "class":
            path = names.step(item.by, True)
        elif item.kind == "root":
            ways = [way for way in hierarchy_of(item.by) if way[0] in self.predicates_used]
            steps = [names.step(*way) for way in ways or [(item.by, True)]]
            path = f"{steps[0]}+" if len(steps) == 1 else f"({'|'.join(steps)})+"
        else:
            path = ""
        if path and self.is_for_every_iri:
            return f"{term} {path}"
        pattern = f"{term} {path} ?x" if path else f"?subject {term} ?object"
        if item.kind == "graph":
            pattern = f"GRAPH {term} {{ ?subject ?predicate ?object }}"
        query = f"SELECT * {{ {pattern} }}"
        query += f" LIMIT {_ROWS_FROM_AN_ENDPOINT}" if self.endpoint else ""
        if self.is_for_every_iri:
            return query
        return f"SELECT * {{ SERVICE <{without_userinfo(self.endpoint)}> {{ {query} }} }}"


def hierarchy_of(predicate: Term) -> Hierarchy:
    return next(each for each in HIERARCHIES if each[0][0] == predicate)


def largest_first(items: list[Item]) -> list[Item]:
    return sorted(items, key=lambda item: (-(item.size or 0), item.term))
