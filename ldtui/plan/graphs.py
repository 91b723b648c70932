"""What tells, for one row, which graphs a GRAPH's pattern can match in."""

from typing import NamedTuple

from ldtui.query.algebra import Link, Node, PathPattern, Pattern
from ldtui.query.demands import required_parts
from ldtui.query.expression import Variable
from ldtui.rdf.terms import Term


class Anchor(NamedTuple):
    """In every match, the node has a link like this."""

    node: Node
    predicate: Term | None
    inverse: bool


def anchors_in(pattern: Pattern) -> tuple[Anchor, ...]:
    """Subjects come first, since they have the fewer links."""
    anchors: list[Anchor] = []
    for part in required_parts(pattern):
        match part:
            case PathPattern(subject, Link(predicates, inverse, False, False), value):
                predicate = next(iter(predicates)) if len(predicates) == 1 else None
            case PathPattern(subject, Variable(), value):
                predicate, inverse = None, False
            case _:
                continue
        anchors += Anchor(subject, predicate, inverse), Anchor(value, predicate, not inverse)
    return tuple(sorted(anchors, key=lambda anchor: anchor.inverse))
