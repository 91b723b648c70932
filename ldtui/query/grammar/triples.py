"""Reads the triple patterns of one subject, with `;`, `,`, `[ ]` and `( )` spelt out."""

import re
from typing import NamedTuple

from ldtui.query.algebra import Link, Node, Path, PathPattern
from ldtui.query.automaton import PathTooLargeError, compile_path
from ldtui.query.expression import Variable
from ldtui.query.grammar.context import Context
from ldtui.query.grammar.paths import read_path
from ldtui.query.grammar.typed_names import Place
from ldtui.query.tokens import Kind
from ldtui.rdf.terms import RDF

_FIRST = Link(frozenset({f"<{RDF}first>"}))
_REST = Link(frozenset({f"<{RDF}rest>"}))


class _Typed(NamedTuple):
    node: Node
    text: str


_ANSWER = _Typed(Variable("x"), "?x")
_AFTER_A_PATH = ("", ".", "FILTER", "OPTIONAL", "MINUS", "BIND", "ORDER", "LIMIT", "OFFSET")
_LAST_TERM = re.compile(r"\S+\s*(?:\.\s*)?(?:\Z|#|(?i:FILTER|LIMIT|VALUES)\b)")


def at_triples(context: Context) -> bool:
    reader = context.reader
    return reader.token.kind in (Kind.VARIABLE, Kind.BLANK) or reader.at_node() or reader.at(*"[(")


def read_triples(context: Context, *, may_end_early: bool = False) -> list[PathPattern]:
    """The short form's first pattern `may_end_early`, without its ?x."""
    return _Parser(context, may_end_early).read()


def read_node(context: Context, expected: str, place: Place) -> Node:
    reader = context.reader
    if reader.token.kind == Kind.VARIABLE:
        return context.variable()
    return reader.node(expected, place)


def read_runnable_path(context: Context) -> tuple[Path, str]:
    """With its text."""
    first = context.reader.token
    path = read_path(context)
    try:
        if not isinstance(path, Link):
            compile_path(path)
    except PathTooLargeError as error:
        raise context.reader.error(f"the path is too large: {error}", first) from None
    return path, context.typed_since(first.start)


class _Parser:
    def __init__(self, context: Context, may_end_early: bool) -> None:
        self._may_end_early = may_end_early
        self._context = context
        self._reader = context.reader
        self._patterns: list[PathPattern] = []

    def read(self) -> list[PathPattern]:
        place = Place.START if self._may_end_early else Place.SUBJECT
        subject = self._node("a triple pattern", place)
        if not self._patterns or self._at_verb():
            self._properties(subject)
        return self._patterns

    def _at_verb(self) -> bool:
        reader = self._reader
        is_variable = reader.token.kind == Kind.VARIABLE
        return is_variable or reader.at_iri() or reader.token.text in ("a", *"^!(~")

    def _properties(self, subject: _Typed) -> None:
        reader = self._reader
        self._objects(subject)
        while reader.accept(";"):
            self._context.is_plain = False
            if self._at_verb():
                self._objects(subject)

    def _objects(self, subject: _Typed) -> None:
        reader = self._reader
        path: Path | Variable
        if reader.token.kind == Kind.VARIABLE:
            path = self._context.variable()
            path_text = str(path)
            if reader.at(*"/|*+"):
                raise reader.error(f"{path} cannot be part of a path, but !() matches any step")
        else:
            path, path_text = read_runnable_path(self._context)
        is_first = self._may_end_early and not self._patterns
        if is_first and reader.at("VALUES", *_AFTER_A_PATH):
            self._context.implied_end = True
            reader.respell_last(" ?x")
            self._patterns.append(self._pattern(subject, path, path_text, _ANSWER))
            return
        while True:
            # What is inside an object's brackets comes after the pattern that leads to it.
            place = len(self._patterns)
            is_target = is_first and not place and _LAST_TERM.match(reader.text, reader.token.start)
            expected = "a variable, an IRI or a literal as the object"
            expected = "'/', '|', a variable, a target or the end" if is_first else expected
            value = self._node(expected, Place.TARGET if is_target else Place.OBJECT)
            self._patterns.insert(place, self._pattern(subject, path, path_text, value))
            if not reader.accept(","):
                return

    def _pattern(
        self, subject: _Typed, path: Path | Variable, path_text: str, value: _Typed
    ) -> PathPattern:
        self._context.count_patterns()
        text = f"{subject.text} {path_text} {value.text}"
        return PathPattern(subject.node, path, value.node, text, path_text)

    def _node(self, expected: str, place: Place) -> _Typed:
        reader, context = self._reader, self._context
        if reader.token.kind == Kind.BLANK:
            label = reader.take()
            return _Typed(context.blank(label), label.text)
        if reader.accept("["):
            blank = self._fresh()
            if not reader.at("]"):
                with context.nested():
                    self._properties(blank)
            reader.expect("]", "']', ';' or ','")
            return blank
        if reader.accept("("):
            context.is_plain = False
            with context.nested():
                return self._collection()
        start = reader.token.start
        return _Typed(read_node(context, expected, place), context.typed_since(start))

    def _fresh(self) -> _Typed:
        return _Typed(Variable(self._context.hidden("blank")), "[]")

    def _collection(self) -> _Typed:
        reader = self._reader
        nil = _Typed(f"<{RDF}nil>", "()")
        head = cell = nil if reader.accept(")") else self._fresh()
        while cell is not nil:
            place = len(self._patterns)
            item = self._node("a member of the list, or ')'", Place.LIST)
            self._patterns.insert(place, self._pattern(cell, _FIRST, "rdf:first", item))
            rest = nil if reader.accept(")") else self._fresh()
            self._patterns.append(self._pattern(cell, _REST, "rdf:rest", rest))
            cell = rest
        return head
