"""Which of several equal paths a selector gives depends on the order of the responses. A run keeps
to its first choice, so that a pattern which is matched again, as after a retry, adds no rows."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from typing import TypeAlias
from weakref import WeakKeyDictionary

from ldtui.execute.context import Context
from ldtui.expressions.path_values import PathTerm
from ldtui.plan.selected_paths import EachPath
from ldtui.query.selectors import Selector
from ldtui.schedule.work import Report

_Chosen: TypeAlias = defaultdict[Hashable, list[PathTerm]]
_BY_RUN: WeakKeyDictionary[Report, _Chosen] = WeakKeyDictionary()


class Ties:
    """For one search."""

    def __init__(self, chosen: _Chosen, pattern: Hashable, is_diverse: bool) -> None:
        self._chosen, self._pattern, self._is_diverse = chosen, pattern, is_diverse
        self._given: Counter[Hashable] = Counter()
        self._spare: _Chosen = defaultdict(list)

    def settled(self, path: PathTerm) -> PathTerm:
        """The path to give in its place: an equal one that was given before, or else a new one."""
        ends = path.start, path.steps[-1][2] if path.steps else path.start
        tie = self._pattern, ends, None if self._is_diverse else (len(path.steps), path.cost)
        chosen, spare = self._chosen[tie], self._spare[tie]
        spare.append(path)
        self._given[tie] += 1
        while len(chosen) < self._given[tie] and spare:
            if (fresh := spare.pop(0)) not in chosen:
                chosen.append(fresh)
        return chosen[self._given[tie] - 1]


def ties_for(context: Context, planned: EachPath) -> Ties | None:
    """None if the selector gives all the paths that tie."""
    selector = planned.selection.selector
    if selector is Selector.GROUPS:
        return None
    chosen = _BY_RUN.setdefault(context.report, defaultdict(list))
    return Ties(chosen, planned.name, selector is Selector.DIVERSE)
