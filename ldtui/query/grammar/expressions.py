"""Reads an expression, and lifts out its EXISTS patterns and aggregates."""

import difflib
from dataclasses import replace
from typing import TypeGuard

from ldtui.query import wikidata
from ldtui.query.algebra import Aggregate, Expression, Extend, Pattern
from ldtui.query.expression import Arithmetic, Call, Tree, Variable, call, rewritten, subtrees
from ldtui.query.grammar.context import Context
from ldtui.query.grammar.triple_terms import at_symbol, read_triple_term
from ldtui.query.grammar.typed_names import Place
from ldtui.query.tokens import Kind, Token

AGGREGATES = ("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")

_ANY_NUMBER = 10**9
_BY_ARGUMENTS = {
    (0, 0): "RAND NOW UUID STRUUID",
    (0, 1): "BNODE",
    (0, _ANY_NUMBER): "CONCAT COALESCE",
    (1, 1): "STR LANG DATATYPE BOUND IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE "
    "ENCODE_FOR_URI YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 "
    "SHA512 ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC LANGDIR HASLANG HASLANGDIR ISTRIPLE "
    "SUBJECT PREDICATE OBJECT PATH_LENGTH PATH_COST",
    (2, 2): "LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT SAMETERM "
    "ADJUST",
    (2, 3): "REGEX SUBSTR",
    (3, 3): "IF STRLANGDIR TRIPLE",
    (3, 4): "REPLACE",
}
FUNCTIONS = {name: counts for counts, names in _BY_ARGUMENTS.items() for name in names.split()}
_NEW_SEED = Expression(call("STRUUID"), "a row's seed")


def read_expression(context: Context, aggregates: list[Aggregate] | None = None) -> Expression:
    """Its aggregates are added to `aggregates`. If that is None, there may be none."""
    return _Parser(context, aggregates).read(whole=True)


def read_constraint(context: Context, aggregates: list[Aggregate] | None = None) -> Expression:
    """An expression in brackets, or a call."""
    if not at_constraint(context):
        raise _unknown_function(context) or context.reader.expected("'(' or a function's name")
    return _Parser(context, aggregates).read(whole=False)


def at_constraint(context: Context) -> bool:
    reader = context.reader
    is_call = reader.at_iri() and reader.peek(1).text == "("
    return is_call or reader.at("(", "NOT", "EXISTS", *FUNCTIONS, *AGGREGATES)


def just(name: str) -> Expression:
    return Expression(Variable(name), f"?{name}")


def extended(context: Context, pattern: Pattern, name: str, expression: Expression) -> Extend:
    """Within one row, BNODE gives one node for one string, so its expressions share a seed."""
    if not any(map(_names_a_blank_node, subtrees(expression.tree))):
        return Extend(pattern, name, expression)
    seeded = pattern
    while isinstance(seeded, Extend) and seeded.expression is not _NEW_SEED:
        seeded = seeded.pattern
    if not isinstance(seeded, Extend):
        pattern = seeded = Extend(pattern, context.hidden("seed"), _NEW_SEED)
    seed = Variable(seeded.variable)

    def with_seed(tree: Tree) -> Tree:
        return call("BNODE", *tree.arguments, seed) if _names_a_blank_node(tree) else tree

    return Extend(pattern, name, replace(expression, tree=rewritten(expression.tree, with_seed)))


def _names_a_blank_node(tree: Tree) -> TypeGuard[Call]:
    return isinstance(tree, Call) and tree.function == "BNODE" and bool(tree.arguments)


def _unknown_function(context: Context) -> Exception | None:
    reader = context.reader
    if reader.token.kind != Kind.WORD or reader.peek(1).text != "(":
        return None
    close = difflib.get_close_matches(reader.token.text.upper(), [*FUNCTIONS, *AGGREGATES], 1)
    advice = f"; did you mean {close[0]}?" if close else ""
    return reader.error(f"SPARQL has no function {reader.token.text[:40]}{advice}")


class _Parser:
    def __init__(self, context: Context, aggregates: list[Aggregate] | None) -> None:
        self._context = context
        self._reader = context.reader
        self._aggregates = aggregates
        self._exists: list[tuple[str, Pattern]] = []

    def read(self, *, whole: bool) -> Expression:
        start = self._reader.token.start
        tree = self._logic() if whole else self._primary()
        return Expression(tree, self._context.typed_since(start), tuple(self._exists))

    def _operator(self, *operators: str) -> str | None:
        """The tokens are single symbols, since paths need them so."""
        reader = self._reader
        if reader.token.kind == Kind.IRI and "<" in operators:
            reader.recut(Kind.SYMBOL, reader.token.start + 1)  # As in ?a<3&&?b>2.
        for operator in operators:
            if reader.token.kind == Kind.SYMBOL and reader.text.startswith(
                operator, reader.token.start
            ):
                for _ in operator:
                    reader.take()
                return operator
        return None

    def _logic(self) -> Tree:
        with self._context.nested():
            options = [[self._comparison()]]
            while operator := self._operator("||", "&&"):
                options += [[]] * (operator == "||")
                options[-1].append(self._comparison())
        either = [call("&&", *both) if len(both) > 1 else both[0] for both in options]
        return call("||", *either) if len(either) > 1 else either[0]

    def _comparison(self) -> Tree:
        reader = self._reader
        left = self._arithmetic("+-")
        if reader.text.startswith(("==", "<>"), reader.token.start):
            raise reader.error("SPARQL compares with = and !=")
        if operator := self._operator("<=", ">=", "!=", "=", "<", ">"):
            return call(operator, left, self._arithmetic("+-"))
        if reader.at("IN", "NOT"):
            operator = "NOT IN" if reader.accept("NOT") else "IN"
            reader.expect("IN", "IN")
            return call(operator, left, *self._arguments())
        return left

    def _arithmetic(self, symbols: str) -> Tree:
        reader = self._reader
        operators: list[str] = []
        operands: list[Tree] = []
        while len(operands) == len(operators):
            operands.append(self._arithmetic("*/") if symbols == "+-" else self._unary())
            if reader.token.kind == Kind.NUMBER and reader.token.text[0] in symbols:
                reader.recut(Kind.SYMBOL, reader.token.start + 1)
            operators += self._operator(*symbols) or ""
        tree = Arithmetic("".join(operators), tuple(operands)) if operators else operands[0]
        is_days = operators == ["-"] and self._context.counts_days
        return call(wikidata.IN_DAYS, tree) if is_days else tree

    def _unary(self) -> Tree:
        if not (operator := self._operator("!", "+", "-")):
            return self._primary()
        with self._context.nested():
            return call(operator, self._unary())

    def _primary(self) -> Tree:
        reader, context = self._reader, self._context
        if reader.accept("("):
            inside = self._logic()
            reader.expect(")", "')' or an operator")
            return inside
        if reader.token.kind == Kind.VARIABLE:
            return context.variable()
        if at_symbol(reader, "<<"):
            return self._in_triple_term()
        if reader.at("NOT", "EXISTS"):
            negated = reader.accept("NOT")
            reader.expect("EXISTS", "EXISTS")
            self._exists.append((name := context.hidden("exists"), context.read_group()))
            return call("!", Variable(name)) if negated else Variable(name)
        if reader.at(*AGGREGATES):
            return Variable(self._aggregate())
        if reader.token.text.upper() in FUNCTIONS:
            return self._built_in(reader.take())
        if error := _unknown_function(context):
            raise error
        is_iri = reader.at_iri()
        term = reader.node("an expression", Place.EXPRESSION)
        return call(term, *self._arguments()) if is_iri and reader.at("(") else term

    def _in_triple_term(self) -> Tree:
        if at_symbol(self._reader, "<<"):
            return call("TRIPLE", *read_triple_term(self._context, self._in_triple_term))
        if self._reader.token.kind == Kind.VARIABLE:
            return self._context.variable()
        return self._reader.node("a variable, an IRI or a literal", Place.LIST)

    def _arguments(self) -> list[Tree]:
        reader = self._reader
        reader.expect("(")
        arguments = [] if reader.at(")") else [self._logic()]
        while reader.accept(","):
            arguments.append(self._logic())
        reader.expect(")", "')', ',' or an operator")
        return arguments

    def _built_in(self, token: Token) -> Tree:
        name, arguments = token.text.upper(), self._arguments()
        least, most = FUNCTIONS[name]
        if not least <= len(arguments) <= most:
            wanted = f"{least} or {most}" if least < most else str(least)
            noun = "argument" if most == 1 else "arguments"
            raise self._reader.error(f"{name} takes {wanted} {noun}, not {len(arguments)}", token)
        if name.startswith("PATH_"):
            self._reader.tolerate(name, token)
            self._context.extensions += 1
        if name == "BOUND" and not isinstance(arguments[0], Variable):
            raise self._reader.error("BOUND takes a variable", token)
        return call(name, *arguments)

    def _aggregate(self) -> str:
        reader = self._reader
        function = reader.token.text.upper()
        if self._aggregates is None:
            raise reader.error(
                f"{function} can stand only in SELECT, HAVING or ORDER BY, "
                "and not inside another aggregate"
            )
        start = reader.take().start
        reader.expect("(")
        distinct = reader.accept("DISTINCT")
        every_row = function == "COUNT" and reader.accept("*")
        argument = None if every_row else read_expression(self._context)
        separator = None
        if function == "GROUP_CONCAT" and reader.accept(";"):
            reader.expect("SEPARATOR", "SEPARATOR")
            reader.expect("=")
            if reader.token.kind != Kind.STRING or reader.peek(1).text[:1] in ("@", "^"):
                raise reader.expected("a plain string")
            separator = reader.node("a string")
        reader.expect(")", "')' or '; SEPARATOR='" if function == "GROUP_CONCAT" else "')'")
        name, label = self._context.hidden("aggregate"), self._context.typed_since(start)
        self._aggregates.append(Aggregate(name, function, argument, distinct, separator, label))
        return name
