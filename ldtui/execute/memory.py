"""The bound on what sorts, groups, DISTINCT and subqueries may keep."""

import sys
from collections.abc import Callable, Collection
from itertools import chain

from ldtui.rdf.terms import Term
from ldtui.schedule.work import Report
from ldtui.support.request_log import Failure

MOST_BYTES = 1_000_000_000
_FOR_A_ROW, _FOR_A_KEY, _FOR_A_VALUE = 500, 200, 60


def size_of(terms: Collection[Term]) -> int:
    """An estimate for a row. Rows share most of their terms, so it errs on the high side."""
    return _FOR_A_ROW + _FOR_A_VALUE * len(terms) + sum(map(len, terms))


def size_of_keys(keys: Collection[tuple[Term | None, ...]]) -> int:
    """For tuples of terms in a set or a dictionary."""
    terms = list(filter(None, chain.from_iterable(keys)))
    return _FOR_A_KEY * len(keys) + _FOR_A_VALUE * len(terms) + sum(map(len, terms))


class Memory:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._most = min(MOST_BYTES, _address_space() // 4)
        self.held = 0
        self._lent = 0
        self._borrowers: list[Callable[[], None]] = []

    @property
    def spare(self) -> int:
        return self._most - self.held - self._lent

    def lend(self, size: int, give_back: Callable[[], None]) -> None:
        """For what only saves time. It is given back when the room is needed."""
        self._lent += size
        self._borrowers.append(give_back)

    def hold(self, size: int, holder: str) -> None:
        self.held += size
        if self._lent and self.spare < 0:
            self._lent = 0
            while self._borrowers:
                self._borrowers.pop()()
        if self.held > self._most and not self._report.ending:
            reason = (
                f"it needs more than {self._most // 1_000_000:,} MB of memory; "
                "add a LIMIT, or join or filter the patterns so that they give fewer rows"
            )
            self._report.fail(Failure(holder, reason))
            self._report.ending = "memory"


def _address_space() -> int:
    """The process's own limit, beyond which Python may crash and not raise MemoryError."""
    if sys.platform == "win32":
        return sys.maxsize
    import resource

    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((each for each in limits if each != resource.RLIM_INFINITY), default=sys.maxsize)
