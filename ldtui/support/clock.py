"""The time, which a replay may wind forward over its waits."""

from time import monotonic

_skipped = 0.0


def now() -> float:
    return monotonic() + _skipped


def skip(seconds: float) -> None:
    global _skipped
    _skipped += seconds


class Stopwatch:
    def __init__(self, seconds: float = 0.0) -> None:
        self._banked = seconds
        self._since: float | None = None

    @property
    def seconds(self) -> float:
        return self._banked if self._since is None else self._banked + now() - self._since

    def run(self, running: bool) -> None:
        self._banked = self.seconds
        self._since = now() if running else None
