"""No evaluation runs on for long, or builds a huge value."""

import subprocess
import sys

import pytest

from ldtui.expressions import evaluator, regexes
from ldtui.expressions.errors import TooCostlyError
from ldtui.expressions.evaluator import Environment, compile_condition
from ldtui.expressions.values import TRUE, term_of
from ldtui.query.expression import Variable, call
from tests.expressions.reading import value


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (f"REGEX('{'a' * 60}!', '^(?=a)(a|aa)+$')", "took more than"),
        (f"REPLACE('{'a' * 60}!', '^(?=a)(a|aa)+$', '')", "took more than"),
        ("REGEX('a', '((a{999}){999}){999}')", "too big to compile"),
        ("REGEX('a', '(a{999}) {999}', 'x')", "too big to compile"),
        ("REGEX('a', '(a{999})(?#){999}')", "too big to compile"),
        ("REGEX('a', '(?x:(a{9 9 9}){9 9 9})')", "too big to compile"),
        (f"REGEX('a', '{'(' * 5000}{')' * 5000}')", "too big to compile"),
        ("REGEX('a', CONCAT(?s, ?s, ?s, '.'))", "too big to compile"),
        ("REPLACE(?s, 'a', ?s)", "a string would have"),
        ("REPLACE(?s, '.', ?s)", "a string would have|took more than"),
        ("?n * ?n * ?n", "a number would have"),
        ("1.5 * ?n * ?n * ?n", "a number would have"),
    ],
    ids=range(12),
)
def test_what_costs_too_much_is_not_an_ordinary_error(text, reason, monkeypatch):
    monkeypatch.setattr(regexes, "MOST_SECONDS", 0.02)
    with pytest.raises(TooCostlyError, match=reason):
        value(f"COALESCE({text} || true, 1)", s=f"'{'a' * 10_000}'", n="9" * 4000)


def test_many_small_steps_add_up(monkeypatch):
    monkeypatch.setattr(evaluator, "_MOST_SECONDS_IN_ALL", 0.005)
    with pytest.raises(TooCostlyError, match="for one row"):
        value(" && ".join(["SHA512(?s)"] * 500), s=f"'{'a' * 500_000}'")


def test_integers_longer_than_python_spells():
    assert value(f"STR(?n + 1) = '1{'0' * 5000}'", n="9" * 5000) == TRUE
    assert "more than 10,000 characters" in value("?n + 1", n="9" * 20_000)


def test_long_lists_ask_about_few_aliases():
    asked, x = [], Variable("x")
    given = Environment(same=lambda *pair: asked.append(pair), aliases=lambda term: [term])
    either = call("||", *(call("=", x, f"<x:{n}>") for n in range(5000)))
    test = compile_condition(either, given)
    assert (test({"x": "<x:4999>"}), test({"x": "<x:5000>"}), asked) == (True, False, [])
    test = compile_condition(call("||", *(call("<", x, term_of(n)) for n in range(5000))), given)
    assert (test({"x": term_of(4998)}), test({"x": term_of(4999)})) == (True, False)


def test_the_libraries_for_patterns_are_imported_only_when_needed():
    code = (
        "import sys; from ldtui.expressions import evaluator, regexes\n"
        "for source in 'a', '^a.[b-c]$':\n"
        "    regexes.Pattern(source, '').matches('a')\n"
        "    print(*(name in sys.modules for name in ('regex', 'elementpath')))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["False False", "True False"]
