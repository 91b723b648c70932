"""What tells, for one row, which graphs a GRAPH's pattern can match in."""

from typing import NamedTuple

from ldtui.query.algebra import Link, Node, Path, PathPattern, Pattern, Repeat, Sequence
from ldtui.query.demands import required_parts
from ldtui.query.expression import Variable
from ldtui.query.selectors import PathParts
from ldtui.rdf.terms import Term


class Anchor(NamedTuple):
    """In every match, the node has a link like this. None stands for any predicate."""

    node: Node
    predicate: Term | None
    inverse: bool


def anchors_in(pattern: Pattern) -> tuple[Anchor, ...]:
    """Subjects come first, since they have the fewer links."""
    anchors = [
        anchor
        for part in required_parts(pattern)
        if isinstance(part, PathPattern) and not isinstance(part, PathParts)
        for node, is_last in ((part.subject, False), (part.object, True))
        if (anchor := _anchor(node, part.path, is_last))
    ]
    return tuple(sorted(anchors, key=lambda anchor: anchor.inverse))


def _anchor(node: Node, path: Path | Variable, is_last: bool) -> Anchor | None:
    match path:
        case Variable():
            return Anchor(node, None, is_last)
        case Link(predicates, inverse, negated, False):
            is_one = len(predicates) == 1 and not negated
            return Anchor(node, min(predicates) if is_one else None, inverse != is_last)
        case Sequence(parts) if parts:
            return _anchor(node, parts[-is_last], is_last)
        case Repeat(body, least) if least:
            return _anchor(node, body, is_last)
    return None
