"""A query that is one path from its starts, in the short form or as SPARQL."""

import re
from dataclasses import dataclass
from typing import TypeAlias

from ldtui.query import regexes, wikidata
from ldtui.query.algebra import NOW, Expression, Filter, Join
from ldtui.query.automaton import Automaton, PathTooLargeError, compile_path
from ldtui.query.grammar.context import Context
from ldtui.query.grammar.expressions import read_constraint
from ldtui.query.grammar.node_filters import Bracketed, node_test, read_twice
from ldtui.query.grammar.paths import read_path
from ldtui.query.grammar.typed_names import Place
from ldtui.query.prefixes import Abbreviator
from ldtui.query.syntax import Path, Sequence, inverted
from ldtui.query.tokens import Kind, Token
from ldtui.rdf.terms import Term

_End: TypeAlias = Term | Token
"""One end of the pattern: a term, or a variable's token."""

_DATE = rf'(?:{NOW}\(\)|"[^"]*"\^\^<[^<>]*#date(?:Time)?>)'
_DATE_SUBTRACTED = re.compile(rf"{_DATE} - | - {_DATE}")


@dataclass(frozen=True)
class Query:
    text: str
    starts: tuple[Term, ...]
    path: Path
    path_text: str
    automaton: Automaton
    target: Term | None
    variable: str
    limit: int | None
    names: Abbreviator
    notices: tuple[str, ...] = ()
    """Warnings about the text, which a run says first."""
    conditions: tuple[Expression, ...] = ()
    """FILTERs that no node test can judge, as when they look beyond an answer's own triples.

    `path` and `automaton` leave them out.
    """

    @property
    def question(self) -> object:
        """Equal for two queries that ask the same thing, however they are spelt."""
        return self.starts, self.path, self.target, self.conditions


def read_one_path(context: Context) -> Query:
    """Raises QueryError for a query of any other kind."""
    return _QueryParser(context).parse()


def _name(variable: Token) -> str:
    return variable.text[1:]


def _is_beyond_oxigraph(condition: Expression) -> bool:
    """Whether it needs what the joins add to Oxigraph's functions, which a node test lacks."""
    text, functions = condition.text, condition.functions
    return (
        wikidata.with_proper_moments(text) != text
        or not functions.isdisjoint(regexes.OWN.values())
        or ("REPLACE" in functions and bool(re.search(r"\$\{[0-9]+}\w|\$\$", text)))
        or (wikidata.IN_DAYS in functions and bool(_DATE_SUBTRACTED.search(text)))
    )


class _QueryParser:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._reader = reader = context.reader
        self._pattern: tuple[_End, Path, _End | None] | None = None
        self._path_start = reader.token
        self._path_text = ""
        self._is_sparql = False
        self._selected: list[Token] = []
        self._values: tuple[Token, list[Term]] | None = None
        self._filters: list[Bracketed] = []
        self._limit: int | None = None

    def parse(self) -> Query:
        reader = self._reader
        reader.declarations()
        self._is_sparql = reader.at("SELECT", "ASK")
        if self._is_sparql:
            self._sparql()
            self._modifiers("LIMIT or the end of the query")
        else:
            self._read_pattern(end_required=False)
            reader.accept(".")
            self._modifiers("'/', '|', a variable, a target or the end of the query")
        return self._query()

    def _sparql(self) -> None:
        reader = self._reader
        if reader.accept("ASK"):
            self._limit = 1
        else:
            self._projection()
        reader.accept("WHERE")
        reader.expect("{")
        while not (self._pattern and reader.accept("}")):
            if reader.at("VALUES"):
                self._read_values()
            elif reader.at("FILTER"):
                self._filters.append(read_twice(self._context, self._filter))
            elif self._pattern is None:
                self._read_pattern(end_required=True)
            else:
                raise reader.expected("'}', FILTER or VALUES")
            reader.accept(".")

    def _projection(self) -> None:
        reader = self._reader
        reader.take()
        reader.accept("DISTINCT", "REDUCED")
        if reader.accept("*"):
            return
        while reader.token.kind == Kind.VARIABLE:
            self._selected.append(reader.take())
        if not self._selected:
            raise reader.expected("a variable or '*'")

    def _filter(self) -> Filter:
        self._reader.take()
        return Filter(Join(()), (read_constraint(self._context),))

    def _modifiers(self, expected: str) -> None:
        reader = self._reader
        while reader.token.kind != Kind.END:
            if reader.accept("LIMIT"):
                self._limit = reader.whole_number("a number of answers")
            elif reader.at("VALUES"):
                self._read_values()
            elif reader.at("FILTER"):
                self._filters.append(read_twice(self._context, self._filter))
            else:
                raise reader.expected(expected)

    def _read_pattern(self, *, end_required: bool) -> None:
        reader = self._reader
        first = self._end(
            "a start, such as <http://example.org/a> or ex:a",
            Place.SUBJECT if end_required else Place.START,
        )
        self._path_start = reader.token
        path = read_path(self._context)
        self._path_text = reader.text[self._path_start.start : reader.taken_up_to]
        has_end = end_required or reader.at_node() or reader.token.kind == Kind.VARIABLE
        last = (
            self._end(
                "'/', '|', a variable or a target", Place.OBJECT if end_required else Place.TARGET
            )
            if has_end
            else None
        )
        self._pattern = first, path, last

    def _end(self, expected: str, place: Place) -> _End:
        reader = self._reader
        return reader.take() if reader.token.kind == Kind.VARIABLE else reader.node(expected, place)

    def _read_values(self) -> None:
        reader = self._reader
        if self._values:
            raise reader.error("one path takes one VALUES")
        reader.take()
        in_rows = reader.accept("(")
        if reader.token.kind != Kind.VARIABLE:
            raise reader.expected("a variable")
        variable = reader.take()
        starts: list[Term] = []
        if in_rows:
            reader.expect(")")
        reader.expect("{")
        while not reader.accept("}"):
            if in_rows:
                reader.expect("(", "'(' or '}'")
            starts.append(reader.node("a start or '}'", Place.LIST))
            if in_rows:
                reader.expect(")")
        self._values = variable, starts

    def _starts_at(self, end: _End | None) -> list[Term] | None:
        if self._values is None:
            return end if end is None else [end] if isinstance(end, str) else None
        variable, starts = self._values
        return starts if isinstance(end, Token) and _name(end) == _name(variable) else None

    def _query(self) -> Query:
        reader = self._reader
        assert self._pattern is not None
        first, path, last = self._pattern
        starts = self._starts_at(first)
        if starts is None and last is not None:
            first, path, last = last, inverted(path), first
            self._path_text = f"^({self._path_text})"
            starts = self._starts_at(first)
        if starts is None:
            if self._values:
                raise reader.error("VALUES must name one end of the path", self._values[0])
            raise reader.error(
                "a path between two variables has no start: give one end an IRI, or VALUES",
                self._path_start,
            )
        variable = _name(last) if isinstance(last, Token) else "x"
        if isinstance(last, str) and self._is_sparql:
            # Here ?x is not the target, but whatever an EXISTS makes of it.
            used = {token.text[1:] for each in self._filters for token in each.tokens}
            while variable in used:
                variable += "_"
        if isinstance(first, Token) and isinstance(last, Token) and _name(first) == variable:
            raise reader.error("one path needs a new variable at its far end", last)
        for selected in self._selected:
            if isinstance(last, str) or _name(selected) != variable:
                raise reader.error(
                    f"cannot SELECT {selected.text}: only the variable at the path's far end "
                    "can be selected",
                    selected,
                )
        conditions: list[Expression] = []
        for each in self._filters:
            self._check_filter(each.tokens, variable, has_target=isinstance(last, str))
            test = node_test(reader, each, variable, each.tokens[0])
            if isinstance(each.meaning, Filter) and (
                test.steps > 1 or any(map(_is_beyond_oxigraph, each.meaning.conditions))
            ):
                conditions += each.meaning.conditions
                continue
            if test.steps > 1:
                reader.notices[f"{test.label} sees only each answer's own description"] = None
            path = Sequence((path, test))
        try:
            automaton = compile_path(path)
        except PathTooLargeError as error:
            raise reader.error(f"the path is too large: {error}", self._path_start) from None
        return Query(
            text=reader.text,
            starts=tuple(dict.fromkeys(starts)),
            path=path,
            path_text=self._path_text,
            automaton=automaton,
            target=last if isinstance(last, str) else None,
            variable=variable,
            limit=self._limit,
            names=Abbreviator(reader.prefixes, reader.base),
            notices=tuple(reader.notices),
            conditions=tuple(conditions),
        )

    def _check_filter(self, tokens: list[Token], variable: str, *, has_target: bool) -> None:
        # An EXISTS pattern binds variables of its own; elsewhere another name is a mistake.
        has_pattern = any(token.text == "{" for token in tokens)
        start = _name(self._values[0]) if self._values else None
        for token in tokens:
            if token.kind != Kind.VARIABLE or (_name(token) == variable and not has_target):
                continue
            if _name(token) == start or not has_pattern:
                message = f"a FILTER on {token.text} is not supported: only on the answer"
                raise self._reader.error(message, token)
