"""The rows that a run has given, which a retry can neither give again nor take back."""

from collections import Counter
from collections.abc import Hashable

from ldtui.execute.context import Values
from ldtui.support.request_log import Failure
from ldtui.support.text import counted

_MOST_NAMED = 5
_CURE = "run the query again for a clean list"


class GivenRows:
    def __init__(self, *, ordered: bool) -> None:
        self.awaited = 0
        """How many of them have not come again since the latest retry."""
        self._ordered = ordered
        self._history: list[Values] = []
        self._repeats: Counter[Hashable] = Counter()
        self._before_retry = 0
        self._is_out_of_order = False

    def add(self, values: Values) -> None:
        self._history.append(values)

    def begin_again(self) -> None:
        self._repeats = Counter(frozenset(values.items()) for values in self._history)
        self.awaited = self._before_retry = len(self._history)
        self._is_out_of_order = False

    def is_new(self, values: Values) -> bool:
        """Call it once for each row that is found, in their order."""
        if not self.awaited:
            return True
        if self._ordered and values != self._history[self._before_retry - self.awaited]:
            self._is_out_of_order = True
        if not self._repeats[key := frozenset(values.items())]:
            return True
        self._repeats[key] -= 1
        self.awaited -= 1
        return False

    def failure(self) -> Failure | None:
        """What is wrong with them, once every row has been found again."""
        if not self.awaited:
            reason = f"no longer in their places in the order; {_CURE}"
            return Failure("rows given before the retry", reason) if self._is_out_of_order else None
        stale, left = [], self._repeats.copy()
        for rank, values in enumerate(self._history, 1):
            if left[key := frozenset(values.items())]:
                left[key] -= 1
                stale.append(rank)
        ranks = ", ".join(map(str, stale[:_MOST_NAMED])) + ", …" * (len(stale) > _MOST_NAMED)
        what = f"{counted(len(stale), 'row')} given before the retry ({ranks})"
        return Failure(what, f"no longer found; {_CURE}")
