"""Turtle, N-Triples, TriG, N-Quads and N3. A fault loses only the statement that holds it."""

import re
from contextlib import suppress

import pyoxigraph as ox

from ldtui.formats.lenient import BAD_TERM, MOST_ERRORS, parse_leniently, parse_strictly
from ldtui.formats.nquads_star import without_star
from ldtui.formats.parsed import Problem, Statements, UnreadableError
from ldtui.formats.turtle_spans import STRING
from ldtui.rdf.ceilings import DEEPEST_NESTING, TOO_DEEP

FAMILY = (ox.RdfFormat.TURTLE, ox.RdfFormat.TRIG, ox.RdfFormat.N_QUADS, ox.RdfFormat.N3)
LINE_BASED = (ox.RdfFormat.N_TRIPLES, ox.RdfFormat.N_QUADS)

_OPAQUE = rf'<(?:[^<>"{{}}|^`\\\x00-\x20]++|\\[uU])*+>|{STRING}|#[^\n]*+|\\.'
_BRACKETS = re.compile(
    rf"<[^<>\s]*+>|{_OPAQUE}|(?P<open>[\[({{]|<<)|(?P<close>[\])}}]|>>)".encode()
)
_FAULTY_TERMS = re.compile(
    rf"{_OPAQUE}|<<|<=|(?P<iri><[^<>\n]*+>)|(?P<open>[<\"'][^\n]*+)",
)
_GRAPH_BEGINS = re.compile(r"(?<!\S)\{\s")
_ENDING = re.compile(r"[.;,](?=\s*$)")


def read_turtle(data: bytes, declared: ox.RdfFormat | None, base: str) -> Statements:
    check_nesting(data)
    first = declared or FAMILY[0]
    if first in LINE_BASED and re.search(rb"<<[^(]", data):
        with suppress(SyntaxError):
            text = without_star(data.decode("utf-8", "replace"))
            return Statements(parse_strictly(text, ox.RdfFormat.N_QUADS, base), [])
    for syntax in (first, *(other for other in FAMILY if other != first)):
        try:
            return Statements(parse_strictly(data, syntax, base), [])
        except SyntaxError:
            continue
    text = data.decode("utf-8", "replace")
    recovered = _recover(text, first, base)
    if first == ox.RdfFormat.TURTLE and _GRAPH_BEGINS.search(text):
        as_trig = _recover(text, ox.RdfFormat.TRIG, base)
        return min(recovered, as_trig, key=lambda each: len(each.problems))
    return recovered


def check_nesting(data: bytes) -> None:
    if sum(map(data.count, (b"[", b"(", b"{", b"<<"))) <= DEEPEST_NESTING:
        return
    depth = 0
    for found in _BRACKETS.finditer(data):
        if found.lastgroup == "open":
            depth += 1
            if depth > DEEPEST_NESTING:
                raise UnreadableError(TOO_DEEP)
        elif found.lastgroup == "close" and depth:
            depth -= 1


def _recover(text: str, syntax: ox.RdfFormat, base: str) -> Statements:
    problems: list[Problem] = []
    text = _mask_faulty_terms(text, problems)
    if syntax == ox.RdfFormat.N_TRIPLES:
        syntax = ox.RdfFormat.TURTLE
    result = parse_leniently(text, syntax, base)
    placed = [problem for problem in result.problems if problem.line]
    if placed:
        lines = text.split("\n")
        for problem in placed:
            _isolate(lines, min(problem.line or 1, len(lines)) - 1)
        mended = parse_leniently("\n".join(lines), syntax, base)
        if len(mended.lines) > len(result.lines):
            result = Statements(mended.lines, list(dict.fromkeys(placed + mended.problems)))
    by_line = {problem.line: problem for problem in (*result.problems, *problems) if problem.line}
    unplaced = [problem for problem in result.problems if not problem.line]
    return Statements(result.lines, sorted(by_line.values()) + unplaced)


def _mask_faulty_terms(text: str, problems: list[Problem]) -> str:
    """An open quote or bracket would swallow the lines after it, so it is ended with its line."""
    line, counted_to = 1, 0

    def masked(found: re.Match[str]) -> str:
        nonlocal line, counted_to
        if found.lastgroup is None:
            return found[0]
        line += text.count("\n", counted_to, found.start())
        counted_to = found.start()
        if len(problems) < MOST_ERRORS:
            fault = "is not a valid IRI" if found.lastgroup == "iri" else "is not closed"
            problems.append(Problem(line, f"{found[0][:120].strip()} {fault}"))
        ending = _ENDING.search(found[0][-80:]) if found.lastgroup == "open" else None
        return f"<{BAD_TERM}> {ending[0] if ending else ''}"

    return _FAULTY_TERMS.sub(masked, text)


def _isolate(lines: list[str], faulty: int) -> None:
    """The parser skips to the next full stop, so the fault is cut out before it can spread."""
    before = next(
        (n for n in range(faulty - 1, -1, -1) if lines[n].strip()[:1] not in ("", "#")), None
    )
    previous = "." if before is None else lines[before].rstrip()[-1]
    text = lines[faulty].rstrip()
    if previous == ";" and text.endswith(";"):
        lines[faulty] = ""
    elif previous == "." and not text.endswith((";", ",")):
        following = lines[faulty + 1] if faulty + 1 < len(lines) else ""
        lines[faulty] = lines[faulty] if following[:1] in (" ", "\t") else ""
    elif previous == "." and text.endswith(";"):
        lines[faulty] = f"{text.split()[0]} <{BAD_TERM}> <{BAD_TERM}> ;"
    elif before is not None and previous not in ".;,[(" and not text[:1].isspace():
        lines[before] += " ."
