"""The four standard formats for SPARQL results."""

import csv
import io
import re
from html import escape

from ldtui.output.writer import Writer, json_text
from ldtui.rdf.terms import is_blank, is_iri, is_literal, literal_parts, plain_value
from ldtui.search import Found
from ldtui.support.text import UNPRINTABLE

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")


class ResultsJson(Writer):
    _separator = ""

    def head(self) -> str:
        head = json_text({"vars": [self._query.variable]})
        return f'{{"head": {head}, "results": {{"bindings": ['

    def row(self, found: Found) -> str:
        term = found.term
        if is_literal(term):
            text, language, datatype = literal_parts(term)
            cell = {"type": "literal", "value": text}
            cell |= (
                {"xml:lang": language} if language else {"datatype": datatype} if datatype else {}
            )
        else:
            cell = {"type": "uri", "value": term[1:-1]}
            cell = {"type": "bnode", "value": term[2:]} if is_blank(term) else cell
        separator, self._separator = self._separator, ","
        return f"{separator}\n  {json_text({self._query.variable: cell})}"

    def tail(self) -> str:
        return "\n]}}\n"


class ResultsXml(Writer):
    def head(self) -> str:
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            '<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n'
            f'<head><variable name="{self._query.variable}"/></head>\n<results>\n'
        )

    def row(self, found: Found) -> str:
        term = found.term
        if is_iri(term):
            cell = f"<uri>{_xml(term[1:-1])}</uri>"
        elif is_blank(term):
            cell = f"<bnode>{term[2:]}</bnode>"
        else:
            text, language, datatype = literal_parts(term)
            attribute = f' xml:lang="{language}"' if language else ""
            attribute += f' datatype="{_xml(datatype)}"' if datatype else ""
            cell = f"<literal{attribute}>{_xml(text)}</literal>"
        return f'<result><binding name="{self._query.variable}">{cell}</binding></result>\n'

    def tail(self) -> str:
        return "</results>\n</sparql>\n"


class ResultsCsv(Writer):
    def head(self) -> str:
        return f"{self._query.variable}\r\n"

    def row(self, found: Found) -> str:
        return csv_line([plain_value(found.term)])


class ResultsTsv(Writer):
    def head(self) -> str:
        return f"?{self._query.variable}\n"

    def row(self, found: Found) -> str:
        if not is_literal(found.term):
            return f"{found.term}\n"
        text = literal_parts(found.term).text
        # A spreadsheet strips double quotes but not single ones, and SPARQL allows either.
        quote = "'" if _is_formula(text) else '"'
        for char, escape_code in zip(f"\\{quote}\t\n\r", f"\\{quote}tnr", strict=True):
            text = text.replace(char, f"\\{escape_code}")
        return f"{quote}{text}{quote}{found.term.rpartition(chr(34))[2]}\n"


def csv_line(cells: list[object]) -> str:
    """An apostrophe goes before any text that a spreadsheet would run."""
    safe = [f"'{cell}" if isinstance(cell, str) and _is_formula(cell) else cell for cell in cells]
    line = io.StringIO()
    # Some locales split cells at semicolons and tabs, and quoting keeps such a cell whole.
    splits = any(isinstance(cell, str) and re.search("[;\t]", cell) for cell in safe)
    csv.writer(line, quoting=csv.QUOTE_ALL if splits else csv.QUOTE_MINIMAL).writerow(safe)
    return line.getvalue()


def _is_formula(text: str) -> bool:
    return bool(_FORMULA.match(text)) and not _NUMBER.fullmatch(text)


def _xml(text: str) -> str:
    legal = _NOT_IN_XML.sub("\ufffd", escape(text))
    return UNPRINTABLE.sub(lambda found: f"&#{ord(found[0])};", legal)
