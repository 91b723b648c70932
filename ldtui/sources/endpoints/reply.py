"""Turns an endpoint's rows back into triples."""

from collections.abc import Iterable
from typing import NamedTuple

from ldtui.formats.parsed import UnreadableError
from ldtui.formats.sparql_results import Row
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, Triple, is_blank, plain_value
from ldtui.sources.identity import Identity


class Reply(NamedTuple):
    scope: str
    triples: list[Triple]
    problems: list[str]
    size: int
    """The rows that came, valid or not."""
    total: int
    """The rows that there are, by the endpoint's own count; 0 if it gave none."""
    keys: set[object]
    """One for each distinct row, to tell whether pages overlap."""
    near_blanks: set[Term]
    """The terms asked about that have a blank node for a neighbour."""


def read_reply(
    rows: list[Row], problems: list[str], asked: list[Term], scope: str, identity: Identity
) -> Reply:
    labels: dict[Term, Term] = {}
    triples: list[Triple] = []
    near_blanks = set()

    def scoped(term: Term) -> Term:
        if is_blank(term):
            return labels.setdefault(term, f"_:{scope}b{len(labels)}")
        return identity.term(term)

    try:
        total = int(plain_value(rows[0]["total"])) if rows and "total" in rows[0] else 0
        for row in rows:
            if "i" not in row:
                triples.append((scoped(row["s"]), row["p"], scoped(row["o"])))
                continue
            term, other = asked[int(plain_value(row["i"]))], scoped(row.get("o") or row["s"])
            triples.append((term, row["p"], other) if "o" in row else (other, row["p"], term))
            if is_blank(other):
                near_blanks.add(term)
    except (KeyError, IndexError, ValueError):
        raise UnreadableError("the rows do not answer the query that was sent") from None
    keys: set[object] = {
        (row.get("i"), "o" in row, *triple) for row, triple in zip(rows, triples, strict=True)
    }
    keys |= {(scope, number) for number in range(len(problems))}
    return Reply(scope, triples, problems, len(rows) + len(problems), total, keys, near_blanks)


def beyond_reach(document: Document, asked: Iterable[Term], depth: int) -> set[Term]:
    """The blank nodes that the reply names, but that lie too deep for it to describe."""
    level, seen = set(asked), set()
    for _ in range(depth + 1):
        seen |= level
        level = {
            other
            for term in level
            for inverse in (False, True)
            for _, other in document.links(term, inverse)
            if is_blank(other) and other not in seen
        }
    return level
