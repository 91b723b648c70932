"""Reads a test on nodes. Oxigraph runs it, so Oxigraph has the last word on what is legal."""

from collections.abc import Callable
from dataclasses import replace
from math import inf
from typing import NamedTuple

from ldtui.query.action import Action
from ldtui.query.algebra import Pattern
from ldtui.query.demands import ANYTHING, classes_of, steps_from, what_it_reads
from ldtui.query.grammar.context import Context
from ldtui.query.grammar.reader import Reader
from ldtui.query.needs import NOTHING, Needs
from ldtui.query.node_filter import AS_SPELT, IS_THE_NODE, THE_NODE, NodeTest, ask, check_query
from ldtui.query.tokens import Kind, Token
from ldtui.rdf.terms import RDF_TYPE
from ldtui.support.errors import QueryError

DEEPEST_TEST = 12
LONGEST_TEST = 2_000

_CLOSERS = {"(": ")", "{": "}", "[": "]"}


class Bracketed(NamedTuple):
    tokens: list[Token]
    meaning: Pattern | QueryError
    """An error if it is not SPARQL 1.1, though it may be Oxigraph's."""
    label: str


def at_test(reader: Reader) -> bool:
    """Otherwise a bracket opens a blank node."""
    if not reader.at("["):
        return False
    after = reader.peek(1)
    return after.text == "{" or (after.kind in (Kind.WORD, Kind.END) and after.text != "a")


def read_test(context: Context) -> NodeTest:
    reader = context.reader
    opening = reader.take()
    start = reader.token.start
    if reader.accept("ACT"):
        return _read_action(context, opening, start)
    reader.expect("ASK", "ASK or ACT, as in [ASK { ?node ... }]")
    reader.accept("WHERE")
    if not reader.at("{"):
        raise reader.expected("'{'")
    group = read_twice(context, context.read_group)
    inside = Bracketed(group.tokens[1:-1], group.meaning, context.typed_since(start))
    test = node_test(reader, inside, "node", opening)
    reader.expect("]")
    if test.steps > 1:
        reader.notices[
            f"the test [{test.label}] looks beyond its node, but sees only the node's own "
            "description and the blank nodes in it; FILTER EXISTS follows links"
        ] = None
    return test


def _read_action(context: Context, opening: Token, start: int) -> Action:
    reader = context.reader
    if not reader.at("{") or reader.peek(1).text.upper() != "SELECT":
        raise reader.expected("'{ SELECT', as in [ACT { SELECT ?n { ?node foaf:name ?n } }]")
    group = read_twice(context, context.read_group)
    tokens, depth = group.tokens[1:-1], 0
    names_the_node = any(token.text in ("?node", "$node") for token in tokens)
    for index, token in enumerate(tokens if names_the_node else ()):
        depth += (token.text == "(") - (token.text == ")")
        if token.text == "{" and not depth:
            tokens[index] = token._replace(text=f"{{ BIND({THE_NODE}() AS ?node)")
            break
    select = Bracketed(tokens, group.meaning, context.typed_since(start))
    text = _checked(reader, select, opening, check_query, first_line=1)
    reader.expect("]")
    meaning = group.meaning
    needs, predicates = (
        (ANYTHING, None) if isinstance(meaning, QueryError) else what_it_reads(meaning, "node")
    )
    # With no needs it would be taken on arrival, and so never be run.
    needs = Needs(frozenset({RDF_TYPE})) if needs == NOTHING else needs
    return Action(text, "node", needs, predicates, select.label, steps=inf if needs.onward else 1)


def read_twice(context: Context, read: Callable[[], Pattern]) -> Bracketed:
    """Once for what it means, and once for the tokens that Oxigraph is given."""
    reader = context.reader
    position, start = reader.position, reader.token.start
    meaning: Pattern | QueryError
    try:
        meaning = read()
    except QueryError as error:
        meaning = error
    reader.go_back(position)
    return Bracketed(read_bracketed(reader), meaning, context.typed_since(start))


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


def node_test(reader: Reader, test: Bracketed, variable: str, opening: Token) -> NodeTest:
    test = test._replace(tokens=_keeping_spelling(test.tokens, variable))
    text = _checked(reader, test, opening, lambda text: check_query(ask(text, variable)))
    compiled, meaning = NodeTest(text, variable, NOTHING, frozenset(), test.label), test.meaning
    if isinstance(meaning, QueryError):
        return replace(compiled, needs=ANYTHING, predicates=None, steps=inf)
    needs, predicates = what_it_reads(meaning, variable)
    return replace(
        compiled,
        needs=needs,
        predicates=predicates,
        steps=steps_from(meaning, variable),
        classes=classes_of(meaning, variable),
    )


def _keeping_spelling(tokens: list[Token], variable: str) -> list[Token]:
    """In a subquery, the variable may be another of the same name."""
    if any(token.text.upper() == "SELECT" for token in tokens):
        return tokens
    kept: list[Token] = []
    opened: list[int] = []
    for token in tokens:
        kept.append(token)
        if token.text == "(":
            opened.append(len(kept) - 1)
        elif token.text == ")" and (at := opened.pop()):
            name = kept[at - 1]
            if call := _call_as_spelt(name.text.upper(), kept[at + 1 : -1], variable):
                kept[at - 1 :] = [name._replace(text=call)]
    return kept


def _call_as_spelt(name: str, arguments: list[Token], variable: str) -> str | None:
    node = (f"?{variable}", f"${variable}")
    texts = [token.text for token in arguments]
    if name in AS_SPELT and len(texts) == 1 and texts[0] in node:
        return f"{AS_SPELT[name]}()"
    if name != "SAMETERM" or len(texts) < 3:
        return None
    other = arguments[2:] if texts[0] in node and texts[1] == "," else []
    match arguments[:-2] if texts[-1] in node and texts[-2] == "," else other:
        case [Token(Kind.NUMBER, number)]:
            return f'{IS_THE_NODE}("{number}", DATATYPE({number}))'
        case [Token(Kind.STRING, text), Token(text="^^"), Token(Kind.IRI | Kind.NAME, datatype)]:
            return f"{IS_THE_NODE}({text}, {datatype})"
    return None


def _checked(
    reader: Reader,
    test: Bracketed,
    opening: Token,
    check: Callable[[str], None],
    first_line: int = 2,
) -> str:
    """Its text for Oxigraph, which `check` puts at `first_line` of a query."""
    tokens = test.tokens
    # One token a line, so that the line of Oxigraph's complaint names the token at fault.
    # Symbols that touch, such as '>=', share theirs.
    lines: list[Token] = []
    for before, token in zip([opening, *tokens], tokens, strict=False):
        if lines and before.kind == token.kind == Kind.SYMBOL and before.end == token.start:
            lines[-1] = lines[-1]._replace(text=lines[-1].text + token.text)
        else:
            lines.append(token)
    text = "\n".join(line.text for line in lines)
    try:
        check(text)
    except (SyntaxError, RuntimeError) as error:
        if isinstance(test.meaning, QueryError):
            raise test.meaning from None
        place, _, complaint = str(error).removeprefix("error at ").partition(": ")
        owners = [line for line in lines for _ in line.text.split("\n")]
        number = place.partition(":")[0]
        if not number.isdigit() or not owners:
            raise reader.error(f"this test cannot be run: {error}", opening) from None
        # Lists of expected characters tell a user nothing.
        detail = "" if complaint.startswith("expected one of") else f": {complaint}"
        culprit = owners[max(0, min(int(number) - first_line, len(owners) - 1))]
        raise reader.error(
            f"a test holds standard SPARQL only, and this is not{detail}", culprit
        ) from None
    return text
