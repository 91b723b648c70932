"""Runs a subplan for sorted rows, only as far as their LIMIT needs, and keeps their order."""

from collections import deque
from dataclasses import dataclass, field
from math import inf

from ldtui.execute.pipeline import Correlated, Pipeline, Row, Rows, Scope
from ldtui.plan import operators as op


@dataclass
class _Queue:
    waiting: deque[Row] = field(default_factory=deque)
    running: deque[Scope] = field(default_factory=deque)
    finished: int = 0
    given: int = 0


class InOrder(Correlated):
    def __init__(self, pipeline: Pipeline, planned: op.InOrder) -> None:
        super().__init__(pipeline)
        self._most, self._in_batches = planned.most, planned.in_batches
        self._queues: dict[Scope, _Queue] = {}

    def take(self, row: Row, scope: Scope) -> None:
        queue = self._queues.get(scope) or self._queues.setdefault(scope, _Queue())
        queue.waiting.append(row)
        if len(queue.running) < self._window(queue):
            self._start(queue, scope)

    def collect(self, row: Row, own: Scope) -> None:
        own.state.append(row)

    def finish(self, own: Scope) -> Rows:
        assert own.parent is not None
        queue = self._queues[own.parent]
        while queue.running and queue.running[0].over:
            if rows := queue.running[0].state:
                queue.given += 1
                yield rows.pop(0)
            else:
                queue.running.popleft()
                queue.finished += 1
        while queue.waiting and len(queue.running) < self._window(queue):
            self._start(queue, own.parent)
            yield None

    def so_far(self) -> Rows | None:
        """The rows that it has yet to give, matched or not. None until the sort has ended."""
        if len(self._queues) != 1:
            return None
        [queue] = self._queues.values()
        begun = [row for own in queue.running for row in own.state or [own.row] * (not own.over)]
        return iter([*begun, *queue.waiting])

    def _start(self, queue: _Queue, scope: Scope) -> None:
        row = queue.waiting.popleft()
        queue.running.append(own := Scope(self, row, scope, scope.data, []))
        self.begin(own, row)

    def _window(self, queue: _Queue) -> float:
        """It widens as rows come to nothing, so that a long search is not one row at a time."""
        wasted = queue.finished - min(queue.given, self._most)
        if self._in_batches:
            return inf if queue.finished >= 2 * self._most else 2 * self._most - queue.finished
        return max(self._most - queue.given, 1) + max(wasted, 0) // 2
