"""The W3C's evaluation tests pass under `standard`. They are not part of the project."""

from pathlib import Path

import pytest

from testbed.w3c import passes, read_tests, result_of

DATA = Path(__file__).parents[3] / "shared" / "data"

_SEES_THE_NAME = "its rows are Oxigraph's, which binds ?g inside GRAPH ?g; SPARQL binds it after"
EXCEPTIONS = {
    "sparql-tests.jsonl.gz": {},
    "sparql-tests-more.jsonl.gz": {
        "graph/graph-optional": _SEES_THE_NAME,
        "graph/graph-variable-scope": _SEES_THE_NAME,
    },
}
"""For each suite, from a test's name to the reason why ldtui gives something else."""


@pytest.mark.parametrize("suite", EXCEPTIONS)
async def test_each_passes_or_has_a_named_reason(suite, tmp_path):
    if not (DATA / suite).exists():
        pytest.skip(f"there is no ../shared/data/{suite}")
    tests = read_tests(DATA / suite)
    results = [(test, await result_of(test, tmp_path)) for test in tests]
    failed = {test["name"]: result for test, result in results if not passes(test, result)}
    assert tests
    assert failed.keys() == EXCEPTIONS[suite].keys(), failed


def test_the_judge_counts_duplicates_and_types_but_not_spellings():
    def row(text, datatype="decimal"):
        return {"n": f'"{text}"^^<http://www.w3.org/2001/XMLSchema#{datatype}>'}

    test = {"rows": [row("2.0"), row("2.0")]}
    assert passes(test, [row("2"), row("2.00")])
    assert not passes(test, [row("2.0")])
    assert not passes(test, [row("2.0"), row("2", "integer")])
    assert not passes(test, [row("2.0"), row("2.1")])
    assert not passes({"rows": []}, "refused")
    assert passes({"rows": [False]}, False)
    assert not passes({"rows": [False]}, [])
