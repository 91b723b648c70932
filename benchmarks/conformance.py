"""The W3C's SPARQL evaluation tests, run on local data through the API as a user's query is."""

import asyncio
import gzip
import json
from collections import Counter

from ldtui import LdtuiError, Search
from ldtui.rdf.rdflib_terms import from_rdflib
from ldtui.solve.ranking import number

BASE = "http://t.example/"


def standard(data):
    """the W3C's evaluation tests for one default graph (target: at least 95%)"""
    found = data.real and next(data.files["dblp"].parents[1].rglob("sparql-tests.jsonl.gz"), None)
    if not found:
        yield "the data folder holds no sparql-tests.jsonl.gz", None
        return
    with gzip.open(found, "rt") as lines:
        tests = [json.loads(line) for line in lines]
    results = [(test, asyncio.run(_result(test, data.scratch))) for test in tests]
    for way, read in ("terms as written", str), ("numbers by type and value", _value):
        failed = [test["name"] for test, got in results if not _agree(got, test["rows"], read)]
        share = 1 - len(failed) / len(tests)
        yield f"{way}: {len(tests) - len(failed)} of {len(tests)} pass, {share:.1%}", share >= 0.95
        if failed:
            yield f"failed: {', '.join(failed)}", None


async def _result(test, scratch):
    """Rows, or a boolean. None if the query is refused or the run is incomplete."""
    path = scratch / f"test{test['suffix']}"
    path.write_text(test["data"])
    try:
        async with Search(test["query"], data=path, base=BASE) as search:
            rows = [{n: from_rdflib(t) for n, t in row.items()} async for row in search.rows()]
            if test["rows"] in (True, False, [True], [False]):
                return search.boolean
            return rows if search.summary.complete else None
    except LdtuiError:
        return None


def _agree(got, wanted, read):
    if not isinstance(got, list):
        return wanted in (got, [got])
    return _bag(got, read) == _bag(wanted, read)


def _bag(rows, read):
    return Counter(
        frozenset((name, "_" if term[0] == "_" else read(term)) for name, term in row.items())
        for row in rows
    )


def _value(term):
    """The standard leaves the spelling of a computed number open."""
    return number(term) or term
