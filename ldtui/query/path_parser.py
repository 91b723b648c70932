"""Reads a property path: SPARQL 1.1's, with bounded repetition and tests on nodes."""

from ldtui.query.node_filter import NodeTest, compile_test
from ldtui.query.reader import Reader
from ldtui.query.syntax import Alternative, Link, Path, Repeat, Sequence, inverted
from ldtui.query.tokens import Kind, Token
from ldtui.rdf.terms import RDF_TYPE, Term

DEEPEST_PATH = 64
DEEPEST_TEST = 12
LONGEST_TEST = 2_000

_REPEATS: dict[str, tuple[int, int | None]] = {"*": (0, None), "+": (1, None), "?": (0, 1)}
_CLOSERS = {"(": ")", "{": "}", "[": "]"}


def read_path(reader: Reader, depth: int = 0) -> Path:
    if depth > DEEPEST_PATH:
        raise reader.error(f"groups are nested more than {DEEPEST_PATH} deep")
    options = [_sequence(reader, depth)]
    while reader.accept("|"):
        options.append(_sequence(reader, depth))
    return options[0] if len(options) == 1 else Alternative(tuple(options))


def _sequence(reader: Reader, depth: int) -> Path:
    parts = [_step(reader, depth)]
    while reader.accept("/"):
        parts.append(_step(reader, depth))
    return parts[0] if len(parts) == 1 else Sequence(tuple(parts))


def _step(reader: Reader, depth: int) -> Path:
    # '^' binds before a test, so that ^p[...] tests the node that the inverse step reaches.
    step = inverted(_primary(reader, depth)) if reader.accept("^") else _primary(reader, depth)
    step = _with_tests(reader, step)
    if reader.at(*_REPEATS):
        step = Repeat(step, *_REPEATS[reader.take().text])
    elif reader.at("{"):
        step = Repeat(step, *_bounds(reader))
    return _with_tests(reader, step)


def _primary(reader: Reader, depth: int) -> Path:
    if reader.accept("("):
        group = read_path(reader, depth + 1)
        reader.expect(")", "')', '/' or '|'")
        return group
    if reader.accept("!"):
        return _negated_set(reader)
    return Link(frozenset({_predicate(reader, "a predicate, 'a', '^', '!' or '('")}))


def _predicate(reader: Reader, expected: str) -> Term:
    if reader.token.text == "a":
        reader.take()
        return RDF_TYPE
    if reader.token.kind == Kind.VARIABLE:
        raise reader.error(
            f"expected {expected}, found the variable {reader.token.text}; "
            "a variable predicate is not supported, but !() matches any"
        )
    if not reader.at_iri():
        raise reader.expected(expected)
    return reader.iri()


def _negated_set(reader: Reader) -> Path:
    excluded: dict[bool, set[Term]] = {}
    bracketed = reader.accept("(")
    more = not (bracketed and reader.at(")"))
    while more:
        inverse = reader.accept("^")
        excluded.setdefault(inverse, set()).add(_predicate(reader, "a predicate to leave out"))
        more = bracketed and reader.accept("|")
    if bracketed:
        reader.expect(")", "')' or '|'")
    return Alternative(
        tuple(
            Link(frozenset(predicates), inverse, negated=True)
            for inverse, predicates in (excluded or {False: set()}).items()
        )
    )


def _bounds(reader: Reader) -> tuple[int, int | None]:
    opening = reader.take()
    open_below = reader.at(",")
    least = 0 if open_below else reader.whole_number("a number of repetitions, as in {2} or {1,3}")
    most: int | None = least
    if reader.accept(","):
        open_above = reader.at("}") and not open_below
        most = None if open_above else reader.whole_number("the greatest number of repetitions")
    reader.expect("}")
    if most is not None and most < least:
        raise reader.error(f"{{{least},{most}}} has its lower bound above its upper", opening)
    return least, most


def _with_tests(reader: Reader, step: Path) -> Path:
    tests = []
    while reader.at("["):
        opening = reader.take()
        if reader.at("]"):
            raise reader.unsupported("a blank node", opening)
        reader.expect("ASK", "ASK, as in [ASK { ?node ... }]")
        reader.accept("WHERE")
        if not reader.at("{"):
            raise reader.expected("'{'")
        tests.append(node_test(reader, read_bracketed(reader)[1:-1], "node", opening))
        reader.expect("]")
    return Sequence((step, *tests)) if tests else step


def read_bracketed(reader: Reader) -> list[Token]:
    """The tokens up to and with the first bracket's closer, each IRI spelt in full."""
    tokens: list[Token] = []
    closers: list[str] = []
    while True:
        token = reader.token
        if reader.at("SERVICE"):
            raise reader.error("SERVICE is refused: a test sees only the node's own description")
        stray_closer = reader.at(*_CLOSERS.values()) and closers[-1:] != [token.text]
        if stray_closer or token.kind in (Kind.END, Kind.STRAY, Kind.URL):
            raise reader.expected(f"'{closers[-1]}'" if closers else "'('")
        if len(tokens) == LONGEST_TEST:
            raise reader.error(f"a test may have at most {LONGEST_TEST:,} tokens")
        tokens.append(token._replace(text=reader.iri()) if reader.at_iri() else reader.take())
        if token.text in _CLOSERS:
            closers.append(_CLOSERS[token.text])
            if len(closers) > DEEPEST_TEST:
                raise reader.error(f"a test is nested more than {DEEPEST_TEST} deep", token)
        elif closers[-1:] == [token.text]:
            closers.pop()
            if not closers:
                return tokens


def node_test(reader: Reader, tokens: list[Token], variable: str, opening: Token) -> NodeTest:
    # One token a line, so that the line of Oxigraph's complaint names the token at fault.
    # Symbols that touch, such as '>=', share theirs.
    lines: list[Token] = []
    for before, token in zip([opening, *tokens], tokens, strict=False):
        if lines and before.kind == token.kind == Kind.SYMBOL and before.end == token.start:
            lines[-1] = lines[-1]._replace(text=lines[-1].text + token.text)
        else:
            lines.append(token)
    label = " ".join(reader.text[opening.start : reader.token.start].strip("[").split())
    try:
        return compile_test("\n".join(line.text for line in lines), variable, label)
    except (SyntaxError, RuntimeError) as error:
        place, _, complaint = str(error).removeprefix("error at ").partition(": ")
        owners = [line for line in lines for _ in line.text.split("\n")]
        number = place.partition(":")[0]
        if not number.isdigit() or not owners:
            raise reader.error(f"this test cannot be run: {error}", opening) from None
        # Lists of expected characters tell a user nothing.
        detail = "" if complaint.startswith("expected one of") else f": {complaint}"
        culprit = owners[max(0, min(int(number) - 2, len(owners) - 1))]
        raise reader.error(
            f"expected a SPARQL triple pattern or FILTER at or just before this{detail}", culprit
        ) from None
