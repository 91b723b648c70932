"""Makes the steps of one path pattern."""

from collections import Counter
from collections.abc import Callable

from ldtui.query import algebra
from ldtui.query.algebra import Node, PathPattern, Pattern, Variable
from ldtui.query.automaton import PathTooLargeError
from ldtui.query.demands import classes_of
from ldtui.query.needs import NOTHING, Needs
from ldtui.query.prefixes import built_in
from ldtui.query.scope import everything_in
from ldtui.query.syntax import Alternative, Link, Path, Sequence
from ldtui.rdf.terms import Term
from ldtui.solve.flow import Flow
from ldtui.solve.frontier import Frontier
from ldtui.solve.plan import PlanStep
from ldtui.solve.planning.bindings import names_in
from ldtui.solve.planning.costs import WayIn, has_loop
from ldtui.solve.planning.layout import Chain, Setting, alone, in_turn
from ldtui.solve.steps.joins import Fork
from ldtui.solve.steps.paths import Closure, Hop, Piece, Place, Walk
from ldtui.solve.trails import Leg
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


class Pieces:
    def __init__(
        self, flow: Flow, frontier: Frontier, whole: Pattern, spell: Callable[[Term], Term]
    ) -> None:
        self._flow, self._frontier, self._spell = flow, frontier, spell
        self._ends = Counter(
            name
            for part in everything_in(whole)
            if isinstance(part, PathPattern)
            for name in names_in(part.subject, part.object)
        )
        self.groups: list[Pattern] = []
        """Those that the pattern being made must match along with."""

    def make(
        self, pattern: PathPattern, ways: list[WayIn], where: Setting, line: int
    ) -> tuple[Chain, PlanStep]:
        if not ways:
            raise no_way_in(pattern.text)
        known, begun = where.known, len(self._flow.steps)
        may_be_blank = not where.at_hand and any(names_in(way.near) for way in ways[1:])
        if names_in(ways[0].near) <= known.certain and not may_be_blank:
            ways = ways[:1]
            chain = self._way(pattern, ways[0], where, line)
        else:
            walk = Walk(self._flow, self._frontier, pattern.text)
            chains = [self._way(pattern, way, where, line) for way in ways]
            walk.ways_in = [(way.near, each.first) for way, each in zip(ways, chains, strict=True)]
            chain = Chain(walk, tuple(last for each in chains for last in each.lasts))
        made = self._flow.steps[begun:]
        if where.in_documents and any(isinstance(s, Closure) and s.automaton.one_way for s in made):
            raise LdtuiError(f"in {pattern.text}, ~ and ACT belong in the path of DOCUMENTS")
        usual = next((way for way in ways if known.has(way.near)), ways[0])
        near, needs = self.spelt(usual.near), NOTHING
        for step in made:
            if isinstance(step, Piece) and step.place.near == near:
                needs = needs.union(step.needs)
        start = near if known.may_have(near) else None
        tests = start is not None and known.has(usual.far)
        return chain, PlanStep(
            "path", pattern.text, where.depth, start, usual.backwards, tests, needs
        )

    def from_start(self, place: Place, path: Path, text: str) -> Chain:
        """One search for a whole path, whose far end is never known."""
        assert place.near is not None
        walk, chain = Walk(self._flow, self._frontier, text), self.closure(place, path, text)
        walk.ways_in = [(place.near, chain.first)]
        return Chain(walk, chain.lasts)

    def closure(self, place: Place, path: Path, text: str, any_node: bool = False) -> Chain:
        try:
            return alone(Closure(self._flow, self._frontier, place, path, any_node))
        except PathTooLargeError as error:
            raise LdtuiError(f"the path in {text} is too large: {error}") from None

    def spelt(self, node: Node) -> Node:
        return node if isinstance(node, Variable) else self._spell(node)

    def look_ahead(self) -> None:
        """Lets each link's request bring what later links will want of the same start."""
        wanted: dict[Node | None, frozenset[Term]] = {}
        for hop in reversed(self._flow.steps):
            if isinstance(hop, Hop) and hop.place.near is not None:
                later, own = wanted.get(hop.place.near, frozenset()), hop.needs.forward
                wanted[hop.place.near] = later.union(own or ())
                # Those are bulky, and many of the rows may be dropped before they are needed.
                if _IN_EVERY_LANGUAGE.isdisjoint(own or ()):
                    later -= _IN_EVERY_LANGUAGE
                hop.ahead = Needs(later)

    def _way(self, pattern: PathPattern, way: WayIn, where: Setting, line: int) -> Chain:
        near, far = self.spelt(way.near), self.spelt(way.far)
        place = Place(Leg(pattern.text, line), near, far, open_ended=False)
        if isinstance(far, Variable):
            classes = (classes_of(group, far.name) for group in reversed(self.groups))
            place = place._replace(
                open_ended=self._ends[far.name] > 1,
                classes=frozenset() if where.at_hand else next(filter(None, classes), frozenset()),
            )
        if isinstance(pattern.path, Variable):
            assert isinstance(way.path, Link)
            return alone(Hop(self._flow, self._frontier, place, (way.path,), pattern.path.name))
        # One search finds each end once, by its shortest path.
        if not where.counts and has_loop(way.path) and not isinstance(near, Variable):
            return self.closure(place, way.path, pattern.text)
        return self._split(pattern, way.path, place)

    def _split(self, pattern: algebra.PathPattern, path: Path, place: Place) -> Chain:
        if links := _links_of(path):
            return alone(Hop(self._flow, self._frontier, place, links))
        if isinstance(path, Alternative):
            fork = Fork(self._flow)
            chains = [self._split(pattern, part, place) for part in path.parts]
            fork.branches = [chain.first for chain in chains]
            return Chain(fork, tuple(last for chain in chains for last in chain.lasts))
        if isinstance(path, Sequence):
            between = Place(place.leg, None, None, open_ended=True)
            places = [between] * len(path.parts)
            places[-1] = place._replace(near=None)
            places[0] = places[0]._replace(near=place.near)
            parts = zip(path.parts, places, strict=True)
            return in_turn([self._split(pattern, *each) for each in parts])
        both = isinstance(pattern.subject, Variable) and isinstance(pattern.object, Variable)
        return self.closure(place, path, pattern.text, both)


def _links_of(path: Path) -> tuple[Link, ...]:
    """Its links, if it is one link or a choice of them."""
    if isinstance(path, Alternative):
        options = [_links_of(part) for part in path.parts]
        return tuple(link for links in options for link in links) if all(options) else ()
    return (path,) if isinstance(path, Link) else ()
