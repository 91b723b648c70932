"""The operators of a plan. They are immutable, and each is known by its identity."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeVar, dataclass_transform

from ldtui.plan.anchors import Anchor
from ldtui.plan.bindings import Names
from ldtui.query import algebra
from ldtui.query.algebra import HIDDEN, Alternative, Expression, Link, Node, Path
from ldtui.query.automaton import Automaton, compile_path
from ldtui.query.needs import NOTHING, Needs
from ldtui.rdf.terms import Term

REACHED = f"{HIDDEN}reached"
"""What the path of DOCUMENTS binds."""
TEXT = f"{HIDDEN}text"
"""What the link of a Label binds."""

_Class = TypeVar("_Class")


@dataclass_transform(frozen_default=True, eq_default=False)
def _immutable(cls: type[_Class]) -> type[_Class]:
    return dataclass(frozen=True, eq=False, repr=False)(cls)


class Operator:
    """Takes a row, and gives the rows that extend it."""


class Origin(NamedTuple):
    """The pattern that a row's provenance names, and its line in the plan."""

    pattern: str
    line: int


class Segment(NamedTuple):
    """Where a part of a path lies in its pattern. An end inside the pattern is None."""

    origin: Origin | None
    near: Node | None
    far: Node | None
    open_ended: bool
    """Whether something goes on from its far end, so that a blank node there must be described."""
    classes: frozenset[Term] = frozenset()
    """The query wants its far end to be an instance of one of these."""

    def automaton(self, path: Path) -> Automaton:
        return compile_path(path, self.classes, open_ended=self.open_ended)

    def needs(self, links: tuple[Link, ...], more: Needs = NOTHING) -> Needs:
        # A source that reads ahead goes by the needs of the state that these needs name.
        state = self.automaton(Alternative(links)).states[0]
        state.needs = state.needs.union(more)
        return state.needs


@_immutable
class WithSubplan(Operator):
    inner: Operator


@_immutable
class Shown(Operator):
    """The operators that one of the plan's lines counts the rows of."""

    line: int
    inner: Operator


@_immutable
class Chain(Operator):
    parts: tuple[Operator, ...]


@_immutable
class Union(Operator):
    parts: tuple[Operator, ...]


@_immutable
class Choice(Operator):
    """Matches a pattern from the first of its ends that a row has a value for."""

    text: str
    ways: tuple[tuple[Node, Operator], ...]


@_immutable
class Hop(Operator):
    """One link, along any of `links`. `via` is a variable in the predicate's place."""

    segment: Segment
    links: tuple[Link, ...]
    needs: Needs
    via: str | None = None


@_immutable
class Closure(Operator):
    """A search, which gives each term that it reaches once."""

    segment: Segment
    automaton: Automaton
    any_node: bool
    """Whether both the pattern's ends are variables. They range over the graph's nodes, so a term
    from elsewhere has not even an empty path."""


@_immutable
class Values(Operator):
    keys: Names
    """The variables to look a row's partners up by."""
    rows: tuple[Mapping[str, Term], ...]


@_immutable
class Memoised(WithSubplan):
    """A subplan that sees only the `passed` variables, and runs once for each of their values."""

    keys: Names
    passed: Names
    hides: bool = True
    """False if the subplan would give the same with the other variables in sight."""


class Optional(WithSubplan):
    pass


@_immutable
class Exists(WithSubplan):
    variable: str


@_immutable
class Minus(WithSubplan):
    variables: Names
    passed: Names
    """Only variables that the right side always binds, so that its rows are its own."""


@_immutable
class Filter(Operator):
    condition: Expression
    optional: Names
    """The variables that it is ordinary for a row to lack."""


@_immutable
class Bind(Operator):
    variable: str
    expression: Expression
    text: str


@_immutable
class Label(WithSubplan):
    label: algebra.Label
    languages: tuple[str, ...]


@_immutable
class Service(Operator):
    pattern: algebra.Service
    sent: Names
    keys: Names


@_immutable
class Documents(Operator):
    path: Operator
    inner: Operator
    is_monotonic: bool
    """Whether more documents can only add rows."""


@_immutable
class ReadDocuments(Operator):
    """Gives a row for each document of the node that the path of DOCUMENTS reached."""


@_immutable
class Graph(WithSubplan):
    """One of the documents of DOCUMENTS."""

    name: Node


@_immutable
class NamedGraph(WithSubplan):
    name: Node
    anchors: tuple[Anchor, ...]


@_immutable
class AtEndpoint(WithSubplan):
    """Its subplan's steps read the merge of these graphs of the endpoint."""

    endpoint: str
    graphs: tuple[Node, ...]


@_immutable
class TripleTerm(Operator):
    variable: str
    parts: tuple[Node, ...]


@_immutable
class Project(Operator):
    variables: tuple[str, ...]


class Distinct(WithSubplan):
    pass


@_immutable
class Slice(WithSubplan):
    offset: int
    limit: int | None


@_immutable
class Sort(WithSubplan):
    keys: tuple[tuple[str, bool], ...]
    """Each is a variable, and whether it descends."""
    most: int | None
    """Only this many of its rows will be used."""


@_immutable
class InOrder(WithSubplan):
    """What a sort has put off. Only the first `most` of its rows are likely to be used."""

    most: int
    in_batches: bool


@_immutable
class Group(WithSubplan):
    keys: tuple[str, ...]
    aggregates: tuple[tuple[algebra.Aggregate, str | None], ...]
    """Each with the variable that holds its argument; None for `*`."""


def chain(*parts: Operator) -> Operator:
    return parts[0] if len(parts) == 1 else Chain(parts)
