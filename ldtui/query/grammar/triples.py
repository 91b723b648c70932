"""Reads the triple patterns of one subject, with `;`, `,`, `[ ]`, `( )` and `<< >>` spelt out."""

import re
from typing import NamedTuple

from ldtui.query.algebra import Link, Node, Path, PathPattern, Sequence, TripleTerm
from ldtui.query.automaton import PathTooLargeError, compile_path
from ldtui.query.expression import Variable
from ldtui.query.grammar.context import Context
from ldtui.query.grammar.paths import read_path
from ldtui.query.grammar.selectors import (
    KEYWORDS,
    at_named_path,
    at_selection,
    checked,
    read_selection,
)
from ldtui.query.grammar.triple_terms import (
    accept_symbol,
    at_symbol,
    expect_symbol,
    read_triple_term,
    read_verb,
)
from ldtui.query.grammar.typed_names import Place
from ldtui.query.selectors import STEP, VIA, PathParts, SelectedPaths, Selection
from ldtui.query.tokens import Kind
from ldtui.rdf.terms import RDF, is_triple, triple_term

_FIRST = Link(frozenset({f"<{RDF}first>"}))
_REST = Link(frozenset({f"<{RDF}rest>"}))
_REIFIES = Link(frozenset({f"<{RDF}reifies>"}))


class _Typed(NamedTuple):
    node: Node
    text: str


def _typed(part: _Typed | str) -> _Typed:
    return _Typed(part, "a") if isinstance(part, str) else part


_ANSWER = _Typed(Variable("x"), "?x")
_AFTER_A_PATH = ("", ".", "FILTER", "OPTIONAL", "MINUS", "BIND", "ORDER", "LIMIT", "OFFSET")
_LAST_TERM = re.compile(r"\S+\s*(?:\.\s*)?(?:\Z|#|(?i:FILTER|LIMIT|VALUES)\b)")


def at_triples(context: Context) -> bool:
    reader = context.reader
    is_bracket = reader.at(*"[(") or at_symbol(reader, "<<")
    return reader.token.kind in (Kind.VARIABLE, Kind.BLANK) or reader.at_node() or is_bracket


def read_triples(
    context: Context, *, may_end_early: bool = False
) -> list[PathPattern | TripleTerm]:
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
        self._triple_terms: list[TripleTerm] = []
        """The inner ones come first."""

    def read(self) -> list[PathPattern | TripleTerm]:
        place = Place.START if self._may_end_early else Place.SUBJECT
        subject = self._node("a triple pattern", place)
        if not self._patterns or self._at_verb():
            self._properties(subject)
        return [*self._patterns, *self._triple_terms]

    def _at_verb(self) -> bool:
        reader = self._reader
        is_variable = reader.token.kind == Kind.VARIABLE
        is_path = reader.at_iri() or reader.at(*KEYWORDS)
        return is_variable or is_path or reader.token.text in ("a", *"^!(~")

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
        chosen: tuple[Selection, str] | None = None
        if at_selection(reader):
            path, path_text, chosen = self._selected_path()
        elif reader.token.kind == Kind.VARIABLE:
            path = self._context.variable()
            path_text = str(path)
            if reader.at(*"/|*+"):
                raise reader.error(f"{path} cannot be part of a path, but !() matches any step")
        else:
            path, path_text = read_runnable_path(self._context)
            if isinstance(path, Link) and not path.negated and path.predicates & {VIA, STEP}:
                self._path_parts(subject, path, path_text)
                return
        is_first = self._may_end_early and not self._patterns
        if is_first and reader.at("VALUES", *_AFTER_A_PATH):
            self._context.implied_end = True
            reader.respell_last(" ?x")
            self._patterns.append(self._pattern(subject, path, path_text, _ANSWER, chosen))
            return
        while True:
            # What is inside an object's brackets comes after the pattern that leads to it.
            place = len(self._patterns)
            is_target = is_first and not place and _LAST_TERM.match(reader.text, reader.token.start)
            expected = "a variable, an IRI or a literal as the object"
            expected = "'/', '|', a variable, a target or the end" if is_first else expected
            value = self._node(expected, Place.TARGET if is_target else Place.OBJECT)
            self._patterns.insert(place, self._pattern(subject, path, path_text, value, chosen))
            self._annotations(subject, path, path_text, value)
            if not reader.accept(","):
                return

    def _annotations(
        self, subject: _Typed, path: Path | Variable, text: str, value: _Typed
    ) -> None:
        """Any number of `~ reifier` and `{| ... |}` after an object."""
        reader, reifier = self._reader, None
        while reader.at("~") or at_symbol(reader, "{|"):
            match path:
                case Variable():
                    predicate: Node = path
                case Link(predicates, False, False, False) if len(predicates) == 1:
                    [predicate] = predicates
                case _:
                    raise reader.error(f"only a triple can be annotated, and {text} is a path")
            if reifier is None or reader.at("~"):
                reifier = self._reifier(subject, _Typed(predicate, text), value)
            if accept_symbol(reader, "{|"):
                with self._context.nested():
                    self._properties(reifier)
                expect_symbol(reader, "|}")
                reifier = None

    def _reifier(self, *parts: _Typed) -> _Typed:
        """The node that reifies the triple: the one after any `~`, or else a blank one."""
        reader = self._reader
        self._context.is_plain = False
        is_named = reader.accept("~") and (
            reader.token.kind in (Kind.VARIABLE, Kind.BLANK) or reader.at_iri() or reader.at("[")
        )
        reifier = self._inner_node() if is_named else self._fresh()
        triple = self._triple_term(*parts)
        self._patterns.append(self._pattern(reifier, _REIFIES, "rdf:reifies", triple))
        return reifier

    def _triple_term(self, *parts: _Typed) -> _Typed:
        text = triple_term(*(part.text for part in parts))
        subject, predicate, value = (part.node for part in parts)
        if (
            isinstance(subject, str)
            and isinstance(predicate, str)
            and isinstance(value, str)
            and is_triple(subject, predicate)
        ):
            return _Typed(triple_term(subject, predicate, value), text)
        self._context.is_plain = False
        name = self._context.hidden("triple")
        self._triple_terms.append(TripleTerm(name, (subject, predicate, value), text))
        return _Typed(Variable(name), text)

    def _quoted(self) -> _Typed:
        """At `<<`: a triple term, or a reified triple, which stands for its reifier."""
        reader, context = self._reader, self._context
        if at_symbol(reader, "<<("):
            parts = read_triple_term(context, lambda: self._inner_node(may_be_reified=False))
            return self._triple_term(*map(_typed, parts))
        expect_symbol(reader, "<<")
        with context.nested():
            parts = self._inner_node(), read_verb(context, self._inner_node), self._inner_node()
        reifier = self._reifier(*map(_typed, parts))
        expect_symbol(reader, ">>")
        return reifier

    def _inner_node(self, *, may_be_reified: bool = True) -> _Typed:
        """Between `<<` and `>>` there are no lists, and no properties in brackets."""
        reader, expected = self._reader, "a variable, an IRI, a literal or []"
        if reader.at("(") or (reader.at("[") and reader.peek(1).text != "]"):
            raise reader.expected(expected)
        if not may_be_reified and at_symbol(reader, "<<") and not at_symbol(reader, "<<("):
            raise reader.error("a triple term cannot hold << ... >>; write <<( ... )>>")
        return self._node(expected, Place.LIST)

    def _selected_path(self) -> tuple[Path, str, tuple[Selection, str]]:
        """With its text, its selection and its variable, if it has one."""
        reader, context = self._reader, self._context
        context.extension("a path's selector, mode or variable")
        first, selection = reader.token, read_selection(reader)
        is_named = at_named_path(reader) and reader.accept("(")
        context.in_selected_path = True
        path, _ = read_runnable_path(context)
        context.in_selected_path = context.is_plain = False
        if is_named:
            reader.expect("AS", "AS, '/' or '|'")
        name = context.variable().name if is_named else ""
        if is_named:
            reader.expect(")")
        selection = checked(reader, selection, path, first)
        return Sequence((path,)), context.typed_since(first.start), (selection, name)

    def _path_parts(self, subject: _Typed, link: Link, link_text: str) -> None:
        reader, context = self._reader, self._context
        context.extension(link_text)
        context.is_plain = False
        [relation] = link.predicates
        if link.inverse:
            raise reader.error(f"{link_text} cannot be turned round; the path comes first")
        while True:
            first, usage = reader.token, "(?i ?from ?predicate ?to), with or without a ?source"
            if relation == STEP:
                reader.expect("(", usage)
            columns = [
                self._node("a variable or a term", Place.OBJECT if relation == VIA else Place.LIST)
            ]
            while relation == STEP and not reader.accept(")"):
                columns.append(self._node("a variable, a term or ')'", Place.LIST))
            if relation == STEP and len(columns) not in (4, 5):
                raise reader.error(f"{link_text} takes {usage}", first)
            context.count_patterns()
            text = f"{subject.text} {link_text} {context.typed_since(first.start)}"
            nodes = tuple(column.node for column in columns)
            plain = subject.node, Sequence((link,)), subject.node, text, link_text
            self._patterns.append(PathParts(*plain, relation=relation, columns=nodes))
            if not reader.accept(","):
                return

    def _pattern(
        self,
        subject: _Typed,
        path: Path | Variable,
        path_text: str,
        value: _Typed,
        chosen: tuple[Selection, str] | None = None,
    ) -> PathPattern:
        self._context.count_patterns()
        text = f"{subject.text} {path_text} {value.text}"
        plain = subject.node, path, value.node, text, path_text
        if chosen is None:
            return PathPattern(*plain)
        return SelectedPaths(
            *plain, selection=chosen[0], variable=chosen[1] or self._context.hidden("path")
        )

    def _node(self, expected: str, place: Place) -> _Typed:
        reader, context = self._reader, self._context
        if reader.token.kind == Kind.BLANK:
            label = reader.take()
            return _Typed(context.blank(label), label.text)
        if at_symbol(reader, "<<"):
            return self._quoted()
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
