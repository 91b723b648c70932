"""What the parts of the parser share while they read one query."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

from ldtui.query import wikidata
from ldtui.query.algebra import HIDDEN, Expression, Label, Pattern, Values, is_hidden
from ldtui.query.expression import Variable
from ldtui.query.grammar.reader import Reader
from ldtui.query.tokens import Kind, Token

DEEPEST_QUERY = 48
MOST_PATTERNS = 5_000
MOST_OPERATORS = 250


class LabelRequest(NamedTuple):
    languages: tuple[str, ...]
    label: Label


class Body(NamedTuple):
    """A group whose filters and labels are not yet applied."""

    pattern: Pattern
    filters: tuple[Expression, ...] = ()
    labels: tuple[LabelRequest, ...] = ()


@dataclass
class Labelling:
    """What the label services of one SELECT leave to it."""

    languages: tuple[str, ...] | None = None
    requests: list[LabelRequest] = field(default_factory=list)


class Subquery(NamedTuple):
    pattern: Pattern
    text: str
    patterns: int
    extensions: int


class Context:
    """Groups, paths and expressions hold one another, so each reaches the others through here."""

    def __init__(
        self,
        reader: Reader,
        languages: Sequence[str],
        read_group: Callable[[Context], Pattern],
        read_select: Callable[[Context, Values | None], Pattern],
    ) -> None:
        self.reader = reader
        self.languages = tuple(languages) or ("en",)
        self.read_group = partial(read_group, self)
        self.read_select = partial(read_select, self)
        self.labelling = Labelling()
        self.subqueries: dict[str, Subquery] = {}
        self.unknown_names: list[Token] | None = None
        """While the WITH clauses are read, the names included that are not defined yet."""
        self.extensions = 0
        """How often the query has used what only ldtui can run."""
        self.rewrote_a_service = False
        self.is_plain, self.implied_end = True, False
        """As in `Syntax`."""
        self.in_node_test = False
        self.in_selected_path = False
        self.basic_pattern = object()
        """Stands for the basic graph pattern being read, which is a blank node label's scope."""
        self.patterns = 0
        self._operators = 0
        self._depth = 0
        self._hidden = 0
        self._blanks: dict[str, tuple[Variable, object]] = {}
        self._standard: dict[int, str] = {}

    @cached_property
    def is_for_wikidata(self) -> bool:
        return not self.reader.strict and wikidata.is_meant(self.reader.text)

    @cached_property
    def counts_days(self) -> bool:
        """A query that names a type of duration expects the difference of dates to be one."""
        return self.is_for_wikidata and not re.search(r"[:#](dayTimeD|d)uration", self.reader.text)

    def variable(self, expected: str = "a variable") -> Variable:
        reader = self.reader
        if reader.token.kind != Kind.VARIABLE:
            raise reader.expected(expected)
        if is_hidden(reader.token.text[1:]):
            raise reader.error(f"names that begin with ?{HIDDEN} are kept for ldtui's own use")
        return Variable(reader.take().text[1:])

    def hidden(self, kind: str) -> str:
        self._hidden += 1
        return f"{HIDDEN}{kind}{self._hidden}"

    def blank(self, label: Token) -> Variable:
        if label.text not in self._blanks:
            self._blanks[label.text] = Variable(self.hidden("blank")), self.basic_pattern
        variable, scope = self._blanks[label.text]
        if scope is not self.basic_pattern:
            self.reader.tolerate(f"{label.text} in two basic graph patterns", label)
        return variable

    def forget_blanks(self) -> None:
        self._blanks = {}

    def extension(self, what: str) -> None:
        """Notes the use of something that only ldtui can run."""
        self.reader.tolerate(what)
        if self.in_node_test:
            raise self.reader.error(f"a test holds standard SPARQL only, and {what} is not")
        self.extensions += 1

    @contextmanager
    def node_test(self) -> Iterator[None]:
        """What is read inside it is a query of its own."""
        outer = self.is_plain, self._blanks
        self.in_node_test, self._blanks = True, {}
        yield
        self.in_node_test = False
        self.is_plain, self._blanks = outer

    @contextmanager
    def nested(self) -> Iterator[None]:
        if self._depth == DEEPEST_QUERY:
            raise self.reader.error(f"the query is nested more than {DEEPEST_QUERY} deep")
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1

    def bookmark(self) -> Callable[[], None]:
        """What goes back here, to read on as if for the first time."""
        position, standard = self.reader.position, dict(self._standard)
        counts = self.patterns, self._operators, self.extensions

        def go_back() -> None:
            self.reader.go_back(position)
            self._standard = dict(standard)
            self.patterns, self._operators, self.extensions = counts

        return go_back

    def count_patterns(self, more: int = 1) -> None:
        self.patterns += more
        if self.patterns > MOST_PATTERNS:
            raise self.reader.error(f"a query may have at most {MOST_PATTERNS:,} patterns")

    def count_operator(self) -> None:
        self._operators += 1
        if self._operators > MOST_OPERATORS:
            raise self.reader.error(
                f"a query may have at most {MOST_OPERATORS} of OPTIONAL, MINUS, BIND and AS"
            )

    def standardise(self, position: int, text: str) -> None:
        """`text` is the standard's way to say all that was taken since `position`."""
        self._standard |= dict.fromkeys(range(position, self.reader.position), "")
        self._standard[position] = text

    def spelt_since(self, position: int, *, standard: bool = True) -> str:
        """For another engine: with no comments, and every IRI in full."""
        edits = self._standard if standard else {}
        pieces: list[str] = []
        for index, token in enumerate(self.reader.taken_since(position), position):
            if not (text := edits.get(index, token.text)):
                continue
            touches = not self.reader.text[token.start - 1].isspace()
            # Without a space, a comparison could be taken for the start of an IRI.
            if pieces[-1:] == ["<"] or pieces[-2:] == ["<", "="]:
                touches = touches and text == "="
            pieces += [text] if touches or not pieces else [" ", text]
        return "".join(pieces)

    def typed_since(self, offset: int) -> str:
        return " ".join(self.reader.text[offset : self.reader.taken_up_to].split())
