"""Reads a user's file of Turtle's family that a strict parser refuses.

Its statements are parsed many at a time. A batch that fails is halved until the faulty statement
stands alone, so a fault has its own line, and can neither spread nor put triples in another graph.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from operator import attrgetter

import pyoxigraph as ox

from ldtui.formats.lenient import line_of
from ldtui.formats.notes import Notes
from ldtui.formats.nquads_star import without_star
from ldtui.formats.parsed import Problem, is_stated, lines_of, syntax_problem
from ldtui.formats.turtle import LINE_BASED, check_nesting
from ldtui.formats.turtle_spans import (
    NODE,
    OPAQUE,
    PREAMBLE,
    RESOURCE,
    STRING,
    TERM,
    Span,
    Splitter,
)
from ldtui.rdf.terms import Term

_QUAD = re.compile(rf"^{RESOURCE}[ \t]+{RESOURCE}[ \t]+{TERM}[ \t]+{RESOURCE}[ \t]*\.", re.M)
_ONLY_IN_TURTLE = re.compile(r"^\s*(?:@?prefix|@?base)\s|[;{][ \t\r]*$", re.M | re.I)
_PUNCTUATION = re.compile(rf"<<|>>|{OPAQUE}|\{{\||\|\}}|[\[\]();\n]", re.DOTALL)
_TAGGED = re.compile(rf"(?:{STRING})(@[A-Za-z][\w-]*)|{OPAQUE}", re.DOTALL)
_HAS_UNDERSCORE_TAG = re.compile(r"""["']@[A-Za-z-]+_""")
_UNDERSCORE = "-standsforanunderscore-"
"""Even a lenient parser refuses one in a language tag, as in `en_US`."""


def is_line_based(head: str, declared: ox.RdfFormat | None) -> bool:
    """Whether a file that begins so is N-Triples or N-Quads."""
    return bool(declared in LINE_BASED or _QUAD.search(head)) and not _ONLY_IN_TURTLE.search(head)


class FaultyTurtle:
    def __init__(self, head: str, declared: ox.RdfFormat | None, base: str, notes: Notes) -> None:
        self._base, self._notes = base, notes
        self._prefixes: dict[str, str] = {}
        self._last_faulty_line = 0
        self._line_end = "\r" if "\r" in head and "\n" not in head else "\n"
        head = head.replace(self._line_end, "\n")
        self._is_line_based = is_line_based(head, declared)
        self._syntaxes = [ox.RdfFormat.N3 if declared == ox.RdfFormat.N3 else ox.RdfFormat.TRIG]
        if self._is_line_based:
            has_quads = _QUAD.search(head)
            self._syntaxes = [*(() if has_quads else self._syntaxes), ox.RdfFormat.N_QUADS]

    def lines(self, pieces: Iterable[str]) -> Iterator[str]:
        """Bytes that are not UTF-8 come as surrogates. Raises FaultError or UnreadableError."""
        pieces = (piece.replace(self._line_end, "\n") for piece in pieces)
        for spans in Splitter(has_formulas=ox.RdfFormat.N3 in self._syntaxes).batches(pieces):
            yield from self._read(spans)
            self._notes.declare(self._prefixes)

    def _read(self, spans: list[Span]) -> list[str]:
        parsed = self._parse(spans) if spans else []
        if isinstance(parsed, list):
            return parsed
        if len(spans) > 1:
            return self._read(spans[: len(spans) // 2]) + self._read(spans[len(spans) // 2 :])
        [span] = spans
        preamble = PREAMBLE.match(span.text)
        start = len(preamble[0].rstrip(" \t")) if preamble else 0
        if 0 < start < len(span.text.rstrip()):
            return [line for part in _cut(span, [start]) for line in self._read([part])]
        *unended, last = _cut(span, _line_breaks(span.text, self._is_line_based))
        if not unended:
            return self._salvage(span, parsed)
        lines = []
        for part in unended:
            own = self._parse([part._replace(text=f"{part.text}\n.")])
            end = part.line + part.text.rstrip().count("\n")
            fault = own if isinstance(own, Problem) else Problem(end, "a full stop is missing")
            lines += self._salvage(part, fault._replace(line=min(fault.line or end, end)))
        return lines + self._read([last])

    def _salvage(self, span: Span, fault: Problem) -> list[str]:
        """Skips the statement, but for the parts between semicolons that are surely its own."""
        self._skip(fault)
        subject = re.match(NODE, span.text.lstrip())
        ends = [place for mark, place in _outer_marks(span.text) if mark == ";"]
        if subject is None or not ends:
            return []
        parts, lines = _cut(span, ends), []
        for number, part in enumerate(parts if span.text.endswith(".") else parts[:-1]):
            text = f"{subject[0] if number else ''} {part.text[:-1]}\n."
            parsed = self._parse([part._replace(text=text)]) if part.text[:-1].strip() else []
            if isinstance(parsed, list):
                lines += parsed
                continue
            last_line = part.line + part.text.count("\n")
            self._skip(parsed._replace(line=min(parsed.line or last_line, last_line)))
            if "\n" in part.text.strip() or (not number and len(part.text[:-1].split()) < 3):
                # Another subject may have begun in it, or this one may be a predicate.
                break
        return lines

    def _skip(self, fault: Problem) -> None:
        if (fault.line or 0) > self._last_faulty_line:
            self._last_faulty_line = fault.line or 0
            self._notes.skip(fault)

    def _parse(self, spans: list[Span]) -> list[str] | Problem:
        first_line = spans[0].line
        if fault := next(filter(None, map(attrgetter("fault"), spans)), None):
            return Problem(first_line, fault)
        text = _joined(spans)
        last = 1 + text.rstrip().count("\n")
        try:
            data = text.encode()
        except UnicodeEncodeError as error:
            line = first_line + text.count("\n", 0, error.start)
            return Problem(line, "bytes that are not UTF-8")
        if b"<<" in data:
            check_nesting(data)
        if self._is_line_based and b"<<" in data:
            text = without_star(text)
        problems = []
        for syntax in self._syntaxes:
            for lenient in (False, True):
                parsed = self._parse_as(text, syntax, lenient)
                if isinstance(parsed, list):
                    return parsed
                problems.append(parsed)
        # The lenient parse says most about a term, but runs on past one that is not closed.
        strict, problem = problems[:2]
        if problem.line or len(problem.message) > 160 or "\n" in problem.message:
            problem = problem if (problem.line or 0) > (strict.line or 0) + 1 else strict
        within = problem.line or 1 + text.count("\n", 0, max(0, text.find(problem.clue)))
        return Problem(first_line + min(within, last) - 1, problem.message)

    def _parse_as(self, text: str, syntax: ox.RdfFormat, lenient: bool) -> list[str] | Problem:
        if lenient and _HAS_UNDERSCORE_TAG.search(text):
            text = _TAGGED.sub(_without_underscores, text)
        if syntax != ox.RdfFormat.N_QUADS:
            text = "".join(f"@prefix {p}: <{n}>." for p, n in self._prefixes.items()) + text
        lines, invalid = [], list[Term]()
        try:
            quads = ox.parse(text, syntax, base_iri=self._base, lenient=lenient)
            if not lenient:
                lines = list(lines_of(quads, syntax))
            for quad in quads if lenient else ():
                if syntax != ox.RdfFormat.N3 or is_stated(quad):
                    if isinstance(line := line_of(quad, invalid, spaces=False), Problem):
                        return line
                    lines.append(line.replace(_UNDERSCORE, "_"))
        except SyntaxError as error:
            return syntax_problem(error)
        except (ValueError, MemoryError) as error:
            return Problem(1, str(error)[:200])
        prefixes, base = quads.prefixes, quads.base_iri or self._base
        if any(re.search(r"[\x00-\x20<>\\]", each) for each in (base, *prefixes.values())):
            return Problem(None, "a prefix or the base is not an IRI")
        self._prefixes, self._base = self._prefixes | prefixes, base
        self._notes.keep(term.replace(_UNDERSCORE, "_") for term in invalid)
        return lines


def _joined(spans: list[Span]) -> str:
    texts = []
    for graph, group in groupby(spans, attrgetter("graph")):
        # The last statement in braces needs no full stop, and the next may name the same graph.
        text = "".join(
            each.text if graph is None or each.text[-1:] == "." else f"{each.text}}} {graph} {{"
            for each in group
        )
        texts.append(text if graph is None else f"{graph} {{{text}}}")
    return " ".join(texts)


def _cut(span: Span, places: list[int]) -> list[Span]:
    parts, line = [], span.line
    for start, end in pairwise([0, *places, len(span.text)]):
        parts.append(Span(span.text[start:end], line, span.graph))
        line += span.text.count("\n", start, end)
    return parts


def _outer_marks(text: str) -> Iterator[tuple[str, int]]:
    """Each semicolon and line break outside any brackets, and the place after it."""
    depth = 0
    for found in _PUNCTUATION.finditer(text):
        mark = found[0]
        depth += (mark in ("[", "(", "<<", "{|")) - (mark in ("]", ")", ">>", "|}"))
        if mark in (";", "\n") and not depth:
            yield mark, found.end()


def _line_breaks(text: str, is_line_based: bool) -> list[int]:
    """Where a new statement seems to begin, although no full stop came before it."""
    if is_line_based:
        return [found.end() for found in re.finditer(r"\n(?=[<_])", text)]
    breaks, indent = [], len(text) - len(text.lstrip(" \t"))
    beginning = re.compile(rf"[ \t]{{0,{indent}}}[<\w:@]")
    for mark, place in _outer_marks(text):
        if mark == "\n" and beginning.match(text, place):
            before = text[max(0, place - 4096) : place].rstrip().rpartition("\n")[2]
            words = 3 if beginning.match(before) else 2
            if len(before.split()) >= words and not before.endswith((";", ",")):
                breaks.append(place)
    return breaks


def _without_underscores(found: re.Match[str]) -> str:
    tag = found[1] or ""
    return found[0].removesuffix(tag) + tag.replace("_", _UNDERSCORE)
