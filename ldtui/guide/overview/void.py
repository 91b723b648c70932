"""Reads what an endpoint says of itself, in VoID or in a SPARQL service description."""

from collections.abc import Iterable

from ldtui.guide.overview.contents import Item, Overview, largest_first
from ldtui.query.prefixes import BUILT_IN_PREFIXES
from ldtui.rdf.document import Document
from ldtui.rdf.terms import RDF_TYPE, Term, Triple, is_iri, plain_value

_VOID = BUILT_IN_PREFIXES["void"]
_SD = "http://www.w3.org/ns/sparql-service-description#"
_PARTITIONS = {
    "class": ("classPartition", "class", "entities"),
    "predicate": ("propertyPartition", "property", "triples"),
}


def take_from_void(found: Overview, triples: list[Triple], *, is_its_own: bool) -> bool:
    """Fills in what is still unknown, and says whether it had any of that.

    A document that `is_its_own` came from the endpoint's address, so it need not name that.
    """
    document = Document("", triples)
    document.build_indexes()

    def values(nodes: Iterable[Term], namespace: str, *names: str) -> list[Term]:
        wanted = {f"<{namespace}{name}>" for name in names}
        links = (link for node in nodes for link in document.links(node, False))
        return list(dict.fromkeys(value for predicate, value in links if predicate in wanted))

    def size(nodes: list[Term], name: str) -> int | None:
        """The sum, if each has one."""
        texts = [next(map(plain_value, values([node], _VOID, name)), "") for node in nodes]
        is_known = texts and all(text.isascii() and text.isdigit() for text in texts)
        return sum(int(text[:30]) for text in texts) if is_known else None

    def serving(predicate: str) -> list[Term]:
        return [s for s, p, o in triples if p == predicate and _same(o, found.endpoint)]

    services = serving(f"<{_SD}endpoint>")
    if is_its_own and not services:
        services = [s for s, p, _ in triples if p == f"<{_SD}defaultDataset>"][:1]
    collections = values(services, _SD, "defaultDataset", "availableGraphs")
    named = values(collections, _SD, "namedGraph")
    declared = serving(f"<{_VOID}sparqlEndpoint>")
    subsets = values(declared, _VOID, "subset")
    # The first of these to have a figure is taken, since they describe the same triples.
    choices = (
        [each for each in declared if each not in subsets],
        values(services, _SD, "defaultDataset"),
        values(collections, _SD, "defaultGraph"),
        values(named, _SD, "graph") or subsets,
    )
    before = found.triples, len(found.items)
    for datasets in choices:
        found.triples = size(datasets, "triples") if found.triples is None else found.triples
        for kind, (link, key, figure) in _PARTITIONS.items():
            by_term: dict[Term, list[Term]] = {}
            for partition in values(datasets, _VOID, link):
                for term in filter(is_iri, values([partition], _VOID, key)):
                    by_term.setdefault(term, []).append(partition)
            if by_term and kind not in found.items:
                by = RDF_TYPE if kind == "class" else ""
                items = [Item(kind, t, size(parts, figure), by=by) for t, parts in by_term.items()]
                found.items[kind] = largest_first(items)
                total = size(datasets[:1], "classes" if kind == "class" else "properties")
                found.totals[kind] = max(total or 0, len(items))
    graphs = [
        Item("graph", name, size(values([graph], _SD, "graph"), "triples"))
        for graph in named
        for name in filter(is_iri, values([graph], _SD, "name"))
    ]
    if graphs and "graph" not in found.items:
        found.items["graph"], found.totals["graph"] = largest_first(graphs), len(graphs)
    return before != (found.triples, len(found.items))


def _same(term: Term, url: str) -> bool:
    def bare(address: str) -> str:
        return address.partition("://")[2].partition("?")[0].rstrip("/")

    return bare(plain_value(term)) == bare(url)
