"""Turns an endpoint's rows back into triples."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from ldtui.formats.parsed import UnreadableError
from ldtui.formats.sparql_results import Row
from ldtui.net.messages import FetchError
from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, Triple, is_blank, is_triple_term, plain_value, with_blanks_renamed
from ldtui.sources.endpoints.route import BlankRoute, includes
from ldtui.sources.endpoints.sparql_text import MOST_MENTIONS, MOST_SAMPLED, NOWHERE, Link
from ldtui.sources.identity import Identity
from ldtui.sources.service import Presence

_UNFIT = "the rows do not answer the query that was sent"


class Scope:
    """Gives a reply's terms as the search knows them."""

    def __init__(self, name: str, identity: Identity) -> None:
        self.name = name
        self.blanks: dict[Term, Term] = {}
        self._identity = identity

    def __call__(self, term: Term) -> Term:
        if is_blank(term):
            return self.blanks.setdefault(term, f"_:{self.name}b{len(self.blanks)}")
        if is_triple_term(term):
            return with_blanks_renamed(term, self)
        return self._identity.term(term)


class Reply(NamedTuple):
    scope: Scope
    triples: list[Triple]
    problems: list[str]
    size: int
    """The rows that came, valid or not."""
    total: int
    """The rows that there are, by the endpoint's own count; 0 if it gave none."""
    keys: set[object]
    """One for each distinct row, to tell whether pages overlap."""
    to_blanks: dict[Term, set[Link]]
    """The links that lead from the terms asked about to blank nodes."""
    rows_by_link: Counter[Link]
    subjects: Sequence[Term] = ()
    """Those of the terms asked about of which the endpoint says anything at all."""
    joinable: Collection[Term] = ()
    """The blank nodes that the engine has shown that it can join on."""


def read_reply(
    rows: list[Row], problems: list[str], wants: Mapping[Term, Needs], scope: Scope
) -> Reply:
    asked = list(wants.items())
    triples: list[Triple] = []
    to_blanks: dict[Term, set[Link]] = {}
    rows_by_link: Counter[Link] = Counter()
    subjects: list[Term] = []
    joinable: set[Term] = set()
    try:
        total = _number(rows[0]["total"]) if rows and "total" in rows[0] else 0
        for row in rows:
            if "i" not in row and "p" not in row:
                joinable.add(row["s"])
                continue
            if "i" not in row:
                triples.append((scope(row["s"]), row["p"], scope(row["o"])))
                continue
            (term, needs), inverse = asked[_number(row["i"])], "o" not in row
            if inverse and "s" not in row:
                subjects.append(term)
                continue
            [predicate] = [row["p"]] if "p" in row else list(needs.predicates(inverse) or ())
            other = scope(row["s" if inverse else "o"])
            triples.append((other, predicate, term) if inverse else (term, predicate, other))
            rows_by_link[predicate, inverse] += 1
            if is_blank(other):
                to_blanks.setdefault(term, set()).add((predicate, inverse))
    except (KeyError, IndexError, ValueError):
        raise UnreadableError(_UNFIT) from None
    size = len(rows) + len(problems)
    # Only a page has no count. Two rows may be one triple to us, so rows are told apart as sent.
    keys: set[object] = set()
    if not total:
        keys = {tuple(map(row.get, "ispo")) for row in rows}
        keys |= {(scope.name, number) for number in range(len(problems))}
    joinable = {scope.blanks[each] for each in joinable if each in scope.blanks}
    return Reply(
        scope, triples, problems, size, total, keys, to_blanks, rows_by_link, subjects, joinable
    )


def read_look_ahead(
    rows: list[Row], links: Sequence[Link]
) -> tuple[dict[Term, dict[Link, list[Term]]], list[Term]]:
    """Each node's neighbours, by only those links for which all of them came; and the nodes of
    which the endpoint says anything at all."""
    subjects: list[Term] = []
    found: dict[tuple[Term, Link, int], dict[Term, None]] = {}
    try:
        for row in rows:
            if "k" not in row:
                subjects.append(row["n"])
                continue
            key = row["n"], links[_number(row["k"])], _number(row["degree"])
            neighbours = found.setdefault(key, {})
            if "o" in row:
                neighbours[row["o"]] = None
    except (KeyError, IndexError, ValueError):
        raise UnreadableError(_UNFIT) from None
    whole: dict[Term, dict[Link, list[Term]]] = {}
    for (node, link, degree), neighbours in found.items():
        if len(neighbours) == degree and node != NOWHERE:
            whole.setdefault(node, {})[link] = list(neighbours)
    return whole, subjects


def read_presence(rows: list[Row], asked: Sequence[Term]) -> dict[Term, Presence]:
    try:
        objects = {asked[_number(r["object"])]: _number(r["total"]) for r in rows if "object" in r}
        subjects = [asked[_number(row["subject"])] for row in rows if "object" not in row]
    except (KeyError, IndexError, ValueError):
        raise UnreadableError(_UNFIT) from None
    # One term that many link to may have used up the LIMIT.
    others = Presence.ABSENT if sum(objects.values()) < MOST_MENTIONS else Presence.UNSURE
    return (
        dict.fromkeys(asked, others)
        | dict.fromkeys(objects, Presence.OBJECT)
        | dict.fromkeys(subjects, Presence.SUBJECT)
    )


def read_counts(rows: list[Row]) -> dict[int, int]:
    try:
        return {_number(row["i"]): _number(row["n"]) for row in rows if "i" in row}
    except (KeyError, ValueError):
        raise UnreadableError(_UNFIT) from None


def read_overlaps(rows: list[Row], asked: Sequence[Term]) -> dict[Term, bool | None]:
    """None for a predicate whose sample shows no overlap, but is not all that there is."""
    found: dict[Term, bool | None] = {}
    try:
        for row in filter(lambda row: "most" in row, rows):
            is_all = _number(row["size"]) < MOST_SAMPLED
            found[asked[_number(row["i"])]] = _number(row["most"]) > 1 or (
                False if is_all else None
            )
    except (KeyError, IndexError, ValueError):
        raise FetchError(_UNFIT) from None
    return found


def blanks_within(document: Document, terms: Iterable[Term], way: BlankRoute) -> list[set[Term]]:
    """The blank nodes first reached at each depth that was asked for, and at the one after."""
    levels: list[set[Term]] = []
    level, seen = set(terms), set()
    for via in [way.first] + [way.via] * way.depth:
        level = {
            other
            for term in level
            for inverse in filter(via.looks, (False, True))
            for predicate, other in document.links(term, inverse)
            if is_blank(other) and other not in seen and includes(via, predicate, inverse)
        }
        seen |= level
        levels.append(level)
    return levels


def _number(term: Term) -> int:
    return int(plain_value(term))
