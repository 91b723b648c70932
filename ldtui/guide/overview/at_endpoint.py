"""The overview of an endpoint: what it says of itself, and else a few bounded queries."""

from contextlib import suppress
from urllib.parse import urljoin

from ldtui.formats.media import ACCEPT_ONLY_RDF
from ldtui.formats.parsed import ContextNeededError, UnreadableError
from ldtui.formats.reading import Content, read_rdf
from ldtui.formats.sparql_results import Row
from ldtui.guide.budget import RequestBudget
from ldtui.guide.labels import fetch_labels
from ldtui.guide.overview.contents import Item, Overview, largest_first
from ldtui.guide.overview.void import take_from_void
from ldtui.net.messages import Ask, FetchError
from ldtui.rdf.terms import RDF_TYPE, Term, Triple, is_blank, is_iri, plain_value
from ldtui.sources.local.census import HIERARCHIES, MOST_LISTED
from ldtui.sources.logged import Logged
from ldtui.sources.publishers import known_publishers
from ldtui.sources.web import Web
from ldtui.support.background import maybe_in_background
from ldtui.support.request_log import Failure, Request
from ldtui.support.text import without_userinfo

SAMPLE = 10_000
"""The most triples that any part of a query reads."""
_LABELLED, _REQUESTS_FOR_LABELS = 15, 2
_PATTERNS = {
    "predicate": "?thing ?term ?example",
    "class": "?example a ?term",
    "graph": "GRAPH ?term { ?thing ?link ?value }",
}


async def overview_of_endpoint(web: Web, url: str, budget: RequestBudget) -> Overview:
    found = Overview(
        without_userinfo(url), url, is_for_every_iri=web.options.endpoints.get("") == url
    )
    for address in (url, urljoin(url, "/.well-known/void")):
        if not {"class", "predicate"} <= found.items.keys():
            # Most endpoints have no such document, so its absence is no failure.
            with suppress(FetchError, UnreadableError, ContextNeededError):
                triples = await _triples_at(web, address, budget, is_document=address != url)
                if take_from_void(found, triples, is_its_own=address == url):
                    where = without_userinfo(address)
                    found.notices.append(f"The publisher's own figures were read from {where}.")
    # To find a graph's name or a root, some engines read everything, whatever the LIMIT.
    is_public = url.partition("?")[0] in {each.endpoint for each in known_publishers({})}
    try:
        for kind, pattern in _PATTERNS.items():
            if kind not in found.items and not (is_public and kind == "graph"):
                await _sample(found, web, kind, pattern, budget)
        if is_public:
            found.notices.append("A public endpoint is not searched for graphs or roots.")
        else:
            await _sample_roots(found, web, budget)
        await _fetch_labels(found, web, budget)
    except FetchError as error:
        found.failures.append(Failure(found.name, str(error)))
    if any(item.sampled for items in found.items.values() for item in items):
        found.notices.append(f"A figure with + is from a sample of {SAMPLE:,} triples.")
    return found


async def _triples_at(
    web: Web, url: str, budget: RequestBudget, *, is_document: bool
) -> list[Triple]:
    with Logged(Request(url, "document"), budget) as request:
        ask = Ask(url, ACCEPT_ONLY_RDF, is_document, retries=0)
        response = await web.client.follow(ask, request, budget)
        content = Content(response.body, url, response.media_type, response.charset)
        return (await maybe_in_background(True, lambda: read_rdf(content, "v", {}))).triples


async def _fetch_labels(found: Overview, web: Web, budget: RequestBudget) -> None:
    """Of the commonest items. No vocabulary's own server is asked."""
    items = [item for kind in found.items.values() for item in kind[:_LABELLED]]
    terms = [term for item in items for term in (item.term, item.example) if term]
    lane = web.endpoint(found.endpoint)
    own = [term for term in terms if web.endpoint_for(term) is lane]
    await fetch_labels(web, own, budget.part(_REQUESTS_FOR_LABELS))


async def _sample(
    found: Overview, web: Web, kind: str, pattern: str, budget: RequestBudget
) -> None:
    query = (
        "SELECT ?term (COUNT(*) AS ?size) (SAMPLE(?example) AS ?one) WHERE { "
        f"{{ SELECT * WHERE {{ {pattern} }} LIMIT {SAMPLE} }} "
        f"}} GROUP BY ?term ORDER BY DESC(?size) LIMIT {MOST_LISTED}"
    )
    try:
        rows, is_whole = await _rows(found, web, query, budget)
    except FetchError as error:
        if kind != "graph":
            raise
        found.notices.append(f"It would not list its graphs: {error}")
        return
    read = sum(_size(row) or 0 for row in rows)
    is_whole &= read < SAMPLE and all(_size(row) is not None for row in rows)
    by = RDF_TYPE if kind == "class" else ""
    items = [_item(kind, row, by, sampled=not is_whole) for row in rows if is_iri(row["term"])]
    found.items[kind] = largest_first(items)
    found.triples_sampled = max(found.triples_sampled, read)
    if is_whole:
        found.totals[kind] = len(items)
        found.triples = read if kind == "predicate" and found.triples is None else found.triples


async def _sample_roots(found: Overview, web: Web, budget: RequestBudget) -> None:
    """Each link in a sample is checked for a parent, so that every root that is given is one."""
    seen = {item.term: item for item in found.items.get("predicate", ())}
    knows_all = found.totals.get("predicate") == len(seen)
    branches, is_small = [], knows_all
    for hierarchy in HIERARCHIES:
        ways = [way for way in hierarchy if way[0] in seen or not knows_all]
        found.predicates_used.update(predicate for predicate, _ in ways if predicate in seen)
        if not ways:
            continue
        is_small = is_small and sum(seen[p].size or SAMPLE for p, _ in ways) < SAMPLE
        down, up = (
            " UNION ".join(
                f"{{ {child} {p} {parent} }}" if upwards else f"{{ {parent} {p} {child} }}"
                for p, upwards in ways
            )
            for child, parent in (("?example", "?term"), ("?term", "?above"))
        )
        branches.append(
            f"{{ {{ SELECT ?example ?term WHERE {{ {down} }} LIMIT {SAMPLE} }} "
            "FILTER(isIRI(?term) && isIRI(?example) && ?term != ?example) "
            f"FILTER NOT EXISTS {{ {up} FILTER(isIRI(?above) && ?above != ?term) }} "
            f"BIND({hierarchy[0][0]} AS ?by) }}"
        )
    rows: list[Row] = []
    if branches:
        query = (
            "SELECT ?term ?by (COUNT(DISTINCT ?example) AS ?size) (SAMPLE(?example) AS ?one) "
            f"WHERE {{ {' UNION '.join(branches)} }} "
            f"GROUP BY ?term ?by ORDER BY DESC(?size) LIMIT {MOST_LISTED}"
        )
        rows, is_whole = await _rows(found, web, query, budget)
        is_small &= is_whole
    known = {hierarchy[0][0] for hierarchy in HIERARCHIES}
    rows = [row for row in rows if row.get("by") in known and is_iri(row["term"])]
    found.items["root"] = largest_first([_item("root", r, r["by"], not is_small) for r in rows])
    if is_small:
        found.totals["root"] = len(rows)
    else:
        # The sample of predicates may have missed the one that the roots were found by.
        ways_down = (p for each in HIERARCHIES for p, _ in each if not knows_all)
        found.predicates_used.update(ways_down)


async def _rows(
    found: Overview, web: Web, query: str, budget: RequestBudget
) -> tuple[list[Row], bool]:
    """With whether they are all of them."""
    reply = await web.endpoint(found.endpoint).send(query, budget, limit=MOST_LISTED)
    rows = reply.rows or []
    is_whole = not (reply.cut or reply.doubt) and len(rows) < MOST_LISTED
    return [row for row in rows if "term" in row], is_whole


def _size(row: Row) -> int | None:
    text = plain_value(row.get("size", '""'))
    return int(text[:30]) if text.isascii() and text.isdigit() else None


def _item(kind: str, row: Row, by: Term, sampled: bool) -> Item:
    example = row.get("one", "")
    return Item(
        kind, row["term"], _size(row), "" if example and is_blank(example) else example, by, sampled
    )
