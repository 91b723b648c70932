"""The W3C's SPARQL evaluation tests, run on local data through the API as a user's query is."""

import asyncio

from testbed.w3c import by_value, passes, read_tests, result_of


def standard(data):
    """the W3C's evaluation tests, under --standard (target: all, and 90% of the second suite)"""
    for name, share in ("sparql-tests.jsonl.gz", 1), ("sparql-tests-more.jsonl.gz", 0.9):
        found = data.real and next(data.files["dblp"].parents[1].rglob(name), None)
        yield (name if found else f"the data folder holds no {name}"), None
        if found:
            yield from _suite(data, found, share)


def _suite(data, found, share):
    tests = read_tests(found)
    results = [(test, asyncio.run(result_of(test, data.scratch))) for test in tests]
    for way, read in ("terms as written", str), ("numbers by type and value", by_value):
        failed = [test["name"] for test, result in results if not passes(test, result, read)]
        met = len(failed) <= (1 - share) * len(tests) if read is by_value else None
        yield f"{way}: {len(tests) - len(failed)} of {len(tests)} pass", met
        if failed:
            yield f"failed: {', '.join(failed)}", None
