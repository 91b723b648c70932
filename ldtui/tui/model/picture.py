"""Many paths merged into layers, with each node once, and a cursor that moves along the links.

The functions that make one yield at each break in their work.
"""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterable, Sequence

from ldtui.rdf.terms import Term
from ldtui.search.astar import Node, Step
from ldtui.search.counting import Junction, PathCounter, junction, links_into
from ldtui.search.paths import Route

_MOST_STEPS = 300_000
_LAYERS_ORDERED = 12
_FEW_ENOUGH_TO_STAY = 3
"""A layer of so few nodes is all in view, so it keeps its order."""


class Picture:
    def __init__(self) -> None:
        self.total = 0
        self.is_cut = False
        """Whether it stopped taking in paths."""
        self.through: Counter[Term] = Counter()
        self.after: dict[Term, dict[Term, Step]] = defaultdict(dict)
        self.before: dict[Term, dict[Term, Step]] = defaultdict(dict)
        """Both have the steps as the paths took them."""
        self.layer_of: dict[Term, int] = {}
        self.layers: list[list[Term]] = []
        self.busiest: list[Term] = []
        """The nodes that paths go through, and do not only begin or end at; the most used first."""

    def link(self, tail: Term, step: Step) -> None:
        self.after[tail].setdefault(step.node, step)
        self.before[step.node].setdefault(tail, step)

    def place(self, term: Term, distance: int) -> None:
        self.layer_of[term] = min(distance, self.layer_of.get(term, distance))

    def arrange(self, only_end: Term | None) -> None:
        """Where all paths end at one node it comes last, however short the shortest is."""
        if only_end and self.layer_of[only_end]:
            others = (layer for term, layer in self.layer_of.items() if term != only_end)
            self.layer_of[only_end] = max(others) + 1
        by_layer: dict[int, list[Term]] = defaultdict(list)
        for term, layer in self.layer_of.items():
            by_layer[layer].append(term)
        self.layers = [by_layer[layer] for layer in sorted(by_layer)]
        columns: dict[Term, int] = {}
        for number, terms in enumerate(self.layers):
            # Among equals a node goes under its parent, so that separate routes run straight down.
            under = {t: min((columns.get(p, 0) for p in self.before[t]), default=0) for t in terms}
            terms.sort(key=lambda term: (-self.through[term], under[term]))
            for column, term in enumerate(terms):
                columns[term], self.layer_of[term] = column, number
        inner = (t for terms in self.layers[1:] for t in terms if self.after[t] and t != only_end)
        self.busiest = sorted(inner, key=lambda term: -self.through[term])


def of_shortest_paths(ends: Sequence[Node]) -> Generator[None, None, Picture]:
    """Its cost grows with the links, and not with the paths."""
    picture, counter = Picture(), PathCounter()
    picture.total = counter.count(ends)
    links: dict[Junction, list[Junction]] = {}
    onward: Counter[Junction] = Counter({junction(ends): 1})
    distances: dict[Term, set[int]] = defaultdict(set)
    for here in sorted(counter.counts, key=lambda each: -each[0].g):
        term, arrivals = here[0].term, links_into(here)
        picture.place(term, here[0].g)
        picture.through[term] += counter.counts[here] * onward[here]
        distances[term].add(here[0].g)
        links[here] = [parent for parent, _ in arrivals]
        for parent, step in arrivals:
            onward[parent] += onward[here]
            picture.link(parent[0].term, step)
        yield
    # A path may pass a node twice, in two states, and should count once there.
    for term in [term for term, found_at in distances.items() if len(found_at) > 1]:
        around: dict[Junction, int] = {}
        for here, parents in reversed(links.items()):
            ways = sum(around[parent] for parent in parents) if parents else 1
            around[here] = 0 if here[0].term == term else ways
        picture.through[term] = picture.total - around[junction(ends)]
        yield
    picture.arrange(ends[0].term)
    return picture


def of_rows(rows: Iterable[Sequence[Route]]) -> Generator[None, None, Picture]:
    """Each counts as one path. A row's later routes go on from where its earlier ones led."""
    picture, steps = Picture(), 0
    seen: set[object] = set()
    ends: set[Term] = set()
    for routes in rows:
        yield
        key = tuple((route.start, *(step[:3] for step in route.steps)) for route in routes)
        if not routes or key in seen:
            continue
        if steps > _MOST_STEPS:
            picture.is_cut = True
            break
        seen.add(key)
        distances: dict[Term, int] = {}
        for route in routes:
            here, first = route.start, distances.setdefault(route.start, 0)
            for distance, step in enumerate(route.steps, first + 1):
                picture.link(here, step)
                distances.setdefault(here := step.node, distance)
            steps += len(route.steps)
        ends.add(here)
        picture.total += 1
        picture.through.update(distances.keys())
        for term, distance in distances.items():
            picture.place(term, distance)
    picture.arrange(ends.pop() if len(ends) == 1 else None)
    return picture


class Cursor:
    """In each other layer, the nodes come first that carry on the busiest path through it."""

    def __init__(self, picture: Picture, term: Term | None = None) -> None:
        """It begins on `term` if that is there, and else on the node that most paths go through."""
        self.picture = picture
        self._orders: dict[int, list[Term]] = {}
        self._came_from: Term | None = None
        first = picture.busiest[0] if picture.busiest else picture.layers[0][0]
        self._go(term if term and term in picture.layer_of else first)

    @property
    def layer(self) -> int:
        return self.picture.layer_of[self.term]

    @property
    def link_in(self) -> tuple[Term, Step] | None:
        """The one that the cursor came by, or else the one from the busiest node."""
        before = self.picture.before[self.term]
        tail = self._best(before)
        return (tail, before[tail]) if tail else None

    def order(self, layer: int) -> list[Term]:
        return self._orders.get(layer) or self.picture.layers[layer]

    def is_linked(self, term: Term) -> bool:
        return term in self.picture.after[self.term] or term in self.picture.before[self.term]

    def along(self, direction: int) -> None:
        picture = self.picture
        linked = (picture.after if direction > 0 else picture.before)[self.term]
        onward = [t for t in linked if (picture.layer_of[t] - self.layer) * direction > 0]
        # From a path's end, the layers beyond can still be reached.
        if not onward and 0 <= self.layer + direction < len(picture.layers):
            onward = self.order(self.layer + direction)[:1]
        if term := self._best(onward):
            self._came_from = self.term
            self._go(term)

    def across(self, places: int) -> None:
        order = self.order(self.layer)
        self._go(order[max(0, min(order.index(self.term) + places, len(order) - 1))])

    def _best(self, terms: Iterable[Term]) -> Term | None:
        through = self.picture.through
        return max(terms, key=lambda term: (term == self._came_from, through[term]), default=None)

    def _go(self, term: Term) -> None:
        self.term = term
        layers, own = self.picture.layers, self.layer
        self._orders = {own: self.order(own)}
        for direction, links in ((-1, self.picture.before), (1, self.picture.after)):
            linked = links[term]
            for layer in range(own + direction, own + direction * _LAYERS_ORDERED, direction):
                if not 0 <= layer < len(layers):
                    break
                order = sorted(layers[layer], key=linked.__contains__, reverse=True)
                if len(order) > _FEW_ENOUGH_TO_STAY:
                    self._orders[layer] = order
                linked = links[order[0]]
