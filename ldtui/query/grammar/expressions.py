"""Reads an expression, and lifts out its EXISTS patterns and aggregates."""

import difflib
import re
from dataclasses import replace

from ldtui.query import regexes, wikidata
from ldtui.query.algebra import NOW, Aggregate, Expression, Extend, Pattern
from ldtui.query.grammar.context import Context
from ldtui.query.grammar.typed_names import Place
from ldtui.query.tokens import Kind, Token
from ldtui.rdf.terms import literal, plain_value

AGGREGATES = ("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")
LONGEST_SUM = 500

_ANY_NUMBER = 10**9
_BY_ARGUMENTS = {
    (0, 0): "RAND NOW UUID STRUUID",
    (0, 1): "BNODE",
    (0, _ANY_NUMBER): "CONCAT COALESCE",
    (1, 1): "STR LANG DATATYPE BOUND IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE "
    "ENCODE_FOR_URI YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 "
    "SHA512 ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC",
    (2, 2): "LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT SAMETERM",
    (2, 3): "REGEX SUBSTR",
    (3, 3): "IF",
    (3, 4): "REPLACE",
}
FUNCTIONS = {name: counts for counts, names in _BY_ARGUMENTS.items() for name in names.split()}
# Oxigraph parses a call twice if its last argument is left out, so nested calls take 2^n.
_DEFAULTS = {"REGEX": '""', "REPLACE": '""', "SUBSTR": "2147483647"}
_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')
# What tells one row's BNODE("a") from the next row's. No literal holds a raw line end.
_SEED = "STRUUID(\n)"
_NEW_SEED = Expression("STRUUID()", frozenset(), (), frozenset({"STRUUID"}), label="a row's seed")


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
    return Expression(f"?{name}", frozenset({name}), variable=name, label=f"?{name}")


def extended(context: Context, pattern: Pattern, name: str, expression: Expression) -> Extend:
    """Within one row, BNODE gives one node for one string, so its expressions share a seed."""
    if _SEED not in expression.text:
        return Extend(pattern, name, expression)
    seeded = pattern
    while isinstance(seeded, Extend) and seeded.expression is not _NEW_SEED:
        seeded = seeded.pattern
    if not isinstance(seeded, Extend):
        pattern = seeded = Extend(pattern, context.hidden("seed"), _NEW_SEED)
    text = expression.text.replace(_SEED, f"?{seeded.variable}")
    variables = expression.variables | {seeded.variable}
    return Extend(pattern, name, replace(expression, text=text, variables=variables))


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
        self._variables: set[str] = set()
        self._functions: set[str] = set()
        self._exists: list[tuple[str, Pattern]] = []

    def read(self, *, whole: bool) -> Expression:
        start = self._reader.token.start
        text = self._logic() if whole else self._primary()
        bare = text.strip("()")[1:]
        return Expression(
            text,
            frozenset(self._variables),
            tuple(self._exists),
            frozenset(self._functions),
            bare if bare in self._variables else None,
            self._context.typed_since(start),
        )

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

    def _logic(self) -> str:
        # The text keeps its order and brackets, so it keeps its precedence too.
        with self._context.nested():
            parts = [self._comparison()]
            while operator := self._operator("||", "&&"):
                parts += [operator, self._comparison()]
        return " ".join(parts)

    def _comparison(self) -> str:
        reader = self._reader
        left = self._arithmetic()
        if reader.text.startswith(("==", "<>"), reader.token.start):
            raise reader.error("SPARQL compares with = and !=")
        if operator := self._operator("<=", ">=", "!=", "=", "<", ">"):
            return f"{left} {operator} {self._arithmetic()}"
        if reader.at("IN", "NOT"):
            negation = "NOT " if reader.accept("NOT") else ""
            reader.expect("IN", "IN")
            return f"{left} {negation}IN ({', '.join(self._arguments())})"
        return left

    def _arithmetic(self) -> str:
        reader = self._reader
        parts = [self._unary()]
        while True:
            if reader.token.kind == Kind.NUMBER and reader.token.text[0] in "+-":
                reader.recut(Kind.SYMBOL, reader.token.start + 1)
            if not (operator := self._operator("+", "-", "*", "/")):
                break
            if len(parts) > 2 * LONGEST_SUM:
                raise reader.error(f"a sum or product may have at most {LONGEST_SUM} terms")
            parts += [operator, self._unary()]
        if parts[1::2] == ["-"] and self._context.counts_days:
            self._functions.add(wikidata.IN_DAYS)
            return f"{wikidata.IN_DAYS}({' '.join(parts)})"
        return " ".join(parts)

    def _unary(self) -> str:
        if not (operator := self._operator("!", "+", "-")):
            return self._primary()
        with self._context.nested():
            return f"{operator}({self._unary()})"

    def _primary(self) -> str:
        reader, context = self._reader, self._context
        if reader.accept("("):
            inside = self._logic()
            reader.expect(")", "')' or an operator")
            return f"({inside})"
        if reader.token.kind == Kind.VARIABLE:
            return self._variable(context.variable().name)
        if reader.at("NOT", "EXISTS"):
            negated = reader.accept("NOT")
            reader.expect("EXISTS", "EXISTS")
            self._exists.append((name := context.hidden("exists"), context.read_group()))
            return f"(!?{name})" if negated else f"?{name}"
        if reader.at(*AGGREGATES):
            return self._variable(self._aggregate())
        if reader.at(*FUNCTIONS):
            return self._built_in(reader.take())
        if error := _unknown_function(context):
            raise error
        is_iri = reader.at_iri()
        term = reader.node("an expression", Place.EXPRESSION)
        if not (is_iri and reader.at("(")):
            return term
        self._functions.add(term)
        return f"{term}({', '.join(self._arguments())})"

    def _variable(self, name: str) -> str:
        self._variables.add(name)
        return f"?{name}"

    def _arguments(self) -> list[str]:
        reader = self._reader
        reader.expect("(")
        arguments = [] if reader.at(")") else [self._logic()]
        while reader.accept(","):
            arguments.append(self._logic())
        reader.expect(")", "')', ',' or an operator")
        return arguments

    def _built_in(self, token: Token) -> str:
        name = token.text.upper()
        self._functions.add(name)
        arguments = self._arguments()
        least, most = FUNCTIONS[name]
        if not least <= len(arguments) <= most:
            wanted = f"{least} or {most}" if least < most else str(least)
            noun = "argument" if most == 1 else "arguments"
            raise self._reader.error(f"{name} takes {wanted} {noun}, not {len(arguments)}", token)
        if name == "BOUND" and arguments[0][1:] not in self._variables:
            raise self._reader.error("BOUND takes a variable", token)
        if name in _DEFAULTS and len(arguments) < most:
            arguments.append(_DEFAULTS[name])
        if name in regexes.OWN:
            name = self._matcher(name, arguments)
        if name == "BNODE" and arguments:
            return f"BNODE(MD5(CONCAT({_SEED}, {arguments[0]})))"
        if name in ("STR", "DATATYPE", "SAMETERM"):
            arguments = [re.sub(r"^\(+(\?[^\s()]+)\)+$", r"\1", each) for each in arguments]
        return f"{NOW if name == 'NOW' else name}({', '.join(arguments)})"

    def _matcher(self, name: str, arguments: list[str]) -> str:
        """The function that can run this REGEX or REPLACE, for which `arguments` are mended."""
        if _STRING.fullmatch(arguments[1]) and _STRING.fullmatch(arguments[-1]):
            pattern, flags = plain_value(arguments[1]), plain_value(arguments[-1])
            if not regexes.oxigraph_reads(pattern, flags):
                if regexes.compiled(pattern, flags):
                    self._functions.add(regexes.OWN[name])
                    return regexes.OWN[name]
                problem = "cannot be read here, so in a walk it is an error for every row"
                self._reader.notices[f"the pattern {arguments[1]} of {name} {problem}"] = None
        if name == "REPLACE" and _STRING.fullmatch(arguments[2]):
            arguments[2] = literal(regexes.replacement_for_oxigraph(plain_value(arguments[2])))
        return name

    def _aggregate(self) -> str:
        reader = self._reader
        function = reader.token.text.upper()
        if self._aggregates is None:
            raise reader.error(
                f"{function} can stand only in SELECT, HAVING or ORDER BY, "
                "and not inside another aggregate"
            )
        reader.take()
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
        name = self._context.hidden("aggregate")
        self._aggregates.append(Aggregate(name, function, argument, distinct, separator))
        return name
