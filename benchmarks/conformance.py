"""The W3C's SPARQL evaluation tests, run on local data through the API as a user's query is."""

import asyncio

from testbed.w3c import by_value, passes, read_tests, result_of


def standard(data):
    """the W3C's evaluation tests for one default graph, under --standard (target: all)"""
    found = data.real and next(data.files["dblp"].parents[1].rglob("sparql-tests.jsonl.gz"), None)
    if not found:
        yield "the data folder holds no sparql-tests.jsonl.gz", None
        return
    tests = read_tests(found)
    results = [(test, asyncio.run(result_of(test, data.scratch))) for test in tests]
    for way, read in ("terms as written", str), ("numbers by type and value", by_value):
        failed = [test["name"] for test, result in results if not passes(test, result, read)]
        met = not failed if read is by_value else None
        yield f"{way}: {len(tests) - len(failed)} of {len(tests)} pass", met
        if failed:
            yield f"failed: {', '.join(failed)}", None
