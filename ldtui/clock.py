"""Time, as the event loop tells it, so that a replay can skip the waits."""

from asyncio import get_running_loop


def now() -> float:
    return get_running_loop().time()


class Stopwatch:
    def __init__(self) -> None:
        self._banked = 0.0
        self._since: float | None = None

    @property
    def seconds(self) -> float:
        return self._banked if self._since is None else self._banked + now() - self._since

    def run(self, running: bool) -> None:
        self._banked = self.seconds
        self._since = now() if running else None
