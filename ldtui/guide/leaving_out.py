"""Rewrites a query with a target, so that its path avoids a node or a predicate.

The rest of the text stays as the user wrote it.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from ldtui.query.algebra import Link, Node, PathPattern, Values
from ldtui.query.automaton import compile_path
from ldtui.query.expression import Variable
from ldtui.query.parsed import Query
from ldtui.query.scope import everything_in
from ldtui.query.tokens import Kind, Token, tokenize
from ldtui.rdf.terms import Term, is_iri
from ldtui.session import Session
from ldtui.support.errors import LdtuiError

_Edit: TypeAlias = tuple[int, int, str]
"""What replaces the text from one place up to another."""

_TEST = ["[", "ASK", "{", "FILTER", "("]
_NO_LITERAL = [*_TEST, "!", "ISLITERAL", "(", "?NODE", ")"]
_NOT_IN = ["?NODE", "NOT", "IN", "("]
_CLOSING = {"(": ")", "[": "]", "{": "}"}


def has_target(query: Query) -> bool:
    return bool(_targeted(query))


def without_node(session: Session, text: str, node: Term) -> str:
    """Raises LdtuiError."""
    query = session.parse(text)
    name, paths = query.names.name(node), _paths_in(session, query)
    ends = (end for pattern in _targeted(query) for end in (pattern.subject, pattern.object))
    if any(node in _given(query, end) for end in ends):
        raise LdtuiError(f"{name} is an end of the connection, so it cannot be left out")
    if not is_iri(node):
        raise LdtuiError("a query cannot name a blank node; leave out its predicate instead")
    return _edited(text, [path.refusing(step, name) for path in paths for step in path.steps()])


def without_predicate(session: Session, text: str, predicate: Term) -> str:
    """In both directions. Raises LdtuiError."""
    query, edits = session.parse(text), []
    names = query.names
    for path in _paths_in(session, query):
        for step in path.steps():
            if path.words[step.first] == "!":
                both_ways = f"{names.step(predicate, False)}|{names.step(predicate, True)}"
                edits.append(path.excluding(step, both_ways))
            elif step.first == step.last and _is_predicate(session, query, path, step, predicate):
                edits.append(path.after_tests(step, "[ASK { FILTER(false) }]"))
    if any(_needs(pattern, predicate) for pattern in _targeted(query)):
        raise LdtuiError(f"every path of this query has the step {names.name(predicate)}")
    if not edits:
        raise LdtuiError(f"the path to the target has no step {names.name(predicate)}")
    return _edited(text, edits)


class _Step(NamedTuple):
    """The first and last tokens of a predicate, a negated set, or an inverted group."""

    first: int
    last: int


class _PathText:
    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self.words = [token.text.upper() for token in tokens]

    def steps(self) -> Iterator[_Step]:
        at, words = 0, self.words
        while at < len(words):
            if words[at] in ("[", "{"):
                at = self._closing(at)
            elif words[at] == "!":
                after = words[at + 1]
                last = self._closing(at + 1) if after == "(" else at + 1 + (after == "^")
                yield _Step(at, last)
                at = last
            elif words[at : at + 2] == ["^", "("]:
                # Turned round, the tests inside it leave out the node at which it ends.
                yield _Step(at, self._closing(at + 1))
            elif self.tokens[at].kind in (Kind.IRI, Kind.URL, Kind.NAME) or words[at] == "A":
                yield _Step(at, at)
            at += 1

    def refusing(self, step: _Step, name: str) -> _Edit:
        """It adds to a test of ours, if the step has one."""
        for start in self._tests(step):
            is_connects = self._has(start, _NO_LITERAL)
            at = start + (len(_NO_LITERAL) + 2 if is_connects else len(_TEST))
            if self._has(start, _TEST) and self._has(at, _NOT_IN):
                end = self._closing(at + len(_NOT_IN) - 1)
                alone = self.words[end + 1] == ")" and (not is_connects or self._has(at - 1, ["&"]))
                if alone and self.words[end - 1] != "(":
                    return self._after(end - 1, f", {name}")
            if is_connects and self._has(at - 2, [")"]):
                return self._after(at - 3, f" && ?node NOT IN ({name})")
        return self.after_tests(step, f"[ASK {{ FILTER(?node NOT IN ({name})) }}]")

    def excluding(self, step: _Step, more: str) -> _Edit:
        inside = self.tokens[step.first + 1 : step.last + 1]
        if inside[0].text == "(":
            return self._after(step.last - 1, f"|{more}" if len(inside) > 2 else more)
        return inside[0].start, inside[-1].end, f"({''.join(t.text for t in inside)}|{more})"

    def after_tests(self, step: _Step, text: str) -> _Edit:
        return self._after(max(map(self._closing, self._tests(step)), default=step.last), text)

    def _tests(self, step: _Step) -> Iterator[int]:
        at = step.last + 1
        while self._has(at, ["["]):
            yield at
            at = self._closing(at) + 1

    def _has(self, at: int, words: list[str]) -> bool:
        return self.words[at : at + len(words)] == words

    def _after(self, at: int, text: str) -> _Edit:
        return self.tokens[at].end, self.tokens[at].end, text

    def _closing(self, at: int) -> int:
        opening, depth = self.words[at], 1
        while depth:
            at += 1
            depth += (self.words[at] == opening) - (self.words[at] == _CLOSING[opening])
        return at


def _targeted(query: Query) -> list[PathPattern]:
    """The patterns that have a path between given things."""
    return [
        part
        for part in everything_in(query.pattern)
        if isinstance(part, PathPattern)
        and not isinstance(part.path, Variable | Link)
        and _given(query, part.subject)
        and _given(query, part.object)
    ]


def _given(query: Query, end: Node) -> list[Term | None]:
    """The end itself, or what VALUES makes of it."""
    if isinstance(end, str):
        return [end]
    tables = (part for part in everything_in(query.pattern) if isinstance(part, Values))
    cells = (zip(table.variables, row, strict=True) for table in tables for row in table.rows)
    return [term for row in cells for name, term in row if Variable(name) == end]


def _paths_in(session: Session, query: Query) -> list[_PathText]:
    tokens = [token for token in tokenize(query.text) if token.kind != Kind.COMMENT]
    paths = []
    for text in dict.fromkeys(pattern.path_text for pattern in _targeted(query)):
        for found in re.finditer(r"\s+".join(map(re.escape, text.split())), query.text):
            path = _PathText([each for each in tokens if found.start() <= each.start < found.end()])
            if path.tokens and _is_targeted(session, query, path):
                paths.append(path)
    if not paths:
        raise LdtuiError("only a query with a path to a target can leave a step out")
    return paths


def _is_targeted(session: Session, query: Query, path: _PathText) -> bool:
    """The same text may stand in another pattern too. A trial edit shows which this is."""
    try:
        edits = [path.after_tests(step, "[ASK {}]") for step in path.steps()]
        trial = session.parse(_edited(query.text, edits))
    except LdtuiError:
        return False
    before, after = ([each.path_text for each in _targeted(q)] for q in (query, trial))
    return before != after


def _is_predicate(
    session: Session, query: Query, path: _PathText, step: _Step, predicate: Term
) -> bool:
    """Whether the step's token stands for it, under the query's own prefixes and base."""
    token = path.tokens[step.first]
    respelt = session.parse(_edited(query.text, [(token.start, token.end, predicate)]))
    return [p.path for p in _targeted(respelt)] == [p.path for p in _targeted(query)]


def _needs(pattern: PathPattern, predicate: Term) -> bool:
    """Whether no path of one step or more can do without it."""
    assert not isinstance(pattern.path, Variable)
    automaton = compile_path(pattern.path)
    queue = [(start, False) for start in automaton.starts]
    for number, moved in queue:
        for letter, to in automaton.states[number].moves:
            is_link = isinstance(letter, Link)
            if isinstance(letter, Link) and not letter.negated and letter.predicates == {predicate}:
                continue
            if (to, moved or is_link) not in queue:
                queue.append((to, moved or is_link))
    return not any(moved and automaton.states[number].final for number, moved in queue)


def _edited(text: str, edits: list[_Edit]) -> str:
    for start, end, new in sorted(edits, reverse=True):
        text = text[:start] + new + text[end:]
    return text
