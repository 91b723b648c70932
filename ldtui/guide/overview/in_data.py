"""The overview of local data, from the census of each document."""

from urllib.parse import unquote

from ldtui.guide.overview.contents import KINDS, Item, Overview, hierarchy_of, largest_first
from ldtui.rdf.terms import Term
from ldtui.sources.local.census import HIERARCHIES, MOST_LISTED, census_of, next_level
from ldtui.sources.local.data import LocalData


def overview_of_data(data: LocalData) -> Overview:
    documents = data.documents
    names = [unquote(each.url.rstrip("/").rpartition("/")[2]) for each in documents]
    name = ", ".join(names) if len(names) <= 2 else f"{names[0]} and {len(names) - 1:,} more"
    found = Overview(name, triples=sum(map(len, documents)), notices=list(data.notices))
    found.failures += data.failures
    used = (predicate for hierarchy in HIERARCHIES for predicate, _ in hierarchy)
    found.predicates_used = {each for each in used if data.estimate(None, each, None)}
    censuses = [census_of(document) for document in documents]
    for kind in KINDS:
        merged: dict[tuple[Term, Term], Item] = {}
        for census in censuses:
            for term, size, example, by in census[kind][1]:
                known = merged.get((term, by)) or Item(kind, term, 0, example, by)
                merged[term, by] = known._replace(size=(known.size or 0) + size)
        items = list(merged.values())
        if kind == "root" and len(documents) > 1:
            items = _roots_of_all(data, items)
        is_whole = all(census[kind][0] <= MOST_LISTED for census in censuses)
        if is_whole or len(documents) == 1:
            found.totals[kind] = len(items) if is_whole else censuses[0][kind][0]
        elif kind != "root":
            # One file may have it among those that its census left out.
            items = [item._replace(sampled=True) for item in items]
        found.items[kind] = largest_first(items)
    if len(documents) > 1:
        found.notices.append("A triple that is in two files counts twice.")
    return found


def _roots_of_all(data: LocalData, items: list[Item]) -> list[Item]:
    """The root of one file may have a parent, or more children, in another."""
    return [
        item._replace(size=len(next_level(data.documents, item.term, hierarchy_of(item.by))))
        for item in items
        if not next_level(data.documents, item.term, hierarchy_of(item.by), up=True)
    ]
