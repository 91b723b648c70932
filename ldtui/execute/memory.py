"""The bound on what sorts, groups, DISTINCT and subqueries may keep."""

import sys
from collections.abc import Collection

from ldtui.rdf.terms import Term
from ldtui.schedule.work import Report
from ldtui.support.request_log import Failure

MOST_BYTES = 1_000_000_000
_FOR_A_ROW, _FOR_A_VALUE = 500, 60


def size_of(terms: Collection[Term]) -> int:
    """An estimate for a row. Rows share most of their terms, so it errs on the high side."""
    return _FOR_A_ROW + _FOR_A_VALUE * len(terms) + sum(map(len, terms))


class Memory:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._most = min(MOST_BYTES, _address_space() // 4)
        self.held = 0

    def hold(self, size: int, holder: str) -> None:
        self.held += size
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
