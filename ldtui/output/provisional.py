"""What is said of results that may yet change."""

from ldtui.schedule.events import Provisional
from ldtui.search.results import Result
from ldtui.support.text import counted


def so_far(offer: Provisional) -> str:
    best = offer.results[0] if offer.results else None
    if not (isinstance(best, Result) and best.ends):
        return "; ".join(filter(None, ("the rows so far, which may change", offer.remark)))
    if offer.at_least >= best.length:
        return f"{counted(best.length, 'step')}; checking that none is shorter"
    return f"{counted(best.length, 'step')}; none is shorter than {offer.at_least:.0f}"
