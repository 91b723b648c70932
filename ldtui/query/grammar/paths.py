"""Reads a property path: SPARQL 1.1's, with bounded repetition and tests on nodes."""

from ldtui.query.algebra import Alternative, Join, Link, LinkTest, NodeTest, Path, Repeat, Sequence
from ldtui.query.grammar.context import Context
from ldtui.query.grammar.node_tests import at_test, read_test
from ldtui.query.grammar.reader import Reader
from ldtui.query.needs import NOTHING
from ldtui.query.paths import inverted, links_of
from ldtui.query.tokens import Kind
from ldtui.rdf.terms import RDF_TYPE, Term
from ldtui.support.errors import LdtuiError

DEEPEST_PATH = 64

_REPEATS: dict[str, tuple[int, int | None]] = {"*": (0, None), "+": (1, None), "?": (0, 1)}
_INTO_THE_DOCUMENT = NodeTest(Join(()), "node", NOTHING, frozenset(), "its document")


def read_path(context: Context, depth: int = 0) -> Path:
    reader = context.reader
    if depth > DEEPEST_PATH:
        raise reader.error(f"groups are nested more than {DEEPEST_PATH} deep")
    options = [_sequence(context, depth)]
    while reader.accept("|"):
        options.append(_sequence(context, depth))
    return options[0] if len(options) == 1 else Alternative(tuple(options))


def _sequence(context: Context, depth: int) -> Path:
    reader = context.reader
    parts = [_step(context, depth)]
    while reader.accept("/"):
        parts.append(_step(context, depth))
    return parts[0] if len(parts) == 1 else Sequence(tuple(parts))


def _step(context: Context, depth: int) -> Path:
    reader = context.reader
    # '^' binds before a test, so that ^p[...] tests the node that the inverse step reaches.
    first = reader.token
    backwards = reader.accept("^")
    step = _primary(context, depth)
    if backwards:
        try:
            step = inverted(step)
        except LdtuiError as error:
            raise reader.error(str(error), first) from None
    step = _with_tests(context, step)
    if reader.at(*_REPEATS):
        step = Repeat(step, *_REPEATS[reader.take().text])
    elif reader.at("{"):
        context.extension("{n,m}")
        step = Repeat(step, *_bounds(reader))
    return _with_tests(context, step)


def _primary(context: Context, depth: int) -> Path:
    reader = context.reader
    if reader.accept("("):
        group = read_path(context, depth + 1)
        reader.expect(")", "')', '/' or '|'")
        return group
    if reader.at("~"):
        context.extension("~")
        reader.take()
        link = Link(frozenset({_predicate(reader, "a predicate after '~'")}), any_subject=True)
        # The test gives the step a state of its own, since it needs a document and not links.
        return Repeat(Sequence((_INTO_THE_DOCUMENT, link)), 1, 1)
    if reader.accept("!"):
        context.extensions += reader.at("(") and reader.peek(1).text == ")"
        return _negated_set(reader)
    return Link(frozenset({_predicate(reader, "a predicate, 'a', '^', '!' or '('")}))


def _predicate(reader: Reader, expected: str) -> Term:
    if reader.token.text == "a":
        reader.take()
        return RDF_TYPE
    if reader.token.kind == Kind.VARIABLE:
        raise reader.error(
            f"expected {expected}, found the variable {reader.token.text}; "
            "a variable cannot be part of a path, but !() matches any step"
        )
    if not reader.at_iri():
        raise reader.expected(expected)
    return reader.predicate()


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


def _with_tests(context: Context, step: Path) -> Path:
    reader = context.reader
    on_link: list[NodeTest] = []
    on_node: list[NodeTest] = []
    while at_test(reader):
        first, test = reader.token, read_test(context)
        (on_link if isinstance(test, LinkTest) else on_node).append(test)
        if on_link and not links_of(step):
            raise reader.error("COST and ?from need one link before them, as in :p[...]+", first)
    step = Sequence((step, *on_link)) if on_link else step
    return Sequence((step, *on_node)) if on_node else step
