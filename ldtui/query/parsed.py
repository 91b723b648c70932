"""A whole query, as the parser gives it."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from ldtui.query.algebra import Expression, Node, Path, Pattern, TripleTerm
from ldtui.query.automaton import Automaton
from ldtui.query.prefixes import Abbreviator
from ldtui.rdf.terms import Term

TRIPLE = ("subject", "predicate", "object")
"""The columns of CONSTRUCT and DESCRIBE."""


class Form(StrEnum):
    SELECT = "select"
    ASK = "ask"
    CONSTRUCT = "construct"
    DESCRIBE = "describe"


class Syntax(NamedTuple):
    """How a query was written, where that decides its output and the algebra does not show it."""

    short: bool = False
    """Whether it is in the short form."""
    plain: bool = False
    """Whether it has only one triple pattern, FILTER, VALUES and LIMIT, in a single group."""
    implied_end: bool = False
    """Whether the short form's ?x was left out."""
    star: bool = False
    """Whether it names no columns."""


@dataclass(frozen=True)
class SinglePath:
    """The plan of a query that is one path from its starts. Its answers are a set."""

    starts: tuple[Term, ...]
    path: Path
    text: str
    automaton: Automaton
    target: Term | None
    variable: str
    limit: int | None
    conditions: tuple[Expression, ...] = ()
    """The FILTERs that an answer's own description cannot settle. `path` tests the others."""
    differs_from_sparql: bool = False


@dataclass(frozen=True)
class Query:
    text: str
    form: Form
    pattern: Pattern
    """With all the modifiers. Only a SELECT has a Project at its top."""
    variables: tuple[str, ...]
    """What a SELECT projects, in order."""
    names: Abbreviator
    base: str | None = None
    """What IRI() resolves against."""
    template: tuple[tuple[Node, Node, Node], ...] = ()
    """The triples that a CONSTRUCT or DESCRIBE makes of each row, with blank nodes new for each."""
    template_terms: tuple[TripleTerm, ...] = ()
    """The triple terms that the template has variables for, the inner ones first."""
    described: tuple[Node, ...] = ()
    dataset: tuple[tuple[Term, bool], ...] = ()
    """The IRI of each FROM, and whether it is NAMED."""
    constants: tuple[Term, ...] = ()
    """The IRIs at the ends of its patterns, in VALUES and after DESCRIBE, but not in a SERVICE."""
    row_limit: int | None = None
    """The outermost LIMIT, which is also in `pattern`."""
    standard_text: str | None = None
    """The query for an endpoint, needing no prefixes. None if it uses our extensions."""
    dialect_text: str | None = None
    """The same with its hints and named subqueries kept, if no other engine could accept that."""
    notices: tuple[str, ...] = ()
    """Warnings about the text, which a run says first."""
    syntax: Syntax = Syntax()  # noqa: RUF009
    path: SinglePath | None = None
    """Set by the planner, for a query that is one path."""

    @property
    def starts(self) -> tuple[Term, ...]:
        return self.path.starts if self.path else self.constants

    @property
    def limit(self) -> int | None:
        return self.path.limit if self.path else self.row_limit

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.path.variable,) if self.path else TRIPLE if self.is_graph else self.variables

    @property
    def is_ask(self) -> bool:
        """Whether its result is a boolean."""
        return self.form is Form.ASK and not self.path

    @property
    def is_graph(self) -> bool:
        return self.form in (Form.CONSTRUCT, Form.DESCRIBE)

    @property
    def differs_from_sparql(self) -> bool:
        return bool(self.path and self.path.differs_from_sparql)

    @property
    def question(self) -> object:
        """Equal for two queries that ask the same thing, however their names are spelt."""
        if path := self.path:
            return path.starts, path.path, path.target, path.conditions
        template = self.template, self.template_terms
        return self.form, self.pattern, template, self.described, self.dataset

    def as_rows(self) -> "Query":
        return replace(self, path=None)
