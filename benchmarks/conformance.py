"""The W3C's SPARQL evaluation tests, walked on local data."""

import asyncio
import gzip
import json
from collections import Counter

from ldtui.query.algebra import Form
from ldtui.query.sparql import parse_sparql
from ldtui.solve.ranking import number
from ldtui.sources.local.data import LocalData
from ldtui.support.errors import LdtuiError
from testbed.walks import Walked

BASE = "http://t.example/"


def standard(data):
    """the W3C's evaluation tests for one default graph (target: at least 95%)"""
    found = data.real and next(data.files["dblp"].parents[1].rglob("sparql-tests.jsonl.gz"), None)
    if not found:
        yield "the data folder holds no sparql-tests.jsonl.gz", None
        return
    with gzip.open(found, "rt") as lines:
        tests = [json.loads(line) for line in lines]
    failed = [test["name"] for test in tests if not asyncio.run(_passes(test, data.scratch))]
    share = 1 - len(failed) / len(tests)
    yield f"{len(tests) - len(failed)} of {len(tests)} pass, {share:.1%}", share >= 0.95
    if failed:
        yield f"failed: {', '.join(failed)}", None


async def _passes(test, scratch):
    path = scratch / f"test{test['suffix']}"
    path.write_text(test["data"])
    try:
        query = parse_sparql(test["query"], None, BASE)
        walked = await Walked(query, LocalData.from_files([path], BASE))
    except LdtuiError:
        return False
    if query.form is Form.ASK:
        return test["rows"] in (bool(walked.found), [bool(walked.found)])
    return _bag(row.values for row in walked.found) == _bag(test["rows"])


def _bag(rows):
    return Counter(frozenset((name, _value(term)) for name, term in row.items()) for row in rows)


def _value(term):
    """The suite spells a computed number in any way, so numbers go by their type and value."""
    return "_" if term.startswith("_") else number(term) or term
