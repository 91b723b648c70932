"""Blank nodes in words: OWL's expressions in Manchester syntax, lists, and any other in brief."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from ldtui.guide.labels import best_label, local_name
from ldtui.query.prefixes import BUILT_IN_PREFIXES, built_in
from ldtui.rdf.document import Document
from ldtui.rdf.terms import RDF_TYPE, XSD, Term, is_blank, is_iri, is_literal, literal_parts

_OWL = BUILT_IN_PREFIXES["owl"]
_FIRST, _REST, _NIL = map(built_in, ("rdf:first", "rdf:rest", "rdf:nil"))
_ON_PROPERTY = f"<{_OWL}onProperty>"
_QUANTIFIERS = {"someValuesFrom": "some", "allValuesFrom": "only", "hasValue": "value"}
_CARDINALITIES = {
    **dict.fromkeys(("minCardinality", "minQualifiedCardinality"), "min"),
    **dict.fromkeys(("maxCardinality", "maxQualifiedCardinality"), "max"),
    **dict.fromkeys(("cardinality", "qualifiedCardinality"), "exactly"),
}
_CONNECTIVES = {"intersectionOf": " and ", "unionOf": " or "}
_PREFIXED = {"complementOf": "not", "datatypeComplementOf": "not", "inverseOf": "inverse"}
_FACETS = {"minInclusive": ">=", "minExclusive": ">", "maxInclusive": "<=", "maxExclusive": "<"}
_UNQUOTED = {XSD + name for name in ("integer", "decimal", "double", "float", "boolean", "int")}
_MOST_ITEMS, _MOST_PROPERTIES, _MOST_LINKS = 30, 3, 200
_DEEPEST, _MOST_NODES, _LONGEST_TEXT = 8, 200, 60


def in_words(
    blank: Term,
    documents: Iterable[Document],
    languages: list[str],
    name: Callable[[Term], str] = local_name,
) -> str | None:
    """None if the documents say nothing about it. `name` writes an IRI."""
    words = _Wording(list(documents), languages, name)
    return words.of(blank, ()) if words.properties(blank) else None


class _Wording:
    """Its limits hold for data with cycles, and for shared nodes, which could double each level."""

    def __init__(
        self, documents: list[Document], languages: list[str], name: Callable[[Term], str]
    ) -> None:
        self._documents, self._languages, self._name = documents, languages, name
        self._nodes_left = _MOST_NODES

    def properties(self, blank: Term) -> dict[Term, Term]:
        """The first value of each."""
        found: dict[Term, Term] = {}
        for document in self._documents:
            for predicate, value in islice(document.links(blank, False), _MOST_LINKS):
                found.setdefault(predicate, value)
        return found

    def of(self, term: Term, within: Sequence[Term], *, is_operand: bool = False) -> str:
        if not is_blank(term):
            return self._atom(term)
        self._nodes_left -= 1
        if term in within or len(within) >= _DEEPEST or self._nodes_left < 0:
            return "…"
        within, properties = (*within, term), self.properties(term)
        if _FIRST in properties:
            return f"({', '.join(self._items(term, within))})"
        if expression := self._expression(properties, within):
            return f"({expression})" if is_operand and _is_compound(properties) else expression
        if label := best_label(term, self._documents, self._languages):
            return label
        shown = sorted(properties.items(), key=lambda each: each[0] != RDF_TYPE)
        parts = [
            f"{'a' if predicate == RDF_TYPE else self._atom(predicate)} {self.of(value, within)}"
            for predicate, value in shown[:_MOST_PROPERTIES]
        ]
        return f"[{'; '.join(parts + ['…'] * (len(shown) > _MOST_PROPERTIES))}]"

    def _expression(self, properties: dict[Term, Term], within: Sequence[Term]) -> str | None:
        owl = {local_name(p): o for p, o in properties.items() if p.startswith(f"<{_OWL}")}

        def operand(term: Term) -> str:
            return self.of(term, within, is_operand=True)

        for key, value in owl.items():
            if _ON_PROPERTY in properties:
                rest = None
                if key in _QUANTIFIERS:
                    rest = f"{_QUANTIFIERS[key]} {operand(value)}"
                elif key == "hasSelf":
                    rest = "Self"
                elif key in _CARDINALITIES and is_literal(value):
                    rest = f"{_CARDINALITIES[key]} {literal_parts(value).text}"
                    if filler := owl.get("onClass") or owl.get("onDataRange"):
                        rest += f" {operand(filler)}"
                if rest:
                    return f"{operand(properties[_ON_PROPERTY])} {rest}"
            if key in _CONNECTIVES:
                return _CONNECTIVES[key].join(self._items(value, within, are_operands=True))
            if key in _PREFIXED:
                return f"{_PREFIXED[key]} {operand(value)}"
            if key == "oneOf":
                return "{" + ", ".join(self._items(value, within)) + "}"
            if key == "withRestrictions" and "onDatatype" in owl:
                facets = (
                    f"{_FACETS.get(local_name(facet), local_name(facet))} {operand(bound)}"
                    for member in self._members(value)[0]
                    for facet, bound in islice(self.properties(member).items(), _MOST_PROPERTIES)
                )
                return f"{operand(owl['onDatatype'])}[{', '.join(facets)}]"
        return None

    def _items(
        self, head: Term, within: Sequence[Term], *, are_operands: bool = False
    ) -> list[str]:
        members, is_whole = self._members(head)
        items = [self.of(member, within, is_operand=are_operands) for member in members]
        return items if is_whole else [*items, "…"]

    def _members(self, cell: Term) -> tuple[list[Term], bool]:
        members: dict[Term, Term] = {}
        while cell != _NIL and cell not in members and len(members) < _MOST_ITEMS:
            properties = self.properties(cell)
            if _FIRST not in properties:
                break
            members[cell] = properties[_FIRST]
            cell = properties.get(_REST, cell)
        return list(members.values()), cell == _NIL

    def _atom(self, term: Term) -> str:
        if is_iri(term):
            name = self._name(term) or term
            return f"'{name}'" if " " in name else name
        if not is_literal(term):
            return term
        text, _, datatype = literal_parts(term)
        text = text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…"
        return text if datatype in _UNQUOTED else f'"{text}"'


def _is_compound(properties: dict[Term, Term]) -> bool:
    """Whether the expression needs brackets inside another."""
    return f"<{_OWL}oneOf>" not in properties and f"<{_OWL}onDatatype>" not in properties
