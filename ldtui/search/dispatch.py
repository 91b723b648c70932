"""Picks the next open node, and either hands it back to be expanded or starts its fetch."""

from collections import deque
from math import inf

from ldtui.search.agenda import Agenda
from ldtui.search.node import OPEN, TAKEN, Node
from ldtui.search.source import Lane, Source
from ldtui.search.window import Job, Window


class Dispatcher:
    def __init__(self, source: Source, window: Window) -> None:
        self.ready: deque[Node] = deque()
        """Nodes whose descriptions have arrived."""
        self.next_chance = inf
        """After a refusal, the seconds until a paced lane takes a request again."""
        self._source = source
        self._window = window

    def advance(self, agenda: Agenda, enough: float) -> bool:
        """Takes a node if one can be taken. One with a bound of `enough` can wait for the rest."""
        window = self._window
        self.next_chance = inf
        heads = agenda.heads()
        if len(heads) > 1 and window.slow_lanes and window.settings.parallel > 1:
            heads.sort(key=lambda head: head[0] in window.slow_lanes)
        for lane, node in heads:
            if node.bound >= enough and (window.jobs or self.next_chance < inf):
                continue
            if lane is None:
                self._take(node)
                return True
            if self._take_without_request(lane, node, agenda):
                return True
            if window.free_slots <= 0 or window.out_of_requests:
                return False
            if delay := lane.delay():
                self.next_chance = min(self.next_chance, delay)
            elif window.admits(lane, [rival for rival, _ in heads]):
                self._start(lane, node, agenda, enough)
                return True
        return False

    def _take(self, node: Node) -> None:
        node.status = TAKEN
        self.ready.append(node)

    def _take_without_request(self, lane: Lane, node: Node, agenda: Agenda) -> bool:
        source, term, needs = self._source, node.term, node.state.needs
        if source.recall(term, needs).whole:
            self._take(node)
        elif source.lane(term, needs) is not lane:
            # It will be filed anew. Its entry here has to go, or it would come up for ever.
            agenda.drop_head(lane)
            self._take(node)
        elif job := self._window.job_for(lane, term):
            node.status = TAKEN
            job.nodes.append(node)
        return node.status != OPEN

    def _start(self, lane: Lane, first: Node, agenda: Agenda, enough: float) -> None:
        job = Job(self._window, lane)
        size = lane.batch_size(self._window.turns[lane])
        first.status = TAKEN
        job.want(first)
        while len(job.wants) < size and (node := agenda.head(lane)) and node.bound < enough:
            if not self._take_without_request(lane, node, agenda):
                node.status = TAKEN
                job.want(node)
        self._window.start(job)
