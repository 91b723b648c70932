"""Plans one path pattern, segment by segment from the end that is known.

Outside `*`, `+` and `?`, a sequence is a join and an alternative a union, so that rows are counted
as SPARQL counts them.
"""

from collections import Counter

from ldtui.plan import operators as op
from ldtui.plan.bindings import names_in
from ldtui.plan.costs import WayIn
from ldtui.plan.position import Draft, Position
from ldtui.plan.selected_paths import EachPath, each_part, each_path
from ldtui.query.algebra import (
    Alternative,
    Link,
    Node,
    NodeTest,
    Path,
    PathPattern,
    Pattern,
    Sequence,
)
from ldtui.query.automaton import PathTooLargeError
from ldtui.query.demands import demanded_classes
from ldtui.query.expression import Variable
from ldtui.query.needs import NOTHING, Needs
from ldtui.query.paths import has_loop, is_tested_link, links_of
from ldtui.query.prefixes import built_in
from ldtui.query.scope import everything_in
from ldtui.query.selectors import PathParts, SelectedPaths
from ldtui.rdf.terms import Term
from ldtui.support.errors import LdtuiError

_IN_EVERY_LANGUAGE = {
    built_in(name)
    for name in (
        "rdfs:label",
        "rdfs:comment",
        "skos:altLabel",
        "schema:description",
        "dbo:abstract",
    )
}


def no_way_in(text: str) -> LdtuiError:
    return LdtuiError(
        f"there is no way into the pattern {text}: a walk starts from a constant, or from a "
        "variable that another pattern has bound, and the Web cannot be scanned. Join it to "
        "something known, or use --data, or --plan send with an endpoint"
    )


class PathPlanner:
    def __init__(self, draft: Draft, whole: Pattern) -> None:
        self.segments: list[op.Hop | op.Closure | EachPath] = []
        self.tests: list[NodeTest] = []
        self._draft = draft
        self._ends = Counter(
            name
            for part in everything_in(whole)
            if isinstance(part, PathPattern)
            for name in names_in(part.subject, part.object)
        )
        self._classes: dict[int, tuple[Pattern, dict[str, frozenset[Term]]]] = {}

    def pattern(
        self, pattern: PathPattern, ways: list[WayIn], where: Position, why: str = ""
    ) -> op.Operator:
        if isinstance(pattern, PathParts):
            return each_part(self._draft, pattern, where)
        if not ways:
            raise no_way_in(pattern.text)
        known, begun = where.known, len(self.segments)
        may_be_blank = not where.at_hand and any(names_in(way.near) for way in ways[1:])
        if names_in(ways[0].near) <= known.certain and not may_be_blank:
            ways = ways[:1]
            planned = self._way(pattern, ways[0], where)
        else:
            each = tuple((way.near, self._way(pattern, way, where)) for way in ways)
            planned = op.Choice(pattern.text, each)
        usual = next((way for way in ways if known.has(way.near)), ways[0])
        near, needs = self._draft.spelt(usual.near), NOTHING
        for made in self.segments[begun:]:
            if (
                where.in_documents
                and not isinstance(made, op.Hop)
                and made.automaton.needs_documents
            ):
                raise LdtuiError(f"in {pattern.text}, ~ and ACT belong in the path of DOCUMENTS")
            if made.segment.near == near:
                first = made if isinstance(made, op.Hop) else made.automaton.states[0]
                needs = needs.union(first.needs)
        start = near if known.may_have(near) else None
        line = self._draft.line(
            "path",
            pattern.text,
            where,
            start=start,
            backwards=usual.backwards,
            tests=start is not None and known.has(usual.far) and type(pattern) is PathPattern,
            needs=needs,
            pattern=pattern,
            why=why,
        )
        return op.Shown(line, planned)

    def hop(self, segment: op.Segment, links: tuple[Link, ...], via: str | None = None) -> op.Hop:
        self.segments.append(hop := op.Hop(segment, links, segment.needs(links), via))
        return hop

    def closure(
        self, segment: op.Segment, path: Path, text: str, any_node: bool = False
    ) -> op.Closure:
        try:
            closure = op.Closure(segment, segment.automaton(path), any_node)
        except PathTooLargeError as error:
            raise LdtuiError(f"the path in {text} is too large: {error}") from None
        self.segments.append(closure)
        self.tests += closure.automaton.tests
        return closure

    def read_ahead(self) -> dict[op.Hop, Needs]:
        ahead = {}
        wanted: dict[Node | None, frozenset[Term]] = {}
        for hop in reversed(self.segments):
            if isinstance(hop, op.Hop) and hop.segment.near is not None:
                later, own = wanted.get(hop.segment.near, frozenset()), hop.needs.forward
                wanted[hop.segment.near] = later.union(own or ())
                # Those are bulky, and many of the rows may be dropped before they are needed.
                if _IN_EVERY_LANGUAGE.isdisjoint(own or ()):
                    later -= _IN_EVERY_LANGUAGE
                ahead[hop] = Needs(later)
        return ahead

    def _way(self, pattern: PathPattern, way: WayIn, where: Position) -> op.Operator:
        near, far = self._draft.spelt(way.near), self._draft.spelt(way.far)
        segment = op.Segment(op.Origin(pattern.text, len(self._draft.lines)), near, far, False)
        if isinstance(far, Variable):
            groups = () if where.at_hand else reversed(where.groups)
            classes = (self._classes_in(group).get(far.name) for group in groups)
            segment = segment._replace(
                open_ended=self._ends[far.name] > 1,
                classes=next(filter(None, classes), frozenset()),
            )
        if isinstance(pattern, SelectedPaths):
            self.segments.append(search := each_path(pattern, way, segment))
            self.tests += search.automaton.tests
            return search
        if isinstance(pattern.path, Variable):
            assert isinstance(way.path, Link)
            return self.hop(segment, (way.path,), pattern.path.name)
        # One search finds each end once, by its shortest path.
        if not where.counts and has_loop(way.path) and not isinstance(near, Variable):
            return self.closure(segment, way.path, pattern.text)
        return self._split(pattern, way.path, segment)

    def _classes_in(self, group: Pattern) -> dict[str, frozenset[Term]]:
        if id(group) not in self._classes:
            self._classes[id(group)] = group, demanded_classes(group)
        return self._classes[id(group)][1]

    def _split(self, pattern: PathPattern, path: Path, segment: op.Segment) -> op.Operator:
        if links := links_of(path):
            return self.hop(segment, links)
        if isinstance(path, Alternative):
            return op.Union(tuple(self._split(pattern, part, segment) for part in path.parts))
        if isinstance(path, Sequence) and not is_tested_link(path):
            segments = [op.Segment(segment.origin, None, None, open_ended=True)] * len(path.parts)
            segments[-1] = segment._replace(near=None)
            segments[0] = segments[0]._replace(near=segment.near)
            parts = zip(path.parts, segments, strict=True)
            return op.chain(*(self._split(pattern, *each) for each in parts))
        both = isinstance(pattern.subject, Variable) and isinstance(pattern.object, Variable)
        return self.closure(segment, path, pattern.text, both)
