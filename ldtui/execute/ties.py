"""Which of several equal paths a selector gives depends on the order of the responses. A run keeps
to its first choice, so that a pattern which is matched again, as after a retry, adds no rows."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from weakref import WeakKeyDictionary

from ldtui.execute.context import Context
from ldtui.expressions.path_values import PathTerm
from ldtui.plan.selected_paths import EachPath
from ldtui.query.selectors import Selector
from ldtui.schedule.work import Report

_FOR_A_PATH, _FOR_A_STEP = 700, 200


class _Chosen:
    """The paths given so far among some that tie."""

    def __init__(self) -> None:
        self.in_order: list[PathTerm] = []
        self.all: set[PathTerm] = set()


_BY_RUN: WeakKeyDictionary[Report, defaultdict[Hashable, _Chosen]] = WeakKeyDictionary()


class Ties:
    """For one search."""

    def __init__(self, context: Context, pattern: Hashable, is_diverse: bool) -> None:
        self._chosen = _BY_RUN.setdefault(context.report, defaultdict(_Chosen))
        self._memory, self._pattern, self._is_diverse = context.memory, pattern, is_diverse
        self._given: Counter[Hashable] = Counter()
        self._spare: defaultdict[Hashable, list[PathTerm]] = defaultdict(list)

    def settled(self, path: PathTerm) -> PathTerm:
        """The path to give in its place: an equal one that was given before, or else a new one."""
        ends = path.start, path.steps[-1][2] if path.steps else path.start
        tie = self._pattern, ends, None if self._is_diverse else (len(path.steps), path.cost)
        chosen, spare = self._chosen[tie], self._spare[tie]
        spare.append(path)
        self._given[tie] += 1
        while len(chosen.in_order) < self._given[tie] and spare:
            if (fresh := spare.pop(0)) not in chosen.all:
                chosen.in_order.append(fresh)
                chosen.all.add(fresh)
                size = _FOR_A_PATH + _FOR_A_STEP * len(fresh.steps) + len(fresh)
                self._memory.hold(size, "the list of paths")
        return chosen.in_order[self._given[tie] - 1]


def ties_for(context: Context, planned: EachPath, at: str) -> Ties | None:
    """None if the selector gives all the paths that tie. `at` names the graphs that are read."""
    selector = planned.selection.selector
    if selector is Selector.GROUPS:
        return None
    return Ties(context, (planned.name, at), selector is Selector.DIVERSE)
