"""The one type of result: values for variables, and paths that are read back only on request."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ldtui.rdf.terms import Term
from ldtui.schedule.events import Answer
from ldtui.schedule.tasks import Arrival
from ldtui.search.astar import Node
from ldtui.search.paths import Route, route_to, routes_to


class Witness(NamedTuple):
    """How one pattern was matched. The route begins at the end that the search began at."""

    pattern: str
    route: Route
    step: int
    """The pattern's line in the plan."""


def arrival_in(witnesses: Iterable[Witness], term: Term) -> Arrival | None:
    return next(filter(None, (each.route.arrival_at(term) for each in witnesses)), None)


@dataclass(slots=True, eq=False)
class Result(Answer):
    values: dict[str, Term]
    """By the variable's name, without its `?`. One that is unbound is absent."""
    provenance: Callable[[], tuple[Witness, ...]] | str
    """Gives the witnesses. With `ends`, it is just the text of the path that they end."""
    ends: Sequence[Node] = ()
    """For a query that is one path, the nodes at which the answer's shortest paths end."""

    def witnesses(self) -> tuple[Witness, ...]:
        """One for each pattern that was matched here. A group, or a row that was sent, has none."""
        if isinstance(self.provenance, str):
            return (Witness(self.provenance, self.route(), 0),)
        return tuple(each._replace(route=each.route.with_sources()) for each in self.provenance())

    @property
    def term(self) -> Term:
        return self.ends[0].term

    @property
    def length(self) -> int:
        return self.ends[0].g if self.ends else 0

    def route(self) -> Route:
        return route_to(self.ends[0]).with_sources()

    def routes(self, most: int) -> Iterator[Route]:
        """Up to `most` shortest paths (0 for all), if the search kept them."""
        return map(Route.with_sources, islice(routes_to(list(self.ends)), most or None))
