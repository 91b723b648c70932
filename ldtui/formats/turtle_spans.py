"""Cuts the text of Turtle's family into statements without parsing them, so faults and all."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple
from uuid import uuid4

_LONG_STRING = r'"""(?:[^"\\]++|\\.|"(?!""))*+"""' + r"|'''(?:[^'\\]++|\\.|'(?!''))*+'''"
_SHORT_STRING = r'"(?!"")(?:[^"\\\r\n]++|\\.)*+"' + r"|'(?!'')(?:[^'\\\r\n]++|\\.)*+'"
STRING = f"{_LONG_STRING}|{_SHORT_STRING}"
OPAQUE = rf"<[^<>\r\n]*+>|{STRING}|#[^\r\n]*+|\\[^\r\n]"
"""A token in which punctuation means nothing."""
PREAMBLE = re.compile(
    r"(?:\s++|#[^\r\n]*+|(?i:prefix\s+[^\s:]*:|base)\s*<[^<>\s]*>|(?i:version)\s*\"[^\"\s]*\")*+"
)
"""What may come before a statement with no full stop between."""
NODE = r"<[^<>\s]*+>|[\w.-]*+:[^\s{};,<\"'\[(]*+"
RESOURCE = r"(?:<[^<>\s]*+>|_:[^\s<>]*[^\s<>.])"
TERM = rf"(?:{RESOURCE}|(?:{STRING})(?:@[\w-]++|\^\^{RESOURCE})?)"
"""As N-Triples writes one."""

_UP_TO_A_MARK = re.compile(
    rf"""(?:[^<"'#\\{{}}|.]++|<<|{OPAQUE}|\{{\||\|\}}?|[<\\]|"(?!"")|'(?!'')|\.(?![\s#<]))*+"""
    r"""([{}.]|\"\"\"|''')?""",
    re.DOTALL,
)
_GRAPH_NAME = re.compile(
    rf"(?:\A|(?<=\n))[ \t]*+(?i:graph\s++)?(?P<name>{NODE}|\[\s*+\])?(?:\s++|#[^\r\n]*+)*+\Z"
)
_LONGEST_STATEMENT = 16 * 2**20
_LONGEST_GRAPH_NAME = 8192


class Span(NamedTuple):
    text: str
    line: int
    graph: str | None = None
    """The name of the braces that it lies in, as written. Empty if they have none."""
    fault: str = ""


class Splitter:
    def __init__(self, *, has_formulas: bool) -> None:
        """In N3, braces hold a formula, which is a part of its statement."""
        self._has_formulas = has_formulas
        self._line = 1
        self._graph: str | None = None
        self._depth = 0

    def batches(self, pieces: Iterable[str]) -> Iterator[list[Span]]:
        """The spans of about a piece at a time."""
        held, wanted = "", 0
        for piece in chain(pieces, [None]):
            held += piece or ""
            if piece is not None and len(held) < wanted:
                continue
            is_last = piece is None or len(held) > _LONGEST_STATEMENT
            end = len(held) if piece is None else max(map(held.rfind, "\r\n")) + 1
            spans: list[Span] = []
            if is_last and not end:
                end = held.rfind(" . ") + 3 if " . " in held else len(held)
            held = held[self._split(held[:end], is_last, spans) :]
            # Doubling keeps a long statement from being scanned many times.
            wanted = 2 * len(held)
            yield spans
        if self._graph is not None:
            yield [Span("", self._line, None, "the graph is not closed by '}'")]

    def _split(self, text: str, is_last: bool, spans: list[Span]) -> int:
        """Gives the place where an unfinished statement begins."""
        start, self._depth = 0, 0
        for found in _UP_TO_A_MARK.finditer(text):
            mark, end = found[1], found.end()
            if mark == "." and not (self._depth and self._has_formulas):
                self._add(text[start:end], spans)
                start, self._depth = end, 0
            elif mark == "{":
                if not self._has_formulas and self._open_graph(text[start : end - 1], spans):
                    start = end
                else:
                    self._depth += 1
            elif mark == "}" and self._depth:
                self._depth -= 1
            elif mark == "}" and self._graph is not None:
                self._add(text[start : end - 1], spans)
                start, self._graph = end, None
            elif mark in ('"""', "'''") and not is_last:
                break
        if is_last:
            self._add(text[start:], spans)
        return len(text) if is_last else start

    def _open_graph(self, before: str, spans: list[Span]) -> bool:
        preamble = PREAMBLE.match(before)
        assert preamble is not None
        rest = before[preamble.end() :]
        found = _GRAPH_NAME.search(rest, max(0, len(rest) - _LONGEST_GRAPH_NAME))
        if found is None or (found.start() and not found["name"]):
            return False
        self._add(before[: preamble.end() + found.start()], spans)
        if self._graph is not None:
            spans.append(Span("", self._line, None, "the graph before is not closed by '}'"))
        self._line += found[0].count("\n")
        name = found["name"] or ""
        self._graph = f"_:g{uuid4().hex}" if name.startswith("[") else name
        return True

    def _add(self, text: str, spans: list[Span]) -> None:
        spans.append(Span(text, self._line, self._graph))
        self._line += text.count("\n")
