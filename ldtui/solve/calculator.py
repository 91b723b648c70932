"""Works out expressions, many rows at a time, in an empty Oxigraph store.

Terms are handed over through a function, so their text never becomes part of a query. Oxigraph
respells literals (`01` becomes `1`), so what depends on the spelling is answered here.
"""

import re
from collections.abc import Sequence
from typing import Any, TypeAlias

import pyoxigraph as ox

from ldtui.query.algebra import HIDDEN, Expression
from ldtui.query.functions import custom_functions
from ldtui.query.wikidata import with_proper_moments
from ldtui.rdf.terms import Term, is_literal, to_oxigraph

Arguments: TypeAlias = tuple[Term | None, ...]

LITERAL = r'"(?:[^"\\]|\\.)*"(?:@[\w-]+|\^\^<[^<>]*>)?'
IRI = r'<[^\s<>"{}|^`\\]*>'
_OPERAND = rf"\s*([?$][^\s,()]+|{LITERAL})\s*"
_ABOUT_SPELLING = re.compile(
    rf"{LITERAL}|{IRI}|(?<![\w?$])(STR|DATATYPE|SAMETERM)\s*\({_OPERAND}(?:,{_OPERAND})?\)"
)
_CONSTANT = re.compile(rf"\(*({LITERAL}|{IRI})\)*")
_CHOOSES = re.compile(r"[\s(]*(IF|COALESCE)\b", re.IGNORECASE)
_CHANCY = frozenset({"RAND", "UUID", "STRUUID", "BNODE"})
_ROW, _RESULT = f"?{HIDDEN}row", f"?{HIDDEN}result"
_MOST_REMEMBERED = 10_000


def is_chancy(expression: Expression) -> bool:
    """Whether the same row may give it another value."""
    return not _CHANCY.isdisjoint(expression.functions)


def constant_of(expression: Expression) -> Term | None:
    found = _CONSTANT.fullmatch(expression.text)
    return found[1] if found else None


class Calculator:
    def __init__(self, base: str | None) -> None:
        self._base = base
        self._store = ox.Store()
        self._rows: Sequence[Arguments] = ()
        self._functions: dict[ox.NamedNode, Any] = custom_functions() | {
            ox.NamedNode("urn:ldtui:term"): self._term,
            ox.NamedNode("urn:ldtui:str"): self._text,
            ox.NamedNode("urn:ldtui:datatype"): self._datatype,
            ox.NamedNode("urn:ldtui:sameterm"): self._same,
        }

    def run(self, query: str, rows: Sequence[Arguments]) -> ox.QuerySolutions:
        self._rows = rows
        found = self._store.query(query, base_iri=self._base, custom_functions=self._functions)
        assert isinstance(found, ox.QuerySolutions)
        return found

    def _term(self, row: ox.Literal, column: ox.Literal, *, as_spelt: bool = False) -> Any:
        term = self._rows[int(row.value)][int(column.value)]
        if term and not as_spelt and term.endswith("#dateTime>"):
            term = with_proper_moments(term)
        try:
            return term and to_oxigraph(term)
        except ValueError:
            return None

    def _text(self, row: ox.Literal, column: ox.Literal) -> ox.Literal | None:
        term = self._term(row, column, as_spelt=True)
        return ox.Literal(term.value) if isinstance(term, ox.Literal | ox.NamedNode) else None

    def _datatype(self, row: ox.Literal, column: ox.Literal) -> ox.NamedNode | None:
        term = self._term(row, column)
        return term.datatype if isinstance(term, ox.Literal) else None

    def _same(self, row: ox.Literal, *columns: ox.Literal) -> ox.Literal | None:
        first, second = (self._rows[int(row.value)][int(each.value)] for each in columns)
        return ox.Literal(first == second) if first and second else None


class Formula:
    """One expression, ready to be worked out for rows of the values of `names`."""

    def __init__(self, calculator: Calculator, expression: Expression, *, truth: bool) -> None:
        self.names = tuple(sorted({*expression.variables, *(n for n, _ in expression.exists)}))
        self._calculator = calculator
        self._known: dict[Arguments, Term | None] | None = None if is_chancy(expression) else {}
        self._chooses = not truth and bool(_CHOOSES.match(expression.text))
        self._constants: Arguments = ()
        text = with_proper_moments(_ABOUT_SPELLING.sub(self._answered_here, expression.text))
        binds = "".join(
            f"BIND(<urn:ldtui:term>({_ROW}, {column}) AS ?{name})\n"
            for column, name in enumerate(self.names)
            if f"?{name}" in text or f"${name}" in text
        )
        value = f"IF(({text}\n), true, false)" if truth else text
        self._body = f"{binds}BIND(({value}\n) AS {_RESULT})"

    def recall(self, arguments: Arguments) -> tuple[Term | None] | None:
        known = self._known
        return (known[arguments],) if known is not None and arguments in known else None

    def results(self, rows: Sequence[Arguments]) -> list[Term | None]:
        """None where there is an error."""
        if self._known is None:
            return self._work_out(rows)
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        known = self._known
        if new := [row for row in dict.fromkeys(rows) if row not in known]:
            known.update(zip(new, self._work_out(new), strict=True))
        return [known[row] for row in rows]

    def _work_out(self, rows: Sequence[Arguments]) -> list[Term | None]:
        numbers = " ".join(map(str, range(len(rows))))
        columns = "".join(f" ?{name}" for name in self.names) if self._chooses else ""
        query = f"SELECT {_ROW} {_RESULT}{columns} {{ VALUES {_ROW} {{{numbers}}}\n{self._body} }}"
        results: list[Term | None] = [None] * len(rows)
        given = [row + self._constants for row in rows]
        for number, result, *respelt in self._calculator.run(query, given):
            if result is not None:
                row = int(number.value)
                chosen = rows[row][respelt.index(result)] if result in respelt else None
                results[row] = chosen if chosen and is_literal(chosen) else str(result)
        return results

    def _answered_here(self, found: re.Match[str]) -> str:
        operands = [each for each in found.groups()[1:] if each]
        if not found[1] or not all(is_literal(each) or each[1:] in self.names for each in operands):
            return found[0]
        self._constants += tuple(each for each in operands if is_literal(each))
        columns = [*(f"?{name}" for name in self.names), *self._constants]
        places = (columns.index(each if is_literal(each) else f"?{each[1:]}") for each in operands)
        return f"<urn:ldtui:{found[1].lower()}>({_ROW}, {', '.join(map(str, places))})"
