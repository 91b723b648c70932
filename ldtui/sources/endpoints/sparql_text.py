"""Writes the queries that are sent to endpoints.

Every term has passed Oxigraph's checks and is in N-Triples form, so none can change a query.
Predicates stand in their place, never in a VALUES of their own, which makes Oxigraph scan.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from ldtui.query.needs import Needs, Predicates
from ldtui.rdf.terms import Term, is_literal, literal
from ldtui.sources.endpoints.engines import Wording
from ldtui.sources.endpoints.route import BlankRoute, Step

Aliases: TypeAlias = Callable[[Term], Iterable[Term]]
Link: TypeAlias = tuple[Term, bool]
"""A predicate, and whether it is followed backwards."""

MOST_ROWS = 50_000
"""Where a server has no cap of its own, a node with millions of links still comes in pages."""
MOST_BLANKS = 9_000
"""At each depth. Without a LIMIT, Oxigraph takes a deep level for huge, and scans."""
MOST_NODES_AHEAD = 200
"""At each step."""
MOST_ROWS_AHEAD = 10_000
MOST_MENTIONS = 1_000
MOST_SAMPLED = 100_000
NOWHERE = "<urn:ldtui:nowhere>"
_MOST_COPIES = 3
_COLUMNS = "?i ?s ?p ?o"
_ESCAPED_BACKSLASH_THEN_U = re.compile(r"(\\\\)([uU])|\\.")


class Fan(NamedTuple):
    """The links of one term in one direction, along some predicates or (None) along any."""

    term: Term
    predicates: Predicates
    inverse: bool


def links_pattern(
    wants: Mapping[Term, Needs],
    aliases: Aliases,
    blanks: BlankRoute | None,
    wording: Wording,
    *,
    split: bool = False,
) -> str:
    """?i is the position of the term that stands for the unbound one of ?s and ?o.

    The term itself is not asked back, since a store may spell a literal in its own way.
    Nor is ?p, where only one predicate is asked for. With `split`, a row of nothing but ?i says
    that the term is the subject of some triple. A row of nothing but ?s is a blank node that the
    engine has shown that it can join on.
    """
    groups: dict[tuple[bool, Predicates], list[str]] = {}
    for index, (term, needs) in enumerate(wants.items()):
        rows = [f"({index} {each})" for each in map(spelt, aliases(term))]
        for inverse in (False, True):
            if needs.looks(inverse) and (inverse or not is_literal(term)):
                groups.setdefault((inverse, needs.predicates(inverse)), []).extend(rows)
    parts = []
    for (inverse, predicates), rows in groups.items():
        values = f"VALUES (?i ?n) {{ {' '.join(rows)} }}"
        triples = _triples(predicates, inverse)
        # Some engines work out a UNION before they join it, so a few copies are the safer way.
        if len(triples) > _MOST_COPIES and Wording.BARE_SCANS in wording:
            triples = [_without_inner_binds(sorted(predicates or ()), inverse)]
        elif len(triples) > _MOST_COPIES:
            triples = [_any_of(triples)]
        parts += [f"{values} {triple}" for triple in triples]
        if split and not inverse and predicates is not None:
            parts.append(_subjects_among(values, "?i", wording))
    if blanks is not None:
        parts += _blanks([each for term in wants for each in aliases(term)], blanks, wording)
    return _any_of(parts, "\n  UNION ")


def first_query(pattern: str) -> str:
    """Each row carries the number of rows, since a server may cut them without saying so."""
    rows = f"SELECT DISTINCT {_COLUMNS} WHERE {{\n  {pattern}\n}}"
    return (
        f"SELECT {_COLUMNS} ?total WHERE {{\n"
        f"{{ SELECT (COUNT(*) AS ?total) WHERE {{ {{ {rows} }} }} }}\n"
        f"{{ {rows} }}\n}} LIMIT {MOST_ROWS}"
    )


def page_query(pattern: str, size: int, offset: int) -> str:
    # Virtuoso refuses a large OFFSET beside ORDER BY, but not outside it.
    rows = f"SELECT DISTINCT {_COLUMNS} WHERE {{\n  {pattern}\n}} ORDER BY {_COLUMNS}"
    return f"SELECT {_COLUMNS} WHERE {{ {{ {rows} }} }} LIMIT {size} OFFSET {offset}"


def links_ahead(own: Needs, steps: Sequence[Step]) -> list[Link]:
    return sorted({link for needs in (own, *(s.then for s in steps)) for link in links_in(needs)})


def links_in(needs: Needs) -> Iterator[Link]:
    for inverse in (False, True):
        for predicate in sorted(needs.predicates(inverse) or ()):
            yield predicate, inverse


def look_ahead_query(
    terms: Sequence[Term],
    own: Needs,
    steps: Sequence[Step],
    wording: Wording,
    *,
    split: bool = False,
    aliases: Sequence[tuple[str, str]] = (),
) -> str:
    """A row is one link of ?n, of the ?k-th kind, of which ?n has ?degree.

    So each node shows by itself whether it is whole, wherever the reply was cut. A path with `*`
    would be shorter, but Oxigraph works all of it out, whatever the LIMIT. With `split`, a row
    of nothing but ?n says that it is the subject of some triple. Each node is described under its
    `aliases` too, though only the IRIs that links give are followed.
    """
    # Virtuoso drops a branch of a UNION that is nothing but VALUES.
    levels = [f"{{ SELECT DISTINCT ?n WHERE {{ VALUES ?n {{ {' '.join(terms)} }} }} }}"]
    levels += _levels(terms, [step.via for step in steps], "isIRI", MOST_NODES_AHEAD, wording)
    wanted = [set(links_in(needs)) for needs in (own, *(step.then for step in steps))]
    parts = []
    for number, link in enumerate(links_ahead(own, steps)):
        nodes = _distinct(each for each, at in zip(levels, wanted, strict=True) if link in at)
        nodes = _with_aliases(nodes, aliases) if aliases else nodes
        triple = f"?o {link[0]} ?n" if link[1] else f"?n {link[0]} ?o"
        parts.append(
            "{ SELECT ?n (COUNT(DISTINCT ?o) AS ?degree) WHERE { "
            f"{nodes} OPTIONAL {{ {triple} }} }} GROUP BY ?n }}\n"
            f"  OPTIONAL {{ {triple} }} BIND({number} AS ?k)"
        )
    if split:
        parts.append(_subjects_among(_distinct(levels), "?n", wording))
    pattern = _any_of(parts, "\nUNION ")
    return f"SELECT ?n ?k ?degree ?o WHERE {{\n{pattern}\n}} LIMIT {MOST_ROWS_AHEAD}"


def presence_query(aliases: Sequence[Iterable[Term]]) -> str:
    """?subject or ?object is the position of a term that stands so in some triple."""
    rows = " ".join(f"({index} {each})" for index, all in enumerate(aliases) for each in all)
    return (
        "SELECT DISTINCT ?subject ?object ?total WHERE {\n"
        f"{{ SELECT DISTINCT ?subject WHERE {{ VALUES (?subject ?n) {{ {rows} }} ?n ?p ?o }} }}\n"
        "UNION { SELECT ?object (COUNT(*) AS ?total) WHERE { { SELECT ?object WHERE { "
        f"VALUES (?object ?n) {{ {rows} }} ?s ?p ?n }} LIMIT {MOST_MENTIONS} }} }} "
        "GROUP BY ?object }\n}"
    )


def link_counts_query(fans: Sequence[Fan], aliases: Aliases, most: int) -> str:
    """?n counts the links of the ?i-th fan. Each LIMIT lies inside, so that it bounds the work."""
    parts = (
        f"SELECT ({number} AS ?i) ?x WHERE {{ "
        + (f"?x {predicate} {alias}" if fan.inverse else f"{alias} {predicate} ?x")
        + f" }} LIMIT {most}"
        for number, fan in enumerate(fans)
        for alias in map(spelt, aliases(fan.term))
        for predicate in (["?p"] if fan.predicates is None else sorted(fan.predicates))
        if fan.inverse or not is_literal(alias)
    )
    pattern = _any_of(parts, "\nUNION ")
    return f"SELECT ?i (COUNT(*) AS ?n) WHERE {{\n{pattern}\n}} GROUP BY ?i"


def overlap_query(predicates: Sequence[str]) -> str:
    """Of ?size matches of the ?i-th predicate, ?most are one and the same triple."""
    parts = (
        f"SELECT ({number} AS ?i) (COUNT(*) AS ?n) WHERE {{ {{ "
        f"SELECT * WHERE {{ ?s {predicate} ?o }} LIMIT {MOST_SAMPLED} }} }} "
        f"GROUP BY ?s ?o{' ?p' * (predicate == '?p')}"
        for number, predicate in enumerate(predicates)
    )
    return (
        f"SELECT ?i (MAX(?n) AS ?most) (SUM(?n) AS ?size) WHERE {{ {_any_of(parts)} }} GROUP BY ?i"
    )


def counting_query(rows: int) -> str:
    """Gives that many rows without reading any data."""
    digits = (f"VALUES ?d{place} {{ 0 1 2 3 4 5 6 7 8 9 }}" for place in range(len(str(rows - 1))))
    return f"SELECT ?d0 WHERE {{ {' '.join(digits)} }} LIMIT {rows}"


def spelt(term: Term) -> str:
    """Some servers expand \\u escapes before they parse, and would read `\\\\u0022` as a quote."""
    return _ESCAPED_BACKSLASH_THEN_U.sub(
        lambda found: f"{found[1]}\\u{ord(found[2]):04X}" if found[1] else found[0], term
    )


def _triples(predicates: Predicates, inverse: bool) -> list[str]:
    shape = "?s {} ?n" if inverse else "?n {} ?o"
    if predicates is None or len(predicates) == 1:
        return [shape.format(*(predicates or ["?p"]))]
    return [f"{shape.format(each)} BIND({each} AS ?p)" for each in sorted(predicates)]


def _without_inner_binds(predicates: Sequence[Term], inverse: bool) -> str:
    """A UNION of bare triple patterns. Each has a variable of its own, which tells ?p."""
    ends = {each: f"?e{number}" for number, each in enumerate(predicates)}
    shape = "{1} {0} ?n" if inverse else "?n {0} {1}"
    union = _any_of(shape.format(*each) for each in ends.items())
    which = ", ".join(f"IF(BOUND({end}), {each}, ?unbound)" for each, end in ends.items())
    far = f"BIND(COALESCE({', '.join(ends.values())}) AS {'?s' if inverse else '?o'})"
    return f"{union} {far} BIND(COALESCE({which}) AS ?p)"


def _subjects_among(nodes: str, shown: str, wording: Wording) -> str:
    if Wording.BARE_SCANS in wording:
        return f"SELECT DISTINCT {shown} WHERE {{ {nodes} ?n ?anyp ?anyo }}"
    return f"{nodes} FILTER EXISTS {{ ?n ?anyp ?anyo }}"


def _blanks(terms: Sequence[Term], way: BlankRoute, wording: Wording) -> Iterator[str]:
    """A blank node's label means nothing in a later query, so its triples must come in this one."""
    vias = [way.first] + [way.via] * (way.depth - 1)
    levels = list(_levels(terms, vias, "isBlank", MOST_BLANKS, wording))
    nodes = _distinct(levels)
    if Wording.WITNESSES in wording:
        yield f"{_distinct(levels[:1])} {_step('?back', way.first, '?n')} BIND(?n AS ?s)"
    for inverse in (False, True):
        shape = "?s {} ?n BIND(?n AS ?o)" if inverse else "?n {} ?o BIND(?n AS ?s)"
        predicates = way.then.predicates(inverse)
        if predicates is None:
            yield f"{nodes} {shape.format('?p')}"
        elif len(predicates) > 1:
            # A blank node has few links, so one look at them all beats a copy of the levels.
            yield f"{nodes} {shape.format('?p')} FILTER(?p IN ({', '.join(sorted(predicates))}))"
        else:
            yield from (f"{nodes} {shape.format(each)} BIND({each} AS ?p)" for each in predicates)


def _levels(
    terms: Sequence[Term], vias: Sequence[Needs], kind: str, most: int, wording: Wording
) -> Iterator[str]:
    """For each step, a subquery that binds ?n to the nodes of a kind that it reaches.

    OPTIONAL fixes the order of the joins. Left to itself, Virtuoso may scan a rare predicate and
    work out the level before for each row, at every level. A dead end gives NOWHERE, since an
    unbound node would match everything at the next step.
    """
    before = f"VALUES ?n0 {{ {' '.join(map(spelt, terms))} }}"
    for depth, via in enumerate(vias):
        found = f"?m{depth}"
        step, kept = _step(f"?n{depth}", via, found), found
        if Wording.BARE_SCANS in wording:
            kept = f"IF({kind}({found}), {found}, {NOWHERE})"
        else:
            step = f"{step} FILTER({kind}({found}))"
        if Wording.PLAIN_JOINS not in wording or len(list(links_in(via))) == 1:
            step = f"OPTIONAL {{ {step} }}"
        last, inner = (
            f"{{ SELECT DISTINCT (COALESCE({kept}, {NOWHERE}) AS {to}) "
            f"WHERE {{ {before} {step} }} LIMIT {most + 1} }}"
            for to in ("?n", f"?n{depth + 1}")
        )
        yield last
        before = inner


def _step(origin: str, via: Needs, to: str) -> str:
    triples = []
    for inverse in filter(via.looks, (False, True)):
        predicates = via.predicates(inverse)
        path = "|".join(sorted(predicates)) if predicates else f"{origin}p"
        triples.append(f"{to} {path} {origin}" if inverse else f"{origin} {path} {to}")
    return _any_of(triples) if len(triples) > 1 else triples[0]


def _with_aliases(nodes: str, aliases: Sequence[tuple[str, str]]) -> str:
    pairs = " ".join(f"({literal(own)} {literal(alias)})" for own, alias in aliases)
    aliased = "IRI(CONCAT(?alias, STRAFTER(STR(?linked), ?own)))"
    return (
        f'{{ SELECT DISTINCT (IF(?own = "", ?linked, {aliased}) AS ?n) WHERE {{ '
        f"{{ SELECT (?n AS ?linked) WHERE {{ {nodes} }} }} "
        f'VALUES (?own ?alias) {{ ("" "") {pairs} }} }} }}'
    )


def _distinct(levels: Iterable[str]) -> str:
    return f"{{ SELECT DISTINCT ?n WHERE {{ {' UNION '.join(levels)} }} }}"


def _any_of(patterns: Iterable[str], joint: str = " UNION ") -> str:
    return joint.join(f"{{ {pattern} }}" for pattern in patterns)
