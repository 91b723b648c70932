"""The four standard formats for SPARQL results."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from html import escape

from ldtui.output.path_text import terms_of
from ldtui.output.writer import Writer, escaped, json_text
from ldtui.query.parsed import TRIPLE
from ldtui.rdf.terms import (
    Term,
    direction_of,
    is_blank,
    is_iri,
    is_literal,
    is_triple_term,
    literal,
    literal_parts,
    plain_value,
    triple_parts,
)
from ldtui.search.results import Result
from ldtui.support.text import UNPRINTABLE

_ITS = "http://www.w3.org/2005/11/its"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_PLAIN_CELL = re.compile(r'\w[^",;\t\r\n\0]*')
_MAY_BE_FORMULA = re.compile(r'[\t\n]"\W')
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")
_TSV_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\t": r"\t", "\n": r"\n", "\r": r"\r"})


class _Results(Writer):
    """With labels, each variable's column is followed by one for its label."""

    @cached_property
    def _label_columns(self) -> dict[str, str]:
        if self._labels is None:
            return {}
        columns = {name: f"{name}Label" for name in self._variables if name != self._mark}
        taken = set(columns.values())
        return {
            name: label
            for name, label in columns.items()
            if label not in self._variables and name not in taken
        }

    @cached_property
    def _columns(self) -> list[str]:
        pairs = ((name, self._label_columns.get(name)) for name in self._variables)
        return [column for pair in pairs for column in pair if column]

    def _cells(self, found: Result) -> dict[str, Term]:
        cells = self._values(found)
        for name, column in self._label_columns.items():
            if name in cells and (label := self._label(cells[name])):
                cells[column] = literal(label)
        return cells


class _Spreadsheet(_Results):
    """The answer to a search for a target is the way there, so with labels it has a column."""

    @cached_property
    def _path_column(self) -> str | None:
        path = self._query.path
        if self._labels is None or not (path and path.target) or self._steps == "none":
            return None
        return "route" if path.variable == "path" else "path"

    @cached_property
    def _columns(self) -> list[str]:
        return [*super()._columns, *filter(None, [self._path_column])]

    def _terms(self, found: Result) -> Iterable[Term | None]:
        cells = found.values if self._labels is None else self._cells(found)
        return map(cells.get, self._columns)

    def terms_in(self, found: Result) -> Iterable[Term]:
        routes = self._routes(found) if self._path_column else ()
        return [*super().terms_in(found), *self._nodes_of(routes)]

    def _cells(self, found: Result) -> dict[str, Term]:
        cells = super()._cells(found)
        if self._path_column:
            paths = (self._in_words(terms_of(route)) for route in self._routes(found))
            cells[self._path_column] = literal("\n".join(paths))
        return cells


class ResultsJson(_Results):
    _separator = ""

    def head(self) -> str:
        if self._is_ask:
            return '{"head": {}'
        return f'{{"head": {json_text({"vars": self._columns})}, "results": {{"bindings": ['

    def row(self, found: Result) -> str:
        if self._is_ask:
            return ', "boolean": true'
        cells = {name: _json_cell(term) for name, term in self._cells(found).items()}
        separator, self._separator = self._separator, ","
        return f"{separator}\n  {json_text(cells)}"

    def no(self) -> str:
        return ', "boolean": false'

    def tail(self, *, finished: bool = True) -> str:
        return super().tail(finished=finished) + ("}\n" if self._is_ask else "\n]}}\n")


class ResultsXml(_Results):
    def head(self) -> str:
        variables = "".join(f'<variable name="{name}"/>' for name in self._columns)
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            '<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n'
            f"<head>{variables}</head>\n" + ("" if self._is_ask else "<results>\n")
        )

    def row(self, found: Result) -> str:
        if self._is_ask:
            return "<boolean>true</boolean>\n"
        cells = self._cells(found).items()
        bindings = (f'<binding name="{name}">{_xml_cell(term)}</binding>' for name, term in cells)
        return f"<result>{''.join(bindings)}</result>\n"

    def no(self) -> str:
        return "<boolean>false</boolean>\n"

    def tail(self, *, finished: bool = True) -> str:
        return (super().tail(finished=finished) if self._is_ask else "</results>\n") + "</sparql>\n"


class ResultsCsv(_Spreadsheet):
    def head(self) -> str:
        return "" if self._is_ask else f"{','.join(self._columns)}\r\n"

    def row(self, found: Result) -> str:
        if self._is_ask:
            return "true\r\n"
        terms = self._terms(found)
        return csv_line([plain_value(term) if term else "" for term in terms])

    def no(self) -> str:
        return "false\r\n"


class ResultsTsv(_Spreadsheet):
    def head(self) -> str:
        return "" if self._is_ask else "\t".join(f"?{name}" for name in self._columns) + "\n"

    def batch(self, results: Sequence[Result]) -> str:
        """Most rows need no escape, and that is quicker to see of many at once."""
        if self._labels is not None or self._is_ask or not results or not self._columns:
            return super().batch(results)
        rows = [found.values for found in results]
        columns = [[row.get(name, "") for row in rows] for name in self._columns]
        cells = "".join(map("".join, columns))
        if not cells.isprintable() or "\\" in cells:
            return super().batch(results)
        text = "\n".join(map("\t".join, zip(*columns, strict=True))) + "\n"
        if '"' in cells and _MAY_BE_FORMULA.search(f"\n{text}"):
            return super().batch(results)
        self._has_rows = True
        return text

    def row(self, found: Result) -> str:
        if self._is_ask:
            return "true\n"
        terms = self._terms(found)
        return "\t".join([_tsv_cell(term) if term else "" for term in terms]) + "\n"

    def no(self) -> str:
        return "false\n"


def _json_cell(term: Term) -> dict[str, object]:
    if is_triple_term(term):
        parts = zip(TRIPLE, map(_json_cell, triple_parts(term)), strict=True)
        return {"type": "triple", "value": dict(parts)}
    if is_iri(term):
        return {"type": "uri", "value": term[1:-1]}
    if is_blank(term):
        return {"type": "bnode", "value": term[2:]}
    text, language, datatype = literal_parts(term)
    kind = {"xml:lang": language} if language else {"datatype": datatype} if datatype else {}
    if direction := direction_of(term):
        kind["its:dir"] = direction
    return {"type": "literal", "value": text, **kind}


def _xml_cell(term: Term) -> str:
    if is_triple_term(term):
        parts = zip(TRIPLE, map(_xml_cell, triple_parts(term)), strict=True)
        return f"<triple>{''.join(f'<{name}>{cell}</{name}>' for name, cell in parts)}</triple>"
    if is_iri(term):
        return f"<uri>{xml_text(term[1:-1])}</uri>"
    if is_blank(term):
        return f"<bnode>{term[2:]}</bnode>"
    text, language, datatype = literal_parts(term)
    attribute = f' xml:lang="{language}"' if language else ""
    attribute += f' datatype="{xml_text(datatype)}"' if datatype else ""
    if direction := direction_of(term):
        attribute += f' xmlns:its="{_ITS}" its:version="2.0" its:dir="{direction}"'
    return f"<literal{attribute}>{xml_text(text)}</literal>"


def _tsv_cell(term: Term) -> str:
    if term[1].isalnum() and term.isprintable() and "\\" not in term:
        return term
    if not is_literal(term):
        return escaped(term)
    text = literal_parts(term).text
    plain = text.translate(_TSV_ESCAPES)
    # A spreadsheet strips the quotes. An escape means the same to SPARQL, and starts no formula.
    if _is_formula(text) and plain[0] != "\\":
        plain = f"\\u{ord(plain[0]):04X}{plain[1:]}"
    return escaped(f'"{plain}"{term.rpartition(chr(34))[2]}')


def csv_line(cells: list[object]) -> str:
    """An apostrophe goes before any text that a spreadsheet would run."""
    if all(isinstance(cell, str) and _PLAIN_CELL.fullmatch(cell) for cell in cells):
        return ",".join(map(str, cells)) + "\r\n"
    safe = [f"'{cell}" if isinstance(cell, str) and _is_formula(cell) else cell for cell in cells]
    line = io.StringIO()
    # Some locales split cells at semicolons and tabs, and quoting keeps such a cell whole.
    splits = any(isinstance(cell, str) and re.search("[;\t]", cell) for cell in safe)
    csv.writer(line, quoting=csv.QUOTE_ALL if splits else csv.QUOTE_MINIMAL).writerow(safe)
    return line.getvalue()


def _is_formula(text: str) -> bool:
    return bool(_FORMULA.match(text)) and not _NUMBER.fullmatch(text)


def xml_text(text: str) -> str:
    legal = _NOT_IN_XML.sub("\ufffd", escape(text))
    return UNPRINTABLE.sub(lambda found: f"&#{ord(found[0])};", legal)
