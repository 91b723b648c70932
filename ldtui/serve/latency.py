"""How long a response is held back."""

import math
from hashlib import blake2b
from statistics import NormalDist
from typing import NamedTuple

# A log-normal with this spread fits 406,991 logged requests: p90 is 3 medians, and p99 is 7.
_SPREAD = 0.85


class Latency(NamedTuple):
    median: float = 0.0
    long_tail: bool = False
    seed: int = 0

    def of(self, path: str) -> float:
        """The same for a path and a seed every time, so that runs can be compared."""
        if not self.long_tail:
            return self.median
        digest = blake2b(f"{self.seed} {path}".encode(errors="replace"), digest_size=4).digest()
        quantile = (int.from_bytes(digest) + 0.5) / 2**32
        return self.median * math.exp(_SPREAD * NormalDist().inv_cdf(quantile))
