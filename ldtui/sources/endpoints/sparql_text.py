"""Writes the queries that are sent to endpoints.

Every term has passed Oxigraph's checks and is in N-Triples form, so none can change a query.
"""

import re
from collections.abc import Mapping

from ldtui.query.needs import Needs, Predicates
from ldtui.rdf.terms import Term, is_literal

BLANK_DEPTH = 6
MOST_ROWS = 50_000
"""Where a server has no cap of its own, a node with millions of links still comes in pages."""
_COLUMNS = "?i ?s ?p ?o"
_ESCAPED_BACKSLASH_THEN_U = re.compile(r"(\\\\)([uU])|\\.")


def links_pattern(wants: Mapping[Term, Needs], *, with_blanks: bool) -> str:
    """?i is the position of the term that stands for the unbound one of ?s and ?o.

    The term itself is not asked back, since a store may spell a literal in its own way.
    """
    links = _links(wants, "?o", "?s", "?p")
    if not with_blanks:
        return links
    # A blank node's label means nothing in a later query, so its triples must come in this one.
    parts, reached = [links], _links(wants, "?b1", "?b1", "?p0")
    for depth in range(1, BLANK_DEPTH + 1):
        here, beyond = f"?b{depth}", f"?b{depth + 1}"
        blanks = f"{{ SELECT DISTINCT {here} WHERE {{ {reached} FILTER(isBlank({here})) }} }}"
        parts.append(f"{{ {blanks} {here} ?p ?o BIND({here} AS ?s) }}")
        parts.append(f"{{ {blanks} ?s ?p {here} BIND({here} AS ?o) }}")
        step = f"{{ {here} ?p{depth} {beyond} }} UNION {{ {beyond} ?p{depth} {here} }}"
        reached = f"{blanks} {step}"
    return "\n  UNION ".join(parts)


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


def counting_query(rows: int) -> str:
    """Gives that many rows without reading any data."""
    digits = (f"VALUES ?d{place} {{ 0 1 2 3 4 5 6 7 8 9 }}" for place in range(len(str(rows - 1))))
    return f"SELECT ?d0 WHERE {{ {' '.join(digits)} }} LIMIT {rows}"


def _links(wants: Mapping[Term, Needs], target: str, origin: str, predicate: str) -> str:
    groups: dict[tuple[bool, Predicates], list[str]] = {}
    for index, (term, needs) in enumerate(wants.items()):
        for inverse in (False, True):
            if needs.looks(inverse) and (inverse or not is_literal(term)):
                row = f"({index} {spelt(term)})"
                groups.setdefault((inverse, needs.predicates(inverse)), []).append(row)
    blocks = []
    for (inverse, predicates), rows in groups.items():
        only = (
            ""
            if predicates is None
            else f"VALUES {predicate} {{ {' '.join(sorted(predicates))} }} "
        )
        triple = f"{origin} {predicate} ?n" if inverse else f"?n {predicate} {target}"
        blocks.append(f"{{ VALUES (?i ?n) {{ {' '.join(rows)} }} {only}{triple} }}")
    return "\n  UNION ".join(blocks)


def spelt(term: Term) -> str:
    """Some servers expand \\u escapes before they parse, and would read `\\\\u0022` as a quote."""
    return _ESCAPED_BACKSLASH_THEN_U.sub(
        lambda found: f"{found[1]}\\u{ord(found[2]):04X}" if found[1] else found[0], term
    )
