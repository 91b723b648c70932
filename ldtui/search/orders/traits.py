"""Learns, during a run, which kinds of node repay their request with new answers.

Each trait of a node has a lift: what the nodes with that trait yielded, over what their other
traits predicted. A node's score is the product of its traits' lifts.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import TypeAlias

from ldtui.schedule.tasks import Rank
from ldtui.search.astar import Node

# A trait counts as average until about this many nodes have said otherwise.
_PRIOR = 8.0
# Yields fall as a region is used up, so they are judged against recent ones.
_MEMORY = 0.98
_MOST_LINKS_TOLD_APART = 4
_DIGITS_ALIKE = str.maketrans("123456789", "000000000")


class Trait:
    __slots__ = ("expected", "lift", "observed")

    def __init__(self) -> None:
        self.observed = self.expected = _PRIOR
        self.lift = 1.0

    def note(self, observed: float, expected: float) -> None:
        self.observed += observed
        self.expected += expected
        self.lift = self.observed / self.expected


_Known: TypeAlias = tuple[Trait, Trait, Trait, Trait, Trait, list[Trait]]
"""A node's fixed traits, and one for each number of links that may come to lead to it."""


class _StateModel:
    def __init__(self) -> None:
        self.by_links_in = [Trait() for _ in range(_MOST_LINKS_TOLD_APART + 1)]
        self.by_position = [Trait() for _ in range(4)]
        self.by_family_size: defaultdict[int, Trait] = defaultdict(Trait)
        self.by_shape: defaultdict[int, Trait] = defaultdict(Trait)
        self.by_folder: defaultdict[str, Trait] = defaultdict(Trait)
        self.weight = self.yield_sum = self.children_sum = 0.0


class Traits:
    def __init__(self, level: Callable[[Node], Rank]) -> None:
        self.level = level
        self.lessons = 0
        self._models: defaultdict[int, _StateModel] = defaultdict(_StateModel)
        self._traits: dict[Node, _Known] = {}

    def learn(self, node: Node, opened: list[Node], new_answers: int) -> None:
        f = self.level(node)[0]
        as_good = sum(self.level(child)[0] == f for child in opened)
        observed = self._judge(node, new_answers + as_good, len(opened))
        self._meet(opened, self._family(node, opened, observed))

    def _family(self, parent: Node, children: list[Node], observed: float) -> Trait:
        """The trait that the children of `parent` share."""
        return Trait()

    def _shape(self, name: str) -> int:
        """Of the last part of an IRI."""
        return len(name) // 3

    def _meet(self, siblings: list[Node], family: Trait) -> None:
        """Notes the traits of the nodes that one expansion opened."""
        size = len(siblings)
        for position, node in enumerate(siblings):
            model = self._models[node.state.number]
            folder, _, name = node.term.rpartition("/")
            self._traits[node] = (
                family,
                model.by_position[4 * position // size],
                model.by_family_size[size.bit_length()],
                model.by_shape[self._shape(name)],
                model.by_folder[folder.translate(_DIGITS_ALIKE)],
                model.by_links_in,
            )

    def score(self, node: Node) -> float:
        traits = self._traits.get(node)
        if traits is None:
            return 1.0
        a, b, c, d, e, by_links_in = traits
        links = node.links_in
        last = by_links_in[links if links < _MOST_LINKS_TOLD_APART else -1]
        return a.lift * b.lift * c.lift * d.lift * e.lift * last.lift

    def _judge(self, node: Node, yielded: int, children: int) -> float:
        """Returns the yield, over the recent average."""
        self.lessons += 1
        model = self._models[node.state.number]
        model.weight = model.weight * _MEMORY + 1
        model.yield_sum = model.yield_sum * _MEMORY + yielded
        model.children_sum = model.children_sum * _MEMORY + children
        score = self.score(node)
        traits = self._traits.pop(node, None)
        if traits is None or not model.yield_sum:
            return 1.0
        observed = yielded * model.weight / model.yield_sum
        for trait in (*traits[:5], traits[5][min(node.links_in, _MOST_LINKS_TOLD_APART)]):
            trait.note(observed, score / trait.lift)
        return observed

    def fan_out(self, node: Node) -> float:
        """How many nodes the recent expansions in this node's state opened, on average."""
        model = self._models[node.state.number]
        return model.children_sum / model.weight if model.weight else 0.0
