"""The time that an expression takes for each row. All the data is made up."""

import time
from random import Random
from statistics import mean

from ldtui.expressions.evaluator import Environment, compile_value
from ldtui.expressions.values import term_of
from ldtui.query.expression import Arithmetic, Variable, call
from ldtui.rdf.terms import XSD

_ROWS = 30_000
_N, _P, _T, _D, _X = map(Variable, "nptdx")
CASES = {
    "a comparison": call(">", _N, term_of(500)),
    "arithmetic on decimals": Arithmetic("*/", (_P, f'"1.19"^^<{XSD}decimal>', _N)),
    "LANG": call("=", call("LANG", _T), '"en"'),
    "CONTAINS of LCASE": call("CONTAINS", call("LCASE", _T), '"77"'),
    "REGEX": call("REGEX", _T, '"^name .*7$"', '"i"'),
    "REPLACE": call("REPLACE", call("STR", _X), '"^.*/(.)"', '"$1"'),
    "a date's comparison": call("<", _D, f'"1990-01-01T00:00:00Z"^^<{XSD}dateTime>'),
    "YEAR": call("YEAR", _D),
}
_LONG = {
    "5,000 of = joined by ||": lambda: call(
        "||", *(call("=", _X, f"<x:{n}>") for n in range(5000))
    ),
    "5,000 of CONTAINS joined by ||": lambda: call(
        "||", *(call("CONTAINS", _T, f'"x{n}"') for n in range(5000))
    ),
    "IN with 100,000 numbers": lambda: call("IN", _N, *map(term_of, range(100_000))),
}


def made_up_rows(random, count):
    """Hardly a value comes twice, so caches are no help."""
    pick = random.randrange
    return [
        {
            "n": term_of(pick(1, 10**9)),
            "p": f'"{pick(10**6)}.{pick(100):02}"^^<{XSD}decimal>',
            "t": f'"Name {pick(10**9)}"@en',
            "d": f'"{pick(1000, 2020)}-0{pick(1, 10)}-{pick(10, 29)}T{pick(10, 24)}:00:00Z"'
            f"^^<{XSD}dateTime>",
            "x": f"<http://e.example/{pick(10**9)}>",
        }
        for _ in range(count)
    ]


def seconds_for_each(evaluate, rows):
    began = time.process_time()
    for row in rows:
        evaluate(row)
    return (time.process_time() - began) / len(rows)


def per_row(data):
    """processor time for each row, with values that do not repeat"""
    batches = [made_up_rows(Random(seed), _ROWS) for seed in range(3)]
    for label, tree in CASES.items():
        evaluate = compile_value(tree, Environment())
        yield f"{label}: {mean(seconds_for_each(evaluate, x) for x in batches) * 1e6:.1f} µs", None
    for label, make in _LONG.items():
        tree, began = make(), time.process_time()
        evaluate = compile_value(tree, Environment())
        compiling = time.process_time() - began
        each = seconds_for_each(evaluate, batches[0][:100])
        yield f"{label}: {compiling:.2f} s to compile, then {each * 1e6:,.0f} µs", compiling < 1
