"""A path as a value: a literal whose text is `<a> <p> <b> ^<q> <c>`."""

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ldtui.expressions.errors import OperandError
from ldtui.expressions.values import quoted
from ldtui.query.selectors import PATH
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_literal, literal_parts

PATH_TYPE = f"{PATH}Path"

_PIECE = re.compile(r'<<\(|\)>>|\^?<[^<>\s]*>|_:\S+|"(?:[^"\\]|\\.)*"(?:\^\^<[^<>\s]*>|@[\w-]+)?')


class PathStep(NamedTuple):
    predicate: Term
    inverse: bool
    node: Term
    document: Document | None


_Steps = Sequence[tuple[Term, bool, Term, Document | None]]


class PathTerm(str):
    """The literal of a path that this run found. It knows what its text cannot say."""

    start: Term
    steps: _Steps
    cost: float | Fraction


def path_term(start: Term, steps: _Steps, cost: float | Fraction) -> PathTerm:
    links = (f"{'^' * inverse}{predicate} {node}" for predicate, inverse, node, _ in steps)
    term = PathTerm(f"{quoted(' '.join([start, *links]))}^^<{PATH_TYPE}>")
    term.start, term.steps, term.cost = start, steps, cost
    return term


def is_path(term: Term) -> bool:
    return is_literal(term) and term.endswith(f'"^^<{PATH_TYPE}>')


def read_path(term: Term) -> tuple[Term, _Steps]:
    """Its start and its steps. Raises OperandError."""
    if isinstance(term, PathTerm):
        return term.start, term.steps
    terms = _terms_in(literal_parts(term).text) if is_path(term) else []
    nodes, links = terms[::2], terms[1::2]
    if (
        len(nodes) != len(links) + 1
        or any(node[0] == "^" for node in nodes)
        or not all(re.match(r"\^?<[^<]", link) for link in links)
    ):
        raise OperandError("a path is needed, such as the ?p of (PATH AS ?p)")
    pairs = zip(links, nodes[1:], strict=True)
    return nodes[0], [PathStep(link.lstrip("^"), link[0] == "^", to, None) for link, to in pairs]


def _terms_in(text: str) -> list[Term]:
    """Empty if the text is anything else."""
    pieces = _PIECE.findall(text)
    terms: list[Term] = []
    depth = 0
    for piece in pieces:
        terms.append(f"{terms.pop()} {piece}" if depth else piece)
        depth += (piece == "<<(") - (piece == ")>>")
        if depth < 0:
            return []
    return terms if not depth and " ".join(pieces) == text else []


def length(term: Term) -> int:
    return len(read_path(term)[1])


def cost(term: Term) -> int | Decimal:
    read_path(term)
    if not isinstance(term, PathTerm):
        raise OperandError("only a path that this query found has a cost")
    top, bottom = term.cost.as_integer_ratio()
    return top if bottom == 1 else Decimal(top) / bottom
