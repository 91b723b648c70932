"""SPARQL's algebra: what a query with several patterns means, apart from how it was spelt.

A variable is known by its name, without the `?`. The parser makes up hidden ones for blank nodes,
aggregates and EXISTS. Their names are legal in SPARQL, and no query's own can equal them.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, TypeAlias

from ldtui.query.prefixes import Abbreviator
from ldtui.query.syntax import Path
from ldtui.rdf.terms import Term

HIDDEN = "_ldtui_"
NOW = "<urn:ldtui:now>"
"""NOW() is written as a call to this function, since it has one value for a whole run."""


def is_hidden(name: str) -> bool:
    return name.startswith(HIDDEN)


@dataclass(frozen=True)
class Variable:
    name: str

    def __str__(self) -> str:
        return f"?{self.name}"


Node: TypeAlias = Term | Variable


@dataclass(frozen=True)
class Expression:
    text: str
    """SPARQL with every IRI in full, and a hidden variable for each EXISTS and aggregate."""
    variables: frozenset[str]
    """Those that `text` reads from a row: the aggregates' too, but not those in `exists`."""
    exists: tuple[tuple[str, Pattern], ...] = ()
    """Each variable stands for the xsd:boolean that says whether its pattern has a match."""
    functions: frozenset[str] = frozenset()
    """What it calls: built-in names in capitals, and IRIs in their brackets."""
    variable: str | None = None
    """Set if it is just this variable, whose term can then be copied with its spelling kept."""
    label: str = field(default="", compare=False)
    """As the user wrote it."""


@dataclass(frozen=True)
class Aggregate:
    variable: str
    function: str
    """COUNT, SUM, MIN, MAX, AVG, SAMPLE or GROUP_CONCAT."""
    argument: Expression | None
    """None for the `*` of COUNT, whose DISTINCT does not see hidden variables."""
    distinct: bool = False
    separator: Term | None = None


@dataclass(frozen=True)
class PathPattern:
    """A triple pattern. A plain predicate is a path of one Link."""

    subject: Node
    path: Path | Variable
    object: Node
    text: str = field(default="", compare=False)
    """The whole pattern as the user wrote it, with `;`, `,` and `[ ]` spelt out."""
    path_text: str = field(default="", compare=False)


@dataclass(frozen=True)
class Join:
    """Its parts may be matched in any order, and none is a Join. With none, it is one empty row."""

    parts: tuple[Pattern, ...]


@dataclass(frozen=True)
class LeftJoin:
    left: Pattern
    right: Pattern
    conditions: tuple[Expression, ...] = ()


@dataclass(frozen=True)
class Union:
    parts: tuple[Pattern, ...]


@dataclass(frozen=True)
class Minus:
    left: Pattern
    right: Pattern


@dataclass(frozen=True)
class Filter:
    pattern: Pattern
    conditions: tuple[Expression, ...]


@dataclass(frozen=True)
class Extend:
    pattern: Pattern
    variable: str
    expression: Expression


@dataclass(frozen=True)
class Values:
    variables: tuple[str, ...]
    rows: tuple[tuple[Term | None, ...], ...]
    """None is UNDEF."""


@dataclass(frozen=True)
class Service:
    endpoint: Node
    pattern: Pattern
    text: str | None
    """The group with its braces and every IRI in full. None if it uses our extensions."""
    silent: bool = False


class Label(NamedTuple):
    of: Node
    predicate: Term
    """rdfs:label, skos:altLabel, or another that is read as schema:description is."""
    variable: str


@dataclass(frozen=True)
class Labels:
    """Wikidata's label service. It keeps every row, and never replaces a value that is bound.

    The first language that has a value gives it, and aliases are joined by ", ". With none, a
    label is a Wikidata entity's ID, another IRI's text or a literal's; the others stay unbound.
    """

    pattern: Pattern
    languages: tuple[str, ...]
    labels: tuple[Label, ...]


@dataclass(frozen=True)
class Documents:
    """`pattern`, matched over the union of the documents of the nodes that the path reaches."""

    start: Node
    path: Path
    pattern: Pattern
    text: str = field(default="", compare=False)
    path_text: str = field(default="", compare=False)


@dataclass(frozen=True)
class Graph:
    """Inside Documents, one of its documents. Elsewhere, a named graph of an endpoint."""

    name: Node
    pattern: Pattern


@dataclass(frozen=True)
class Group:
    """A row for each group, with its keys and aggregates. With no keys there is always one.

    A key that is an expression has been bound by an Extend inside `pattern`.
    """

    pattern: Pattern
    keys: tuple[str, ...]
    aggregates: tuple[Aggregate, ...]


class SortKey(NamedTuple):
    expression: Expression
    descending: bool


@dataclass(frozen=True)
class OrderBy:
    pattern: Pattern
    keys: tuple[SortKey, ...]


@dataclass(frozen=True)
class Project:
    """A SELECT, whole or nested. The variables that it leaves out are unrelated to any outside."""

    pattern: Pattern
    variables: tuple[str, ...]


@dataclass(frozen=True)
class Distinct:
    """DISTINCT, and REDUCED too."""

    pattern: Pattern


@dataclass(frozen=True)
class Slice:
    pattern: Pattern
    offset: int
    limit: int | None


Pattern: TypeAlias = (
    PathPattern
    | Join
    | LeftJoin
    | Union
    | Minus
    | Filter
    | Extend
    | Values
    | Service
    | Labels
    | Documents
    | Graph
    | Group
    | OrderBy
    | Project
    | Distinct
    | Slice
)
"""Modifiers nest as Slice(Distinct(Project(OrderBy(Extend(Filter(Group(...)))))))."""


class Form(StrEnum):
    SELECT = "select"
    ASK = "ask"
    CONSTRUCT = "construct"
    DESCRIBE = "describe"


@dataclass(frozen=True)
class PatternQuery:
    """Any query that is not one path from its starts."""

    text: str
    form: Form
    pattern: Pattern
    """With all the modifiers. Only a SELECT has a Project at its top."""
    variables: tuple[str, ...]
    """A SELECT's columns, in order."""
    names: Abbreviator
    base: str | None = None
    """What IRI() resolves against."""
    template: tuple[tuple[Node, Node, Node], ...] = ()
    """The triples that a CONSTRUCT or DESCRIBE makes of each row, with blank nodes new for each."""
    described: tuple[Node, ...] = ()
    dataset: tuple[tuple[Term, bool], ...] = ()
    """The IRI of each FROM, and whether it is NAMED."""
    starts: tuple[Term, ...] = ()
    """The IRIs at the ends of its patterns, in VALUES and after DESCRIBE, but not in a SERVICE."""
    limit: int | None = None
    """The outermost LIMIT, which is also in `pattern`."""
    standard_text: str | None = None
    """The query for an endpoint, needing no prefixes. None if it uses our extensions."""
    dialect_text: str | None = None
    """The same with its hints and named subqueries kept, if no other engine could accept that."""
    notices: tuple[str, ...] = ()

    @property
    def question(self) -> object:
        """Equal for two queries that ask the same thing, however their names are spelt."""
        return self.form, self.pattern, self.template, self.described, self.dataset
