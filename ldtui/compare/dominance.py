"""The paper's measure of which algorithm is ahead."""

from collections.abc import Sequence
from itertools import pairwise

from ldtui.output.plot import Curve

DOMINANT_SHARE = 0.8


def lead_shares(curves: Sequence[Curve]) -> list[float]:
    """For each curve, the share of the range over which no other has more answers.

    The range ends where the first run does. Past that, a run that stopped at the limit on
    answers would lead by default.
    """
    end = min(curve.end for curve in curves)
    if not end:
        most = max(len(curve.costs) for curve in curves)
        return [float(len(curve.costs) == most) for curve in curves]
    # Requests are whole numbers from 1, and each stands for the stretch up to the next.
    first, last = (1, end + 1) if isinstance(end, int) else (0, end)
    marks = {cost for curve in curves for cost in curve.costs if first < cost < last}
    led = [0.0] * len(curves)
    for left, right in pairwise(sorted({first, last, *marks})):
        answers = [curve.answers_at(left) for curve in curves]
        for index, count in enumerate(answers):
            led[index] += (right - left) * (count == max(answers))
    return [length / (last - first) for length in led]


def dominates(curves: Sequence[Curve]) -> list[bool]:
    return [share >= DOMINANT_SHARE for share in lead_shares(curves)]
