"""Answers, rows and their paths."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from rdflib import URIRef
from rdflib.term import Identifier

from ldtui.rdf.rdflib_terms import to_rdflib
from ldtui.search.node_tests import Acted
from ldtui.search.paths import Route
from ldtui.search.results import Result


@dataclass(frozen=True)
class Step:
    predicate: URIRef
    inverse: bool
    node: Identifier
    source: str
    """The URL of the document or endpoint that stated the link."""


@dataclass(frozen=True)
class Action:
    """What the SELECT of an `[ACT { ... }]` gave at one node."""

    node: Identifier
    rows: tuple[dict[str, Identifier], ...]


@dataclass(frozen=True)
class Path:
    start: Identifier
    steps: tuple[Step, ...]
    actions: tuple[Action, ...] = field(default=(), compare=False, repr=False)


@dataclass(frozen=True)
class Answer:
    term: Identifier
    length: int
    requests: int
    seconds: float
    _found: Result = field(repr=False, compare=False)
    _most_paths: int = field(repr=False, compare=False)

    @property
    def path(self) -> Path:
        """A path that proves the answer; under A* and BFS, a shortest one."""
        return _path(self._found.route())

    def paths(self) -> Iterator[Path]:
        """With `paths="all-shortest"`, every shortest path up to `max_paths`; else the one."""
        return map(_path, self._found.routes(self._most_paths))


@dataclass(frozen=True)
class Witness:
    pattern: str
    path: Path
    """From the end at which the pattern's search began."""


class Row(Mapping[str, Identifier]):
    """The bound variables, by their names without `?`."""

    def __init__(self, found: Result, variables: Iterable[str]) -> None:
        self.requests = found.requests
        self.seconds = found.seconds
        self._found = found
        values = found.values
        self._terms = {name: to_rdflib(values[name]) for name in variables if name in values}

    @property
    def witnesses(self) -> tuple[Witness, ...]:
        """A shortest path for each pattern that was walked. A group or a sent row has none."""
        return witnesses_of([self._found])

    def __getitem__(self, name: str) -> Identifier:
        return self._terms[str(name)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._terms)

    def __len__(self) -> int:
        return len(self._terms)

    def __repr__(self) -> str:
        return f"Row({self._terms!r})"


def witnesses_of(rows: Iterable[Result]) -> tuple[Witness, ...]:
    every = (each for row in rows for each in row.witnesses())
    return tuple(dict.fromkeys(Witness(each.pattern, _path(each.route)) for each in every))


def as_action(acted: Acted) -> Action:
    rows = ({name: to_rdflib(term) for name, term in row.items()} for row in acted.rows)
    return Action(to_rdflib(acted.node), tuple(rows))


def _path(route: Route) -> Path:
    steps = (
        Step(URIRef(step.predicate[1:-1]), step.inverse, to_rdflib(step.node), step.document.url)
        for step in route.steps
    )
    return Path(to_rdflib(route.start), tuple(steps), tuple(map(as_action, route.actions)))
