"""Reads paths back from the nodes of a search."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ldtui.rdf.terms import Term, Triple
from ldtui.schedule.tasks import Arrival
from ldtui.search.astar import Node, Step
from ldtui.search.node_tests import Acted


class Route(NamedTuple):
    start: Term
    steps: tuple[Step, ...]
    actions: tuple[Acted, ...] = ()
    """What the actions along it gave, in order."""

    def triples(self) -> Iterator[Triple]:
        """The statements that the steps follow, each the way round that it was stated."""
        here = self.start
        for predicate, inverse, there, document in self.steps:
            if inverse:
                yield there, predicate, here
            else:
                yield document.subject_of(here, predicate, there), predicate, there
            here = there

    def arrival_at(self, term: Term) -> Arrival | None:
        here = self.start
        for predicate, _, there, document in self.steps:
            if there == term:
                return Arrival(here, predicate, document.url)
            here = there
        return None

    def with_sources(self) -> "Route":
        """Each step's document becomes the very graph or file that states it."""
        if not any(step.document.has_parts for step in self.steps):
            return self
        stated = zip(self.steps, self.triples(), strict=True)
        steps = (step._replace(document=step.document.stating(triple)) for step, triple in stated)
        return self._replace(steps=tuple(steps))


def route_to(node: Node) -> Route:
    steps, actions = [], []
    while (parent := node.parent) is not None:
        if node.step is not None:
            steps.append(node.step)
        else:
            taken = (action for action, to in parent.state.actions if to == node.state.number)
            actions += [node.search.acted[action, node.term] for action in taken]
        node = parent
    return Route(node.term, tuple(reversed(steps)), tuple(reversed(actions)))


def routes_to(ends: list[Node]) -> Iterator[Route]:
    """Every path to `ends`, which share a term and a length, one at a time.

    It steps back from sets of nodes, so a path that the automaton can read in two ways comes once.
    """
    pending: list[tuple[list[Node], tuple[Step, ...]]] = [(ends, ())]
    while pending:
        nodes, steps = pending.pop()
        if nodes[0].g == 0:
            yield Route(nodes[0].term, steps)
            continue
        pending.extend((parents, (step, *steps)) for step, parents in reversed(ways_into(nodes)))


def ways_into(nodes: Iterable[Node]) -> list[tuple[Step, list[Node]]]:
    """Each link by which a shortest path comes to one of `nodes`, with the nodes that it leaves."""
    ways: dict[tuple[Term, Term, bool], tuple[Step, list[Node]]] = {}
    for parent, step in _links_into(nodes):
        ways.setdefault((parent.term, step.predicate, step.inverse), (step, []))[1].append(parent)
    return list(ways.values())


def _links_into(nodes: Iterable[Node]) -> Iterator[tuple[Node, Step]]:
    queue = list(dict.fromkeys(nodes))
    seen = set(queue)
    for node in queue:
        assert node.parent is not None
        for parent, step in ((node.parent, node.step), *(node.other_parents or ())):
            if step is not None:
                yield parent, step
            elif parent not in seen:
                seen.add(parent)
                queue.append(parent)
