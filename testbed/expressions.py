"""Made-up expressions, and a comparison of their values with another engine's."""

from collections import Counter
from decimal import Decimal
from random import Random
from typing import NamedTuple
from urllib.error import HTTPError

from ldtui.expressions.errors import ExpressionError
from ldtui.expressions.evaluator import Environment, compile_value
from ldtui.expressions.numbers import Single
from ldtui.expressions.times import Duration, Moment
from ldtui.expressions.values import value_of
from ldtui.query.expression import Arithmetic, Call, Variable, rewritten
from ldtui.rdf.terms import XSD, literal


def typed(name, texts):
    return [literal(text, datatype=XSD + name) for text in texts.split()]


LEAVES = {
    "integer": [*typed("integer", "0 1 2 3 -1 -7 +05 100"), *typed("int", "1 12")],
    "number": [
        *typed("integer", "0 1 -2 99999999999999999999"),
        *typed("decimal", "0.0 1.0 1.5 -2.5 2.5 0.1 12.50 48.8583701234"),
        *typed("double", "0 -0.0 1 0.1 -2.5 1e21 1.5E-7 INF NaN"),
        *typed("float", "0.1 1 -3.5"),
    ],
    "string": [*map(literal, ["", "a", "b", "ab", "Abc d", "é😀", 'a"\\\nb', "12", "1.5", "true"])],
    "text": ['"ab"@en', '"b"@en', '""@en', '"ab"@fr', '"a"@en-gb'],
    "truth": typed("boolean", "true false 1"),
    "moment": [
        *typed("dateTime", "2020-02-29T23:30:00Z 2020-03-01T01:00:00+01:30 2020-03-01T00:00:00"),
        *typed("dateTime", "1999-12-31T23:59:59.25-05:00 2020-01-31T12:00:00Z"),
        *typed("date", "2020-03-01 2020-01-31Z 1066-10-14"),
    ],
    "duration": [
        *typed("dayTimeDuration", "P1D -PT36H PT0.5S"),
        *typed("yearMonthDuration", "P1M -P1Y2M"),
    ],
    "pattern": [*map(literal, ["a", "^a.", "b$", "(a|b)+", "[^a-c]", r"\d{2}", r"\p{Lu}", "(.)b"])],
    "flags": ['""', '"i"', '"s"', '"m"'],
    "replacement": ['""', '"-"', '"[$1]"', '"$0$0"'],
    "range": ['"en"', '"EN-gb"', '"*"', '"e"'],
    "any": ["<http://e.example/a>", '"a"^^<http://e.example/t>', *typed("integer", "x")],
}
_SIGNATURES = {
    "integer": "STRLEN text; YEAR|MONTH|DAY|HOURS|MINUTES moment; +|-|* integer integer; "
    "xsd:integer any",
    "number": "+|-|*|/ number number; +|-|*|/ number number; -|+|ABS|CEIL|FLOOR|ROUND number; "
    "SECONDS moment; xsd:decimal|xsd:double|xsd:float any; IF truth number number",
    "string": "STR|LANG|xsd:string any; ENCODE_FOR_URI text; MD5|SHA1|SHA256|SHA384|SHA512 string; "
    "TZ moment",
    "text": "UCASE|LCASE text; CONCAT|STRBEFORE|STRAFTER text text; SUBSTR text integer; "
    "SUBSTR text integer integer; REPLACE text pattern replacement flags",
    "truth": "=|!=|<|<=|>|>= number number; =|<|>= text text; =|<|>= moment moment; "
    "=|< duration duration; =|!=|<|SAMETERM any any; &&|OR truth truth; &&|OR any any; ! any; "
    "IN|NOT_IN any any any; IN number number number; CONTAINS|STRSTARTS|STRENDS text text; "
    "REGEX text pattern flags; LANGMATCHES range range; xsd:boolean any; "
    "ISIRI|ISBLANK|ISLITERAL|ISNUMERIC any",
    "moment": "+|- moment duration; xsd:date|xsd:dateTime moment",
    "duration": "- moment moment; +|- duration duration; TIMEZONE moment",
    "any": "COALESCE any any; IF any any any; DATATYPE any",
}
_NARROWER = {
    "number": ["integer"],
    "text": ["string"],
    "any": ["number", "text", "truth", "moment", "duration"],
}


def generated(random, kind="any", depth=3):
    """Mostly well typed."""
    if kind in _SIGNATURES and random.random() < 0.04:
        kind = "any"
    if kind in _NARROWER and random.random() < (0.85 if kind == "any" else 0.3):
        return generated(random, random.choice(_NARROWER[kind]), depth)
    if not depth or kind not in _SIGNATURES:
        return random.choice(LEAVES[kind])
    names, *kinds = random.choice(_SIGNATURES[kind].split("; ")).split()
    name = random.choice(names.split("|"))
    arguments = tuple(generated(random, each, random.randrange(depth)) for each in kinds)
    if name in "+-*/" and len(arguments) == 2:
        return Arithmetic(name, arguments)
    name = {"OR": "||", "NOT_IN": "NOT IN"}.get(name, name)
    return Call(f"<{XSD}{name[4:]}>" if name.startswith("xsd:") else name, arguments)


def sparql(tree):
    if isinstance(tree, str | Variable):
        return str(tree)
    first, *rest = map(sparql, tree.arguments)
    if isinstance(tree, Arithmetic):
        return f"({first}{''.join(f' {a} {b}' for a, b in zip(tree.operators, rest, strict=True))})"
    if tree.function in ("IN", "NOT IN"):
        return f"({first} {tree.function} ({', '.join(rest)}))"
    if len(tree.function) > 2 or tree.function.isalpha():
        return f"{tree.function}({', '.join([first, *rest])})"
    return f"({first} {tree.function} {rest[0]})" if rest else f"({tree.function}({first}))"


def ours(tree, row=None):
    """The term, or None for an error, whose reason must be one that can be worded."""
    try:
        return compile_value(tree, Environment())(row or {})
    except ExpressionError as error:
        assert error.reason
        return None


def with_variables(tree):
    """The tree with a variable for each constant, and the row that binds them."""
    row = {}

    def bound(each):
        if not isinstance(each, str):
            return each
        row[name := f"v{len(row)}"] = each
        return Variable(name)

    return rewritten(tree, bound), row


class Case(NamedTuple):
    """A call on whose arguments both engines agree. None is an error."""

    name: str
    terms: list
    arguments: list
    ours: object
    theirs: object

    def has(self, *types):
        return any(type(each) in types for each in self.arguments)


def _value(term):
    return term and value_of(term)


def _agree(our_term, their_term):
    first, second = _value(our_term), _value(their_term)
    return type(first) is type(second) and (first == second or str(first) == str(second) == "nan")


def compare(judge, settled, seed, count):
    """Counts the calls that agree, and those that each rule in `settled` explains.

    `judge` gives the terms for a list of expressions. A call is judged only if the engines agree
    on its arguments, so that a disagreement is charged to the call that causes it.
    """
    random, trees = Random(seed), {}
    for _ in range(count):
        rewritten(generated(random), lambda each: trees.setdefault(each, each))
    calls = [tree for tree in trees if not isinstance(tree, str)]
    agreed = {tree: tree for tree in trees if isinstance(tree, str)}
    tally, unexplained = Counter(), []
    for tree, theirs in zip(calls, judge([sparql(each) for each in calls]), strict=True):
        if not all(each in agreed for each in tree.arguments):
            continue
        if _agree(term := ours(tree), theirs):
            agreed[tree] = term
            tally["agreed"] += 1
            continue
        name = tree.function if isinstance(tree, Call) else tree.operators
        name = name.replace(f"<{XSD}", "xsd:").removesuffix(">") if len(name) > 2 else name
        terms = [agreed[each] for each in tree.arguments]
        case = Case(name, terms, [*map(_value, terms)], _value(term), _value(theirs))
        if rule := next((why for why, applies in settled.items() if applies(case)), None):
            tally[rule] += 1
        else:
            unexplained.append(f"{name} {terms}: {term}, not {theirs}".replace(XSD, ""))
    return tally, unexplained


def asking(engine):
    """A judge, from anything with pyoxigraph's `query`. A crash counts as an error."""

    def ask(batch):
        columns = " ".join(f"({each} AS ?v{n})" for n, each in enumerate(batch))
        try:
            [row] = engine.query(f"SELECT {columns} {{}}")
        except HTTPError as error:
            assert error.code == 500, error.read()
            half = len(batch) // 2
            return ask(batch[:half]) + ask(batch[half:]) if half else [None]
        return [None if each is None else str(each) for each in row]

    return lambda every: [term for n in range(0, len(every), 50) for term in ask(every[n : n + 50])]


def _mixes_dates(case):
    sorts = {(each.kind, each.zone is None) for each in case.arguments if type(each) is Moment}
    return len(sorts) > 1 and case.ours is not None


def _is_close(case, within):
    return type(case.ours) is type(case.theirs) is Decimal and abs(case.ours - case.theirs) < within


SETTLED_FOR_ALL = {
    "XPath gives a time with no zone the implicit one; SPARQL 17.3.1 lets a date be its midnight": (
        lambda case: (
            case.name in ("-", "=", "!=", "<", "<=", ">", ">=", "IN", "NOT IN")
            and _mixes_dates(case)
        )
    ),
    "XPath leaves the digits of a quotient to the engine": (
        lambda case: case.name == "/" and _is_close(case, Decimal("1e-17"))
    ),
    "XPath leaves the digits of a decimal made from a float to the engine": (
        lambda case: (
            case.name == "xsd:decimal"
            and case.has(Single, float)
            and _is_close(case, abs(case.ours or 0) / 10**15 + Decimal("1e-17"))
        )
    ),
    "XPath multiplies and divides durations": (
        lambda case: case.name in ("*", "/") and case.has(Duration) and case.theirs is None
    ),
    "XPath: the flag i does not change what a category such as Lu matches": (
        lambda case: r"\p{Lu}" in case.arguments and case.arguments[-1] == "i"
    ),
}
"""Why ldtui is right, for each kind of call on which Oxigraph and Jena both differ from it."""
