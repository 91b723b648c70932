"""SPARQL's algebra: what a query means, apart from how it was spelt.

A variable is known by its name, without the `?`. The parser makes up hidden ones for blank nodes,
aggregates and EXISTS. Their names are legal in SPARQL, and no query's own can equal them.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple, TypeAlias

from ldtui.query.expression import Tree, Variable, variables_in
from ldtui.query.needs import NOTHING, Needs, Predicates
from ldtui.rdf.terms import Term
from ldtui.support.errors import LdtuiError

HIDDEN = "_ldtui_"
THE_NODE = "<urn:ldtui:node>"
"""In an action's pattern, stands for the node at which it is run."""

Node: TypeAlias = Term | Variable


def is_hidden(name: str) -> bool:
    return name.startswith(HIDDEN)


@dataclass(frozen=True)
class Link:
    """One step, along any of `predicates`, or if `negated` along any other."""

    predicates: frozenset[Term]
    inverse: bool = False
    negated: bool = False
    any_subject: bool = False
    """Whether it follows each such link in the node's document, wherever that begins."""

    def turned(self) -> Link:
        """Raises LdtuiError."""
        if self.any_subject:
            raise LdtuiError("a ~ step cannot be taken backwards; give its near end a start")
        return Link(self.predicates, not self.inverse, self.negated)


@dataclass(frozen=True)
class Sequence:
    parts: tuple[Path, ...]


@dataclass(frozen=True)
class Alternative:
    parts: tuple[Path, ...]


@dataclass(frozen=True)
class Repeat:
    body: Path
    least: int
    most: int | None


@dataclass(frozen=True)
class NodeTest:
    """A graph pattern that is matched in one node's own description."""

    pattern: Pattern = field(hash=False)
    variable: str
    needs: Needs
    predicates: Predicates
    """All that the pattern can match, whether at the node or further into its document."""
    label: str = field(compare=False)
    classes: frozenset[Term] = field(default=frozenset(), compare=False)
    """A node passes only if it is an instance of one of these. Empty if none is demanded."""
    steps: float = field(default=0, compare=False)
    """How many links away from the node it can look."""

    is_action: ClassVar[bool] = False

    @property
    def reads_triples(self) -> bool:
        return self.needs != NOTHING


class Action(NodeTest):
    """NautiLOD's: a SELECT that is run at each node. To the automaton, every node passes it."""

    is_action = True


@dataclass(frozen=True)
class LinkTest(NodeTest):
    """About the link just crossed, and matched in the descriptions of both its ends. It stands in
    a Sequence of just that link and its LinkTests."""

    is_cost: bool = False
    turned: bool = False
    """Whether the link is walked from ?node to ?from."""

    @property
    def reads_triples(self) -> bool:
        return True


Path: TypeAlias = Link | NodeTest | Sequence | Alternative | Repeat


@dataclass(frozen=True)
class Expression:
    tree: Tree
    label: str = field(default="", compare=False)
    """As the user wrote it."""
    exists: tuple[tuple[str, Pattern], ...] = ()
    """Each variable stands for the xsd:boolean that says whether its pattern has a match."""

    @cached_property
    def variables(self) -> frozenset[str]:
        """Those that it reads from a row: the aggregates' too, but not those in `exists`."""
        return variables_in(self.tree).difference(name for name, _ in self.exists)

    @property
    def as_filter(self) -> str:
        return f"FILTER{'' if self.label.startswith('(') else ' '}{self.label}"

    @property
    def variable(self) -> str | None:
        """Set if it is just this variable."""
        return self.tree.name if isinstance(self.tree, Variable) and not self.exists else None


@dataclass(frozen=True)
class Aggregate:
    variable: str
    function: str
    """COUNT, SUM, MIN, MAX, AVG, SAMPLE or GROUP_CONCAT."""
    argument: Expression | None
    """None for the `*` of COUNT, whose DISTINCT does not see hidden variables."""
    distinct: bool = False
    separator: Term | None = None
    label: str = field(default="", compare=False)


@dataclass(frozen=True)
class PathPattern:
    """A triple pattern. A plain predicate is a path of one Link."""

    subject: Node
    path: Path | Variable
    object: Node
    text: str = field(default="", compare=False)
    """The whole pattern as the user wrote it, with `;`, `,` and `[ ]` spelt out."""
    path_text: str = field(default="", compare=False)

    @property
    def other_nodes(self) -> tuple[Node, ...]:
        """What it binds besides its ends and its predicate."""
        return ()


@dataclass(frozen=True)
class TripleTerm:
    """`<<( s p o )>>` with a variable in it. A hidden `variable` stands for it in its pattern."""

    variable: str
    parts: tuple[Node, Node, Node]
    text: str = field(default="", compare=False)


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
class Lateral:
    """Matches `right` once for each row of `left`, with that row's values filled in."""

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
    """Inside Documents, one of its documents. Elsewhere, a named graph."""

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
    | TripleTerm
    | Join
    | LeftJoin
    | Union
    | Minus
    | Lateral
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
