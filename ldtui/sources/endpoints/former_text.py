"""The patterns that the first release sent. They are never sent now, since they cost servers too
much. But a cache is keyed by a query's text, so offline they still find the replies that it kept.
"""

from collections.abc import Mapping

from ldtui.query.needs import Needs, Predicates
from ldtui.rdf.terms import Term, is_literal
from ldtui.sources.endpoints.sparql_text import spelt

DEPTH = 6
MOST_WITH_BLANKS = 16


def former_pattern(wants: Mapping[Term, Needs], *, with_blanks: bool) -> str:
    links = _links(wants, "?o", "?s", "?p")
    if not with_blanks:
        return links
    parts, reached = [links], _links(wants, "?b1", "?b1", "?p0")
    for depth in range(1, DEPTH + 1):
        here, beyond = f"?b{depth}", f"?b{depth + 1}"
        blanks = f"{{ SELECT DISTINCT {here} WHERE {{ {reached} FILTER(isBlank({here})) }} }}"
        parts.append(f"{{ {blanks} {here} ?p ?o BIND({here} AS ?s) }}")
        parts.append(f"{{ {blanks} ?s ?p {here} BIND({here} AS ?o) }}")
        step = f"{{ {here} ?p{depth} {beyond} }} UNION {{ {beyond} ?p{depth} {here} }}"
        reached = f"{blanks} {step}"
    return "\n  UNION ".join(parts)


def _links(wants: Mapping[Term, Needs], target: str, origin: str, predicate: str) -> str:
    groups: dict[tuple[bool, Predicates], list[str]] = {}
    for index, (term, needs) in enumerate(wants.items()):
        for inverse in (False, True):
            if needs.looks(inverse) and (inverse or not is_literal(term)):
                row = f"({index} {spelt(term)})"
                groups.setdefault((inverse, needs.predicates(inverse)), []).append(row)
    blocks = []
    for (inverse, predicates), rows in groups.items():
        listed = " ".join(sorted(predicates or ()))
        only = "" if predicates is None else f"VALUES {predicate} {{ {listed} }} "
        triple = f"{origin} {predicate} ?n" if inverse else f"?n {predicate} {target}"
        blocks.append(f"{{ VALUES (?i ?n) {{ {' '.join(rows)} }} {only}{triple} }}")
    return "\n  UNION ".join(blocks)
