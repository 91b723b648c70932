"""Each host's pacing, and the figures that the screen shows for it."""

from dataclasses import dataclass
from math import inf

from ldtui.support.clock import now

LONGEST_HOLD = 300.0
"""A host that asks for a longer wait is not waited for: its requests fail until then."""


@dataclass
class Pace:
    gap: float = 0.0
    """Seconds from the end of one request to the start of the next."""
    parallel: float = inf
    reason: str = "the publisher's pacing"
    in_flight: int = 0
    next_turn: float = 0.0


class Host:
    def __init__(self, origin: str) -> None:
        self.origin = origin
        self.documents = Pace()
        self.service = Pace()
        self.requests = 0
        self.errors = 0
        """Requests that failed, and those that robots.txt kept from being sent."""
        self.blocked = 0
        """Those of the errors that are due to robots.txt."""
        self.busy_seconds = self.waited_seconds = 0.0
        self.has_throttled = False
        """Whether it has ever sent a 429 or a Retry-After."""
        self._held_until = 0.0
        self._hold_reason = ""
        self._throttle = inf

    @property
    def in_flight(self) -> int:
        return self.documents.in_flight + self.service.in_flight

    def capacity(self, pace: Pace) -> float:
        return 1 if pace.gap else min(pace.parallel, self._throttle)

    def delay(self, pace: Pace) -> float:
        until = max(pace.next_turn, self._held_until)
        return 0.0 if not until or self.shut_for() else max(0.0, until - now())

    def shut_for(self) -> float:
        left = self._held_until and self._held_until - now()
        return left if left > LONGEST_HOLD else 0.0

    def why(self, pace: Pace) -> str:
        return self._hold_reason if self._held_until > max(pace.next_turn, now()) else pace.reason

    def waiting(self) -> tuple[float, str] | None:
        """The seconds until it may be asked again, and why."""
        pace = max(self.documents, self.service, key=self.delay)
        seconds = self.delay(pace)
        return (seconds, self.why(pace)) if seconds else None

    def pacing(self) -> str | None:
        """Why its requests are spaced out, whether or not one is waiting now."""
        pace = max(self.documents, self.service, key=lambda pace: pace.gap)
        if not pace.gap:
            return None
        return f"{pace.reason}, {pace.gap:g} s apart" if pace.reason == Pace.reason else pace.reason

    def block(self) -> None:
        self.errors += 1
        self.blocked += 1

    def begin(self, pace: Pace) -> None:
        pace.in_flight += 1

    def end(self, pace: Pace, seconds: float, *, failed: bool) -> None:
        pace.in_flight -= 1
        self.requests += 1
        self.errors += failed
        self.busy_seconds += seconds
        if pace.gap:
            pace.next_turn = now() + pace.gap
            self.waited_seconds += pace.gap
        if not failed:
            self._throttle += 1 / self._throttle

    def hold(self, seconds: float, reason: str) -> None:
        """Waits, and then comes back with half as many requests at once."""
        until = now() + seconds
        if self._held_until <= now():
            self._throttle = max(1.0, (self.in_flight + 1) / 2)
        if until > self._held_until:
            self.waited_seconds += until - max(self._held_until, now())
            self._held_until, self._hold_reason = until, reason
