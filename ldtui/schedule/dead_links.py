"""The links that a run followed to a node whose document then failed."""

from typing import NamedTuple

from ldtui.rdf.terms import Term, plain_value
from ldtui.schedule.source import Description, Source
from ldtui.schedule.tasks import Arrival, Task
from ldtui.support.request_log import Failure


class DeadLink(NamedTuple):
    """A link to a node whose document failed. Its terms are written as in N-Triples."""

    url: str
    reason: str
    node: str
    linked_from: str
    predicate: str
    document: str
    """The URL of the one that states the link."""


def own_failure(term: Term, description: Description, *, at_a_service: bool) -> Failure | None:
    """That of the term's own document, and not of an endpoint or of some other page in a pod."""
    address = plain_value(term).partition("#")[0]
    own = (each for each in description.failures if each.url.partition("#")[0] == address)
    is_lost = description.unreadable and not at_a_service
    return next(own, description.failures[0] if is_lost else None)


class DeadLinks:
    """For each node, the first link that led to it."""

    def __init__(self) -> None:
        self.by_node: dict[Term, DeadLink] = {}
        self.by_url: dict[str, DeadLink] = {}

    def note(
        self, source: Source, task: Task, description: Description, arrival: Arrival | None
    ) -> None:
        if arrival is not None:
            lane = source.lane(task.term, task.needs)
            at_a_service = bool(lane and lane.knows_inverse)
            if failure := own_failure(task.term, description, at_a_service=at_a_service):
                self.add(DeadLink(*failure, task.term, *arrival))

    def add(self, link: DeadLink) -> None:
        self.by_node.setdefault(link.node, link)
        self.by_url.setdefault(link.url, link)

    def clear(self) -> None:
        self.by_node.clear()
        self.by_url.clear()
