"""An order that reads whatever it has learnt will give the most new answers, at any depth."""

from ldtui.schedule.tasks import Rank
from ldtui.search.astar import Node
from ldtui.search.orders.learnt import WIDENING_SHARE, PromisingFirst
from ldtui.search.orders.traits import Trait, Traits

NOT_SHORTEST = "Greedy search: the paths are real, but not proved shortest."

# What a node yielded says as much about its children as this many of them would.
_INHERITED = 4
_MOST_CAPITALS_TOLD_APART = 5
# After this many requests in a row have given nothing, half go further from an answer.
_PATIENCE = 16


def nearest_answer(node: Node) -> Rank:
    """The first part is what orders levels by length, and here none is ahead by that."""
    return 0, node.state.pathmax, bool(node.state.reading_tests)


class Yields(Traits):
    """A region that has just given many new answers is likely to give more."""

    def __init__(self) -> None:
        super().__init__(nearest_answer)
        self.barren = 0
        """The expansions since the last new answer."""

    def learn(self, node: Node, opened: list[Node], new_answers: int) -> None:
        self.barren = 0 if new_answers else self.barren + 1
        super().learn(node, opened, new_answers)

    def _family(self, parent: Node, children: list[Node], observed: float) -> Trait:
        family = Trait()
        # Children that give answers themselves soon show their own worth.
        if children and parent.state.pathmax <= 1 < children[0].state.pathmax:
            family.note(_INHERITED * observed, _INHERITED)
        return family

    def _shape(self, name: str) -> int:
        return min(sum(map(str.isupper, name)), _MOST_CAPITALS_TOLD_APART)


class MostAnswersFirst(PromisingFirst):
    def __init__(self, yields: Yields) -> None:
        super().__init__(yields)
        self._yields = yields

    def _wider(self, level: Rank, later: list[Rank]) -> Node | None:
        """A share of the requests always goes to nodes that only add to the choice."""
        if not later:
            return None
        if self._yields.barren >= _PATIENCE and self._taken % 2:
            return self._best(later[self._taken // 2 % len(later)])
        return self._best(later[0]) if self._widenings <= WIDENING_SHARE * self._taken else None
